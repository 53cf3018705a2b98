//! The ways in which a program stops.

use std::{fmt, io};

/// Why an instruction did not lead on to another.
#[derive(Debug)]
pub enum Stop {
    /// The program ended normally, with this exit code.
    Halt(i32),
    Fault(Box<Fault>),
    /// The host could not deliver the program's input or output.
    Io(io::Error),
}

impl Stop {
    /// How much the instruction that stopped adds to the count: a halt is executed, and a fault is
    /// not.
    pub fn steps(&self) -> u64 {
        match self {
            Self::Halt(_) => 1,
            Self::Fault(_) | Self::Io(_) => 0,
        }
    }
}

impl From<Fault> for Stop {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Something that a program asked for and its machine cannot do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    kind: FaultKind,
    message: String,
    pub(crate) help: Option<String>,
    /// The address that could not be used, where the machine says.
    pub(crate) address: Option<u32>,
    /// The addresses of earlier instructions that led to this, each with what it did.
    pub(crate) causes: Vec<(u32, String)>,
    /// The address of the instruction to blame, if that ran before the one which found it out.
    pub(crate) culprit: Option<u32>,
}

impl Fault {
    pub(crate) fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            help: None,
            address: None,
            causes: Vec::new(),
            culprit: None,
        }
    }

    #[cold]
    pub(crate) fn division_by_zero() -> Self {
        Self::new(FaultKind::DivisionByZero, "division by zero")
    }

    /// Why a division has no result, on a machine that refuses the minimum over -1.
    #[cold]
    pub(crate) fn failed_division(divisor: i32) -> Self {
        match divisor {
            0 => Self::division_by_zero(),
            _ => Self::new(
                FaultKind::DivisionOverflow,
                "division overflow: -2147483648 / -1 does not fit in 32 bits",
            ),
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub(crate) fn with_cause(mut self, address: u32, what_it_did: impl Into<String>) -> Self {
        self.causes.push((address, what_it_did.into()));
        self
    }

    pub(crate) fn blaming(self, address: u32) -> Self {
        Self {
            culprit: Some(address),
            ..self
        }
    }

    pub(crate) fn at_address(self, address: u32) -> Self {
        Self {
            address: Some(address),
            ..self
        }
    }

    /// The class of the fault.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// The classes of fault. They print as the names that `--report` gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// A divisor was zero.
    DivisionByZero,
    /// The minimum integer was divided by -1, on a machine that cannot do that.
    DivisionOverflow,
    /// An access to memory that does not exist.
    BadAddress,
    /// Control left the program.
    BadPc,
    /// A word that is no instruction was executed.
    BadInstruction,
    /// A read found no value of the right form.
    BadInput,
    /// A system call with a number that means nothing.
    BadSyscall,
    /// An operand had the wrong type.
    TypeError,
    /// A push found no room on the stack.
    StackOverflow,
    /// A pop found nothing on the stack.
    StackUnderflow,
    /// An instruction that names a label which does not exist was executed.
    UndefinedLabel,
    /// The program does not fit in the machine.
    TooLarge,
    /// Under `--check`: a value was used that nothing had written.
    UnsetRead,
    /// Under `--check`: a subscript was outside its array.
    OutOfBounds,
    /// Under `--check`: a routine did not give back what its caller counts on.
    CallingConvention,
}

impl FaultKind {
    /// Whether only `--check` finds it.
    pub(crate) fn needs_check(self) -> bool {
        matches!(
            self,
            Self::UnsetRead | Self::OutOfBounds | Self::CallingConvention
        )
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::DivisionByZero => "division-by-zero",
            Self::BadAddress => "bad-address",
            Self::BadPc => "bad-pc",
            Self::BadInstruction => "bad-instruction",
            Self::BadInput => "bad-input",
            Self::BadSyscall => "bad-syscall",
            Self::DivisionOverflow => "division-overflow",
            Self::TypeError => "type-error",
            Self::StackOverflow => "stack-overflow",
            Self::StackUnderflow => "stack-underflow",
            Self::UndefinedLabel => "undefined-label",
            Self::TooLarge => "too-large",
            Self::UnsetRead => "unset-read",
            Self::OutOfBounds => "out-of-bounds",
            Self::CallingConvention => "calling-convention",
        })
    }
}
