//! The dialect of Venus, as Berkeley's CS 61C has it.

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
    surroundings: Surroundings {
        map: Some(MemoryMap {
            data_start: Some(0x1000_0000),
            data_end: DataEnd::Heap,
            heap_start: HeapStart::AtLeast(0x1000_8000),
            stack_bytes: MAX_MEMORY_BYTES as u32,
            is_text_readable: true,
            has_every_address: true,
            needs_alignment: false,
        }),
        start: Start {
            stack_pointer: 0x7fff_fff0,
            global_pointer: Some(0x1000_0000),
            is_like_a_call: true,
            known_zeros: &[],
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
    (5, ParseInteger),
    (9, GrowHeap),
    (10, Exit),
    (11, PrintCharacter { mask: 0xffff }),
    (13, OpenLikeC),
    (14, ReadFile),
    (15, WriteItems),
    (16, CloseWithResult),
    (17, ExitAloud),
    // These flush a file, and ask whether it has ended or failed.
    (18, GiveZero),
    (19, GiveZero),
    (20, GiveZero),
    (34, PrintUpperHexadecimal),
    (0x3cc, Allocator),
];
