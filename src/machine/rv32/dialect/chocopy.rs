//! The dialect of the older Venus that comes with ChocoPy.

use super::Dialect;
use super::surroundings::{
    CallTable, Calls, DataEnd, HeapStart, MemoryMap, PastTheText, Start, Surroundings,
};
use super::syntax::{
    DataStart, Entry, Escapes, Expressions, Family, Placement, Syntax, UnknownEscape,
};
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::rv32::Register;
use crate::machine::rv32::system::Service::*;

pub static DIALECT: Dialect = Dialect {
    name: "ChocoPy's Venus",
    syntax: Syntax {
        family: Family::Venus,
        commas_are_blanks: true,
        is_like_c: false,
        registers_ignore_case: false,
        leading_zero_is_octal: false,
        has_binary_numbers: true,
        has_numeric_labels: false,
        has_one_label_to_a_line: false,
        expressions: Expressions::Offsets,
        escapes: Escapes {
            letters: "bnrt'\"\\",
            octal_digits: 0,
            has_hexadecimal: false,
            has_unicode: false,
            unknown: UnknownEscape::Kept,
        },
        calls_through_t1: true,
        added_instructions: &["sgtz", "sltz", "tail"],
        missing_instructions: &["ebreak"],
        directives: &[
            ".text", ".data", ".globl", ".global", ".word", ".byte", ".string", ".asciiz",
            ".space", ".align", ".equ", ".equiv", ".set",
        ],
    },
    placement: Placement {
        text: 0,
        data: DataStart::At(0x1000_0000),
        entry: Entry::GlobalMain,
    },
    surroundings: Surroundings {
        map: Some(MemoryMap {
            data_start: Some(0x1000_0000),
            data_end: DataEnd::Nowhere,
            heap_start: HeapStart::At(0x1000_8000),
            stack_bytes: MAX_MEMORY_BYTES as u32,
            is_text_readable: true,
            has_every_address: true,
            needs_alignment: false,
        }),
        start: Start {
            stack_pointer: 0x7fff_fff0,
            global_pointer: Some(0x1000_0000),
            is_like_a_call: false,
            // The start-up code that the course gives every compiler adds to `s11`.
            known_zeros: &[Register::S11],
        },
        past_the_text: PastTheText::ExitsWithA0,
        has_fences: true,
        calls: Calls {
            number: Register::A0,
            first_argument: Register::A1,
            tables: &[CALLS],
            otherwise: PrintInvalid,
        },
    },
};

const CALLS: CallTable = &[
    (1, PrintInteger),
    (4, PrintString),
    (8, CopyFromLineBuffer),
    (9, GrowHeap),
    (10, Exit),
    (11, PrintCharacter { mask: 0xffff }),
    (17, PrintCodeAndExit),
    (18, FillLineBuffer),
];
