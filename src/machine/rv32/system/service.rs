//! The list of what a system call can do, and the registers that each such service uses.

/// The comments call the arguments A, B, C and D. A result goes to `a0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    PrintInteger,
    PrintUnsigned,
    PrintHexadecimal,
    PrintUpperHexadecimal,
    PrintBinary,
    PrintByte,
    /// Prints as UTF-8 the character that these bits of A give.
    PrintCharacter {
        mask: u32,
    },
    PrintString,

    /// As C's `%d`, or a fault.
    ReadInteger,
    /// As SysY's `getint`.
    ReadIntegerOrZero,
    /// Gives -1 at the end of the input.
    ReadByte,
    /// Takes a whole line, which must be one integer.
    ReadIntegerLine,
    /// Takes a whole line, and gives its first character.
    ReadCharacterLine,
    /// Takes a whole line, and stores what fits in the B bytes at A.
    ReadStringLine,
    /// Takes a line into the system's buffer, and gives its length.
    FillLineBuffer,
    /// Moves at most B bytes from that buffer to A.
    CopyFromLineBuffer,
    /// Gives the integer that the string at A spells, or 0.
    ParseInteger,

    /// Reads at most C bytes from descriptor A to B, and gives the count.
    Read {
        failure: i32,
    },
    Write {
        failure: i32,
    },
    /// Opens the path at A. B is 0 to read, 1 to write or 9 to append.
    OpenByFlags,
    /// Opens the path at A. B is the place of a mode among C's r, w, a, r+, w+ and a+.
    OpenLikeC,
    /// As `Read`, but only for a file, and the end of that is a failure.
    ReadFile,
    /// Writes to file A, from B, C items of D bytes.
    WriteItems,
    Close,
    CloseWithResult,
    GiveZero,

    /// Gives the end of the heap, which then grows by A.
    GrowHeap,
    GrowHeapByWords,
    /// As Linux's `brk`.
    SetHeapEnd,
    /// `malloc` or one of its kin, as `a6` chooses. The registers depend on which.
    Allocator,

    /// Stores the time at B.
    ReadClock,
    StartTimer,
    StopTimer,

    Exit,
    ExitWithCode,
    /// Also reports the timers.
    ExitWithLowByte,
    /// Prints the code among the output first.
    ExitAloud,
    /// Prints the code likewise, with no line end before it, and yet exits with 0.
    PrintCodeAndExit,

    // What a number that means nothing does.
    /// A fault.
    Unknown,
    /// Says so among the output, and goes on.
    PrintInvalid,
    /// Gives Linux's error for that.
    NotInLinux,
}

impl Service {
    #[rustfmt::skip]
    pub fn argument_count(self) -> u32 {
        use Service::*;
        match self {
            ReadInteger | ReadIntegerOrZero | ReadByte | ReadIntegerLine | ReadCharacterLine
            | FillLineBuffer | Allocator | StartTimer | StopTimer | Exit | PrintInvalid
            | NotInLinux => 0,

            PrintInteger | PrintUnsigned | PrintHexadecimal | PrintUpperHexadecimal | PrintBinary
            | PrintByte | PrintCharacter { .. } | PrintString | ParseInteger | Close
            | CloseWithResult | GiveZero | GrowHeap | GrowHeapByWords | SetHeapEnd | ExitWithCode
            | ExitWithLowByte | ExitAloud | PrintCodeAndExit | Unknown => 1,

            ReadStringLine | CopyFromLineBuffer | OpenByFlags | OpenLikeC | ReadClock => 2,
            Read { .. } | Write { .. } | ReadFile => 3,
            WriteItems => 4,
        }
    }

    #[rustfmt::skip]
    pub fn has_result(self) -> bool {
        use Service::*;
        match self {
            PrintInteger | PrintUnsigned | PrintHexadecimal | PrintUpperHexadecimal | PrintBinary
            | PrintByte | PrintCharacter { .. } | PrintString | ReadStringLine | Close | StartTimer
            | StopTimer | Exit | ExitWithCode | ExitWithLowByte | ExitAloud | PrintCodeAndExit
            | Unknown | PrintInvalid => false,

            ReadInteger | ReadIntegerOrZero | ReadByte | ReadIntegerLine | ReadCharacterLine
            | FillLineBuffer | CopyFromLineBuffer | ParseInteger | Read { .. } | Write { .. }
            | OpenByFlags | OpenLikeC | ReadFile | WriteItems | CloseWithResult | GiveZero
            | GrowHeap | GrowHeapByWords | SetHeapEnd | Allocator | ReadClock | NotInLinux => true,
        }
    }
}
