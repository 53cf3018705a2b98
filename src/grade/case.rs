//! A test case: a program, and what is expected of it.

use crate::machine::FaultKind::{self, *};

#[derive(Clone, Debug, Default)]
pub struct Case {
    /// As messages show it. Its extension says what the text is.
    pub file_name: String,
    pub text: Vec<u8>,
    /// If it is assembly: the source that it was compiled from.
    pub origin: Option<crate::Source>,
    /// If it must be refused: the line of the first error, if that matters.
    pub rejection: Option<Option<usize>>,
    /// The object file that it must assemble to.
    pub object: Option<Vec<u8>>,
    /// Whether it runs as under `assmule -j`, where a jump backwards is not taken.
    pub forbids_backward_jumps: bool,
    /// There is at least one, even if the program is to be refused.
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub name: String,
    pub input: Vec<u8>,
    /// Without this, a student's compiler is compared with the reference.
    pub expected: Option<Expected>,
    pub points: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expected {
    pub output: Vec<u8>,
    /// The words for the fault that follows the output.
    pub fault: Option<String>,
    /// Without this, any exit code will do.
    pub exit: Option<i32>,
    /// Whether the line feed that ends `output` may have been added by whoever saved it.
    pub may_lack_last_line_feed: bool,
}

/// How the words in a `.fault` file may start. The first for each kind is what is written.
const FAULT_WORDS: &[(&str, FaultKind)] = &[
    ("division by zero", DivisionByZero),
    ("division overflow", DivisionOverflow),
    ("bad address", BadAddress),
    ("memory", BadAddress),
    ("invalid memory", BadAddress),
    ("pc outside program", BadPc),
    ("pc out", BadPc),
    ("bad pc", BadPc),
    ("ran past", BadPc),
    ("illegal instruction address", BadPc),
    ("illegal instruction", BadInstruction),
    ("invalid instruction", BadInstruction),
    ("bad instruction", BadInstruction),
    ("bad input", BadInput),
    ("end of input", BadInput),
    ("invalid input", BadInput),
    ("type error", TypeError),
    ("stack overflow", StackOverflow),
    ("stack underflow", StackUnderflow),
    ("undefined label", UndefinedLabel),
    ("unknown system call", BadSyscall),
    ("bad syscall", BadSyscall),
    ("program too large", TooLarge),
    ("too large", TooLarge),
];

/// The kind of fault that some words name, if they name one.
pub fn fault_named(words: &str) -> Option<FaultKind> {
    let words = words.trim().to_lowercase().replace('-', " ");
    FAULT_WORDS
        .iter()
        .find(|(start, _)| words.starts_with(start))
        .map(|&(_, kind)| kind)
}

pub fn words_for(kind: FaultKind) -> String {
    FAULT_WORDS
        .iter()
        .find(|&&(_, own)| own == kind)
        .map_or(kind.to_string(), |(words, _)| (*words).to_owned())
}
