//! The dialect of RARS.

use super::Dialect;
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};

pub static DIALECT: Dialect = Dialect {
    name: "RARS",
    syntax: Syntax {
        family: Family::Rars,
        commas_are_blanks: true,
        is_like_c: false,
        registers_ignore_case: false,
        leading_zero_is_octal: true,
        has_binary_numbers: false,
        has_numeric_labels: false,
        has_one_label_to_a_line: true,
        expressions: Expressions::None,
        escapes: Escapes {
            letters: "bfnrt'\"\\0",
            octal_digits: 0,
            has_hexadecimal: false,
            has_unicode: true,
            unknown: UnknownEscape::Dropped,
        },
        calls_through_t1: true,
        added_instructions: &[
            "sgt", "sgtu", "sgtz", "sltz", "sext.b", "sext.h", "zext.b", "zext.h", "tail", "b",
            "fence", "fence.i",
        ],
        missing_instructions: &[],
        directives: &[
            ".text",
            ".data",
            ".section",
            ".globl",
            ".global",
            ".extern",
            ".word",
            ".half",
            ".byte",
            ".dword",
            ".ascii",
            ".asciz",
            ".string",
            ".space",
            ".align",
            ".eqv",
            ".macro",
            ".end_macro",
            ".include",
        ],
    },
    placement: Placement {
        text: 0x40_0000,
        data: DataStart::At(0x1001_0000),
        entry: Entry::First,
    },
};
