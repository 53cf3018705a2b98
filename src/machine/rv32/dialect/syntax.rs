//! What the assembler needs to know of a dialect.

pub struct Syntax {
    pub family: Family,
    /// If so, operands are set apart by blanks, and a comma is just one more of those.
    pub commas_are_blanks: bool,
    /// Whether `;` ends a statement, and `//` and `/* */` are comments.
    pub is_like_c: bool,
    pub registers_ignore_case: bool,
    pub leading_zero_is_octal: bool,
    pub has_binary_numbers: bool,
    pub has_numeric_labels: bool,
    pub has_one_label_to_a_line: bool,
    pub expressions: Expressions,
    pub escapes: Escapes,
    /// Whether `call` overwrites `t1`, as it did in early versions of the standard.
    pub calls_through_t1: bool,
    /// The pseudo-instructions that it has besides ACSE's.
    pub added_instructions: &'static [&'static str],
    pub missing_instructions: &'static [&'static str],
    pub directives: &'static [&'static str],
}

/// Whose rules are followed for names, constants, macros and data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Acse,
    Gnu,
    Venus,
    Rars,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expressions {
    None,
    /// `name+4`, `name-4` and `-name`, with no blanks.
    Offsets,
    Full,
}

/// What a backslash in a string means.
#[derive(Clone, Copy)]
pub struct Escapes {
    /// The characters that make one of C's escapes after it.
    pub letters: &'static str,
    /// The most digits of an octal escape.
    pub octal_digits: usize,
    pub has_hexadecimal: bool,
    pub has_unicode: bool,
    pub unknown: UnknownEscape,
}

/// What becomes of a backslash that starts no escape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnknownEscape {
    DroppedWithWarning,
    Dropped,
    Kept,
}

/// Where the assembler puts a program, and where that starts.
pub struct Placement {
    pub text: u32,
    pub data: DataStart,
    pub entry: Entry,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DataStart {
    /// With no gap at all.
    AfterText,
    /// On the first page that has no text or constants.
    NextPage,
    At(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// At `_start`, or else at the first instruction, with a warning.
    Start,
    /// At `_start`, or else at start-up code that calls `main`.
    StartOrCallMain,
    /// At `main` if that is global, or else at the first instruction.
    GlobalMain,
    First,
}
