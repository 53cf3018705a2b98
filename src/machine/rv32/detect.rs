//! Tells which dialect a file is in, when no option says.
//!
//! Some directives and names give one away. A file with none of those may be ACSE's, and a program
//! that can work as ACSE's must stay so, since the dialects disagree on what it means.

use std::io;

use rustc_hash::FxHashSet;

use super::{Format, Image, Instruction, Opcode, Register, Rv32, Rv32Dialect};
use crate::machine::{Console, Execute, FaultKind, Pause, Stop};
use crate::source::Source;

/// The system calls of ACSE 2, and those of them that end a program.
const ACSE_CALLS: [i32; 6] = [1, 5, 10, 11, 12, 93];
const ACSE_EXITS: [i32; 2] = [10, 93];
const LINUX_CALLS: [&str; 3] = ["94", "214", "403"];
const SYSY_ROUTINES: [&str; 10] = [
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
const GNU_DIRECTIVES: [&str; 12] = [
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

/// The dialect that a file's words suggest. The first rule that fits decides.
pub fn by_words(source: &Source) -> Guess {
    let words = Words::of(source.text());
    let has = |word: &str| words.first_words.contains(word);
    let has_ecall = has("ecall");
    let uses_library = SYSY_ROUTINES
        .iter()
        .any(|name| words.targets.contains(name) && !words.labels.contains(name));

    let (dialect, may_be_acse) =
        if has(".eqv") || has(".end_macro") || (has(".include") && !has(".endm")) {
            (Rv32Dialect::Rars, false)
        } else if words.labels.contains("_start") {
            let is_gnu = words.labels.iter().any(|label| label.contains('.'))
                || GNU_DIRECTIVES.into_iter().any(has);
            (
                if is_gnu {
                    Rv32Dialect::Gnu
                } else {
                    Rv32Dialect::Acse
                },
                true,
            )
        } else if has_ecall && words.has_constant_with_at {
            (Rv32Dialect::Chocopy, false)
        } else if has(".import") || (has_ecall && !words.writes_a7) {
            (Rv32Dialect::Venus, false)
        } else if has_ecall && (uses_library || words.makes_linux_call) {
            (Rv32Dialect::Gnu, true)
        } else if has_ecall {
            (Rv32Dialect::Rars, true)
        } else if words.labels.contains("main") {
            (Rv32Dialect::Gnu, false)
        } else {
            (Rv32Dialect::Acse, true)
        };
    Guess {
        dialect,
        may_be_acse,
        has_start: words.labels.contains("_start"),
    }
}

pub struct Guess {
    pub dialect: Rv32Dialect,
    /// Whether to see first if it works as ACSE's.
    pub may_be_acse: bool,
    pub has_start: bool,
}

/// A file, roughly taken apart in a way that suits every dialect.
#[derive(Default)]
struct Words<'a> {
    labels: FxHashSet<&'a str>,
    /// The mnemonics and directives, in lower case.
    first_words: FxHashSet<String>,
    /// What is called or jumped to.
    targets: FxHashSet<&'a str>,
    writes_a7: bool,
    makes_linux_call: bool,
    has_constant_with_at: bool,
}

impl<'a> Words<'a> {
    fn of(text: &'a str) -> Self {
        let mut words = Self::default();
        for line in text.lines() {
            let code = line.split(['#', '"']).next().unwrap_or_default();
            for statement in code.split(';') {
                words.add(statement);
            }
        }
        words
    }

    fn add(&mut self, mut statement: &'a str) {
        while let Some((label, rest)) = statement.split_once(':') {
            self.labels.insert(
                label
                    .trim_ascii()
                    .rsplit([' ', '\t', '/'])
                    .next()
                    .unwrap_or_default(),
            );
            statement = rest;
        }
        let mut parts = statement
            .split([' ', '\t', ','])
            .filter(|part| !part.is_empty());
        let Some(first) = parts.next() else { return };
        let operand = parts.next().unwrap_or_default();
        if !self.first_words.contains(first) {
            self.first_words.insert(first.to_ascii_lowercase());
        }
        // A store or a branch only reads its first operand.
        let only_reads = matches!(first, "sw" | "sh" | "sb") || first.starts_with('b');
        if (operand.eq_ignore_ascii_case("a7") || operand.eq_ignore_ascii_case("x17"))
            && !only_reads
        {
            self.writes_a7 = true;
            self.makes_linux_call |= parts
                .next_back()
                .is_some_and(|number| LINUX_CALLS.contains(&number));
        } else if matches!(first, "call" | "tail" | "jal" | "j") {
            let target = parts.next_back().unwrap_or(operand);
            self.targets.insert(target.trim_end_matches("@plt"));
        } else if first == ".equiv" && operand.starts_with('@') {
            self.has_constant_with_at = true;
        }
    }
}

/// Whether a program that assembles as ACSE's could, for some input, run to its end as that.
pub fn can_work_as_acse(image: &Image) -> bool {
    let mut machine = Rv32::load(image);
    let has_a_way = has_way_to_exit(&machine);
    // A way that exists may never be taken. What a program does before it reads is certain.
    let mut input = NoInput;
    let mut output = io::sink();
    let mut console = Console::new(&mut input, &mut output);
    let mut budget = TRIAL_STEPS;
    match machine.interpret(&mut console, &mut budget, Pause::Never) {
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
