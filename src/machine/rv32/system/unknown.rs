//! System calls that a dialect lacks, and the other dialect that would explain each.

use crate::machine::rv32::{Register, Rv32, Rv32Dialect};
use crate::machine::{Fault, FaultKind};

/// Linux's `-ENOSYS`.
const NO_SUCH_CALL: i32 = -38;
/// Up to here, RARS's calls are for the console, and Linux's are of no use to a course's program.
const LAST_CONSOLE_CALL: i32 = 36;

impl Rv32 {
    /// A C library tries calls that it can do without. But a program that means to print would go
    /// on in silence, so that one is stopped.
    pub(super) fn not_in_linux(&self) -> Result<i32, Fault> {
        let number = self.get(Register::A7);
        if number <= LAST_CONSOLE_CALL && has_call(Rv32Dialect::Rars, number) {
            return Err(self.unknown_system_call());
        }
        Ok(NO_SUCH_CALL)
    }

    #[cold]
    pub(super) fn unknown_system_call(&self) -> Fault {
        let number = self.get(Register::A7);
        let mut help = self.known_calls();
        if let Some(hint) = self.explanation(number) {
            help += &format!("; {hint}");
        }
        Fault::new(
            FaultKind::BadSyscall,
            format!("unknown system call {number}"),
        )
        .with_help(help)
    }

    fn known_calls(&self) -> String {
        if self.memory.map.is_none() {
            return "a7 must be 1 (print a number), 5 (read one), 11 (print a byte), 12 (read one), \
                    10 or 93 (exit)"
                .to_owned();
        }
        let mut numbers = Vec::new();
        for table in self.surroundings.calls.tables {
            for &(number, _) in *table {
                // The large numbers are private to SysY's library.
                if number <= i32::from(i16::MAX) {
                    numbers.push(number);
                }
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        let numbers: Vec<String> = numbers.iter().map(i32::to_string).collect();
        format!("a7 must be one of {}", numbers.join(", "))
    }

    fn explanation(&self, number: i32) -> Option<String> {
        for dialect in [Rv32Dialect::Rars, Rv32Dialect::Gnu] {
            if has_call(dialect, number) {
                return Some(format!("`--dialect {dialect}` has that call"));
            }
        }
        // A program for Venus leaves `a7` alone.
        let in_a0 = self.get(Register::A0);
        for dialect in [Rv32Dialect::Venus, Rv32Dialect::Chocopy] {
            if number == 0 && has_call(dialect, in_a0) {
                return Some(format!(
                    "a0 is {in_a0}, and `--dialect {dialect}` has that call"
                ));
            }
        }
        None
    }
}

fn has_call(dialect: Rv32Dialect, number: i32) -> bool {
    dialect
        .description()
        .surroundings
        .calls
        .find(number)
        .is_some()
}
