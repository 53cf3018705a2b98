//! The dialect of ACSE 2.

use super::Dialect;
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};

pub static DIALECT: Dialect = Dialect {
    name: "ACSE 2",
    syntax: Syntax {
        family: Family::Acse,
        commas_are_blanks: false,
        is_like_c: true,
        registers_ignore_case: true,
        leading_zero_is_octal: true,
        has_binary_numbers: true,
        has_numeric_labels: true,
        has_one_label_to_a_line: true,
        expressions: Expressions::None,
        escapes: Escapes {
            letters: "bfnrtv'\"\\",
            octal_digits: usize::MAX,
            has_hexadecimal: true,
            has_unicode: false,
            unknown: UnknownEscape::DroppedWithWarning,
        },
        calls_through_t1: false,
        added_instructions: &[],
        missing_instructions: &[],
        directives: &[
            ".text", ".data", ".global", ".word", ".half", ".byte", ".ascii", ".space", ".align",
            ".balign", ".globl", ".asciz", ".string", ".equ",
        ],
    },
    placement: Placement {
        text: 0x1000,
        data: DataStart::AfterText,
        entry: Entry::Start,
    },
};
