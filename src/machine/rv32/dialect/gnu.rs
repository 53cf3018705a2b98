//! The dialect of GNU's and LLVM's tools on Linux, which SysY's course uses too.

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
    name: "GNU",
    syntax: Syntax {
        family: Family::Gnu,
        commas_are_blanks: false,
        is_like_c: true,
        registers_ignore_case: false,
        leading_zero_is_octal: true,
        has_binary_numbers: true,
        has_numeric_labels: true,
        has_one_label_to_a_line: false,
        expressions: Expressions::Full,
        escapes: Escapes {
            letters: "bfnrtv'\"\\",
            octal_digits: 3,
            has_hexadecimal: true,
            has_unicode: false,
            unknown: UnknownEscape::Dropped,
        },
        calls_through_t1: false,
        added_instructions: &[
            "sgt", "sgtu", "sgtz", "sltz", "sext.b", "sext.h", "zext.b", "zext.h", "tail", "lla",
            "fence", "fence.i", "unimp",
        ],
        missing_instructions: &[],
        directives: &[
            ".text",
            ".data",
            ".bss",
            ".rodata",
            ".section",
            ".pushsection",
            ".popsection",
            ".previous",
            ".global",
            ".globl",
            ".weak",
            ".word",
            ".half",
            ".byte",
            ".2byte",
            ".short",
            ".hword",
            ".4byte",
            ".long",
            ".int",
            ".8byte",
            ".dword",
            ".quad",
            ".ascii",
            ".asciz",
            ".string",
            ".space",
            ".skip",
            ".zero",
            ".fill",
            ".align",
            ".p2align",
            ".balign",
            ".comm",
            ".lcomm",
            ".equ",
            ".equiv",
            ".eqv",
            ".set",
            ".macro",
            ".endm",
            ".rept",
            ".endr",
            ".if",
            ".ifeq",
            ".ifne",
            ".ifdef",
            ".ifndef",
            ".else",
            ".elseif",
            ".endif",
            ".include",
            ".end",
        ],
    },
    placement: Placement {
        text: 0x1_0000,
        data: DataStart::NextPage,
        entry: Entry::StartOrCallMain,
    },
    surroundings: Surroundings {
        map: Some(MAP),
        start: START,
        past_the_text: PastTheText::GoesOn,
        has_fences: true,
        calls: CALLS,
    },
};

/// For an executable that another tool made. It may have been written for ACSE's simulator, so it
/// also has ACSE's calls, and as deep a stack.
pub static FOR_EXECUTABLES: Surroundings = Surroundings {
    map: Some(MemoryMap {
        stack_bytes: MAX_MEMORY_BYTES as u32,
        ..MAP
    }),
    start: START,
    past_the_text: PastTheText::GoesOn,
    has_fences: true,
    calls: Calls {
        tables: &[super::acse::CALLS, LINUX_CALLS, SYSY_CALLS],
        ..CALLS
    },
};

const MAP: MemoryMap = MemoryMap {
    data_start: None,
    data_end: DataEnd::PageOfHeap,
    heap_start: HeapStart::PageAfterData,
    stack_bytes: 8 << 20,
    is_text_readable: true,
    has_every_address: false,
    needs_alignment: false,
};

/// The zeros above `sp` are what Linux puts there for no arguments and no environment.
const START: Start = Start {
    stack_pointer: 0x7fff_ffe0,
    global_pointer: None,
    is_like_a_call: false,
    known_zeros: &[],
};

const CALLS: Calls = Calls {
    number: Register::A7,
    first_argument: Register::A0,
    tables: &[SYSY_CALLS, LINUX_CALLS],
    otherwise: NotInLinux,
};

/// Linux's `-EBADF`.
const BAD_DESCRIPTOR: i32 = -9;

const LINUX_CALLS: CallTable = &[
    (
        63,
        Read {
            failure: BAD_DESCRIPTOR,
        },
    ),
    (
        64,
        Write {
            failure: BAD_DESCRIPTOR,
        },
    ),
    (93, ExitWithLowByte),
    (94, ExitWithLowByte),
    (214, SetHeapEnd),
    (403, ReadClock),
];

/// Lancet's own, on which its version of SysY's library is built. They start with "SY" in ASCII.
const SYSY_CALLS: CallTable = &[
    (0x5359_0001, ReadIntegerOrZero),
    (0x5359_0002, ReadByte),
    (0x5359_0003, PrintInteger),
    (0x5359_0004, PrintByte),
    (0x5359_0005, StartTimer),
    (0x5359_0006, StopTimer),
];
