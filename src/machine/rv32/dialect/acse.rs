//! The dialect of ACSE 2.

use super::Dialect;
use super::surroundings::{CallTable, Calls, PastTheText, Start, Surroundings};
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};
use crate::machine::rv32::Register;
use crate::machine::rv32::call;
use crate::machine::rv32::system::Service::*;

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
    surroundings: Surroundings {
        map: None,
        start: Start {
            stack_pointer: 0x7fff_fffc,
            global_pointer: None,
            is_like_a_call: false,
            known_zeros: &[],
        },
        past_the_text: PastTheText::GoesOn,
        has_fences: false,
        calls: Calls {
            number: Register::A7,
            first_argument: Register::A0,
            tables: &[CALLS],
            otherwise: Unknown,
        },
    },
};

pub const CALLS: CallTable = &[
    (call::PRINT_INTEGER, PrintInteger),
    (call::PRINT_BYTE, PrintByte),
    (call::READ_INTEGER, ReadInteger),
    (call::READ_BYTE, ReadByte),
    (call::EXIT, Exit),
    (call::EXIT_WITH_CODE, ExitWithCode),
];
