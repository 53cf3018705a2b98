//! The dialect of RARS.

use super::Dialect;
use super::surroundings::{
    CallTable, Calls, DataEnd, HeapStart, MemoryMap, PastTheText, Start, Surroundings,
};
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};
use crate::machine::rv32::Register;
use crate::machine::rv32::system::Service::*;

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
    surroundings: Surroundings {
        map: Some(MemoryMap {
            data_start: Some(0x1000_0000),
            data_end: DataEnd::At(0x1040_0000),
            heap_start: HeapStart::At(0x1004_0000),
            stack_bytes: 4 << 20,
            is_text_readable: false,
            has_every_address: false,
            needs_alignment: true,
        }),
        start: Start {
            stack_pointer: 0x7fff_effc,
            global_pointer: Some(0x1000_8000),
            is_like_a_call: false,
            known_zeros: &[],
        },
        past_the_text: PastTheText::ExitsWithZero,
        has_fences: true,
        calls: Calls {
            number: Register::A7,
            first_argument: Register::A0,
            tables: &[CALLS],
            otherwise: Unknown,
        },
    },
};

const CALLS: CallTable = &[
    (1, PrintInteger),
    (4, PrintString),
    (5, ReadIntegerLine),
    (8, ReadStringLine),
    (9, GrowHeapByWords),
    (10, Exit),
    (11, PrintCharacter { mask: 0xff }),
    (12, ReadCharacterLine),
    (34, PrintHexadecimal),
    (35, PrintBinary),
    (36, PrintUnsigned),
    (57, Close),
    (63, Read { failure: -1 }),
    (64, Write { failure: -1 }),
    (93, ExitWithCode),
    (1024, OpenByFlags),
];
