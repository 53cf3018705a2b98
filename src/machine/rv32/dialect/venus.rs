//! The dialect of Venus, as Berkeley's CS 61C has it.

use super::Dialect;
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};

pub static DIALECT: Dialect = Dialect {
    name: "Venus",
    syntax: Syntax {
        family: Family::Venus,
        commas_are_blanks: true,
        is_like_c: false,
        registers_ignore_case: false,
        leading_zero_is_octal: false,
        has_binary_numbers: true,
        has_numeric_labels: true,
        has_one_label_to_a_line: false,
        expressions: Expressions::Offsets,
        escapes: Escapes {
            letters: "bnrt'\"",
            octal_digits: 0,
            has_hexadecimal: false,
            has_unicode: false,
            unknown: UnknownEscape::Kept,
        },
        calls_through_t1: false,
        added_instructions: &[
            "sgt", "sgtu", "sgtz", "sltz", "tail", "seq", "sne", "sge", "sgeu", "sle", "sleu",
        ],
        missing_instructions: &[],
        directives: &[
            ".text", ".data", ".globl", ".global", ".word", ".half", ".byte", ".string", ".asciiz",
            ".space", ".align", ".equ", ".equiv", ".set", ".import", "#define",
        ],
    },
    placement: Placement {
        text: 0,
        data: DataStart::At(0x1000_0000),
        entry: Entry::GlobalMain,
    },
};
