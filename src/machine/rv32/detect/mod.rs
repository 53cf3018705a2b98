//! Tells which dialect a file is in, when no option says.
//!
//! Some directives and names give one away. A file with none of those may be ACSE's, and a program
//! that can work as ACSE's must stay so, since the dialects disagree on what it means.

mod words;

use std::io;
use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use self::words::Words;
use super::{Format, Image, Instruction, Opcode, Register, Rv32, Rv32Dialect};
use crate::machine::{Console, Execute, FaultKind, Pause, Stop};
use crate::source::Source;

/// The system calls of ACSE 2, and those of them that end a program.
const ACSE_CALLS: [i32; 6] = [1, 5, 10, 11, 12, 93];
const ACSE_EXITS: [i32; 2] = [10, 93];
/// Calls that Linux has and RARS lacks, and those that both have.
const LINUX_CALLS: [i32; 3] = [94, 214, 403];
const READ_AND_WRITE: [i32; 2] = [63, 64];
/// RARS's calls for the console, which are of no use under Linux.
const CONSOLE_CALLS: RangeInclusive<i32> = 1..=36;
const SYSY_ROUTINES: [&str; 12] = [
    "_sysy_starttime",
    "_sysy_stoptime",
    "getint",
    "getch",
    "getarray",
    "putint",
    "putch",
    "putarray",
    "starttime",
    "stoptime",
    "memset",
    "memcpy",
];
const GNU_DIRECTIVES: [&str; 14] = [
    ".rept",
    ".if",
    ".section",
    ".bss",
    ".zero",
    ".type",
    ".size",
    ".option",
    ".attribute",
    ".file",
    ".p2align",
    ".comm",
    ".set",
    ".endm",
];
const TRIAL_STEPS: u64 = 20_000;

/// What a file's words suggest.
pub struct Guess {
    /// The likeliest comes first. The others are for a file that it refuses.
    pub dialects: &'static [Rv32Dialect],
    /// Whether to see first if it works as ACSE's.
    pub may_be_acse: bool,
    pub has_start: bool,
}

/// The first rule that fits decides.
pub fn by_words(source: &Source) -> Guess {
    use Rv32Dialect::*;
    let words = Words::of(source.text());
    let has_ecall = words.has("ecall");
    let has_start = words.defines("_start");

    let mut may_be_acse = false;
    let dialects: &[Rv32Dialect] = if is_surely_rars(&words) {
        &[Rars]
    } else if words.has(".eqv") || (words.has(".include") && !words.has(".endm")) {
        // GNU has these too, though they are rarer there.
        rars_or_gnu(&words)
    } else if has_start {
        may_be_acse = true;
        with_start(&words)
    } else if has_ecall && words.has_names_of_chocopy {
        &[Chocopy]
    } else if words.has(".import") || (has_ecall && !words.writes_a7) {
        &[Venus]
    } else if has_ecall {
        may_be_acse = true;
        with_calls(&words)
    } else if words.defines("main") {
        with_only_main(&words)
    } else {
        &[Acse]
    };
    Guess {
        dialects,
        may_be_acse,
        has_start,
    }
}

/// Hygge's compiler puts a colon after `.text`, which only RARS takes for the directive.
fn is_surely_rars(words: &Words<'_>) -> bool {
    words.has(".end_macro") || (words.defines(".text") && words.writes_a7)
}

/// For a file that defines `_start`, if ACSE refuses it. With no sign of another dialect, it is
/// taken for a faulty program of ACSE's.
fn with_start(words: &Words<'_>) -> &'static [Rv32Dialect] {
    use Rv32Dialect::*;
    let is_new_to_acse = |call: &i32| CONSOLE_CALLS.contains(call) && !ACSE_CALLS.contains(call);
    if needs_linux(words) {
        &[Gnu]
    } else if words.calls.iter().any(is_new_to_acse) {
        &[Rars, Gnu]
    } else if has_gnu_directive(words) || words.has_dotted_label() {
        &[Gnu]
    } else if words.makes_any(&READ_AND_WRITE) {
        &[Gnu, Rars]
    } else if words.numbers_its_calls_in_a0() && !words.writes_a7 {
        &[Venus]
    } else {
        &[Acse]
    }
}

/// For a file that has `ecall` and writes `a7`.
fn with_calls(words: &Words<'_>) -> &'static [Rv32Dialect] {
    use Rv32Dialect::*;
    if words.numbers_its_calls_in_a0() {
        &[Venus]
    } else if needs_linux(words) {
        &[Gnu]
    } else {
        rars_or_gnu(words)
    }
}

fn rars_or_gnu(words: &Words<'_>) -> &'static [Rv32Dialect] {
    use Rv32Dialect::*;
    let has_entry = words.defines("main") || words.defines("_start");
    if uses_console(words) || !has_entry {
        // GNU might assemble it, but could not run it.
        &[Rars]
    } else if needs_linux(words) || has_gnu_directive(words) {
        &[Gnu, Rars]
    } else {
        &[Rars, Gnu]
    }
}

/// For a file that has `main` and no `ecall`. Under Linux it must return or call a library, and in
/// a simulator it may just run off its end.
fn with_only_main(words: &Words<'_>) -> &'static [Rv32Dialect] {
    use Rv32Dialect::*;
    let can_leave = ["ret", "jr", "jalr", "tail", "call"]
        .into_iter()
        .any(|mnemonic| words.has(mnemonic));
    if can_leave || has_gnu_directive(words) || needs_linux(words) {
        &[Gnu]
    } else {
        &[Rars, Venus, Gnu]
    }
}

fn has_gnu_directive(words: &Words<'_>) -> bool {
    GNU_DIRECTIVES.into_iter().any(|name| words.has(name))
}

fn uses_console(words: &Words<'_>) -> bool {
    words.calls.iter().any(|call| CONSOLE_CALLS.contains(call))
}

fn needs_linux(words: &Words<'_>) -> bool {
    words.makes_any(&LINUX_CALLS) || SYSY_ROUTINES.iter().any(|name| words.lacks_target(name))
}

/// Whether a program jumps to nowhere before it reads. In RARS, one does if it returns from `main`.
pub fn soon_jumps_to_nowhere(image: &Image) -> bool {
    match trial(&mut Rv32::load(image)) {
        Err(Stop::Fault(fault)) => fault.kind() == FaultKind::BadPc,
        _ => false,
    }
}

/// Runs a program for a short while, or until it reads.
fn trial(machine: &mut Rv32) -> Result<(), Stop> {
    let mut input = NoInput;
    let mut output = io::sink();
    let mut console = Console::new(&mut input, &mut output);
    let mut budget = TRIAL_STEPS;
    machine.interpret(&mut console, &mut budget, Pause::Never)
}

/// Whether a program that assembles as ACSE's could, for some input, run to its end as that.
pub fn can_work_as_acse(image: &Image) -> bool {
    let mut machine = Rv32::load(image);
    let has_a_way = has_way_to_exit(&machine);
    // A way that exists may never be taken. What a program does before it reads is certain.
    match trial(&mut machine) {
        Err(Stop::Halt(_)) => true,
        Err(Stop::Fault(fault)) => has_a_way && fault.kind() != FaultKind::BadSyscall,
        Err(Stop::Io(_)) | Ok(()) => has_a_way,
    }
}

/// It fails, where one that was merely empty would let the program go on.
struct NoInput;

impl io::Read for NoInput {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

/// Follows every way from the entry, with what `a7` holds if that is known. A way ends at a system
/// call that ACSE lacks. Where it cannot be told what happens, the answer is yes.
fn has_way_to_exit(machine: &Rv32) -> bool {
    const MOST_STATES: usize = 1 << 20;
    let mut waiting = vec![(machine.pc(), Some(0))];
    let mut seen = FxHashSet::default();
    // Any return may go to after any call.
    let mut after_calls: Vec<u32> = Vec::new();
    let mut at_returns: Vec<Option<i32>> = Vec::new();
    while let Some((pc, a7)) = waiting.pop() {
        if !seen.insert((pc, a7)) {
            continue;
        }
        let Some(instruction) = machine.instruction_at(pc) else {
            continue;
        };
        if seen.len() + waiting.len() > MOST_STATES {
            return true;
        }
        let next = pc.wrapping_add(4);
        let a7 = a7_after(instruction, a7);
        match instruction.opcode.format() {
            Format::System if instruction.opcode == Opcode::Ecall => match a7 {
                None => return true,
                Some(call) if ACSE_EXITS.contains(&call) => return true,
                Some(call) if ACSE_CALLS.contains(&call) => waiting.push((next, a7)),
                Some(_) => {}
            },
            Format::Branch => waiting.extend([
                (next, a7),
                (pc.wrapping_add_signed(instruction.immediate), a7),
            ]),
            Format::Indirect
                if instruction.rd == Register::ZERO && instruction.rs1 == Register::RA =>
            {
                if !at_returns.contains(&a7) {
                    at_returns.push(a7);
                    waiting.extend(after_calls.iter().map(|&address| (address, a7)));
                }
            }
            Format::Jump | Format::Indirect => {
                let Some(target) = known_target(machine, instruction, pc) else {
                    return true;
                };
                waiting.push((target, a7));
                if instruction.rd != Register::ZERO {
                    after_calls.push(next);
                    waiting.extend(at_returns.iter().map(|&held| (next, held)));
                }
            }
            _ => waiting.push((next, a7)),
        }
    }
    false
}

fn a7_after(instruction: Instruction, before: Option<i32>) -> Option<i32> {
    match instruction {
        _ if instruction.rd != Register::A7 => before,
        Instruction {
            opcode: Opcode::Addi | Opcode::Ori,
            rs1: Register::ZERO,
            immediate,
            ..
        } => Some(immediate),
        _ => None,
    }
}

/// That of a `jal`, or of the `jalr` in a `call`.
fn known_target(machine: &Rv32, jump: Instruction, pc: u32) -> Option<u32> {
    if jump.opcode == Opcode::Jal {
        return Some(pc.wrapping_add_signed(jump.immediate));
    }
    let before = pc.wrapping_sub(4);
    let auipc = machine
        .instruction_at(before)
        .filter(|own| own.opcode == Opcode::Auipc && own.rd == jump.rs1)?;
    Some(
        before
            .wrapping_add_signed(auipc.immediate)
            .wrapping_add_signed(jump.immediate),
    )
}
