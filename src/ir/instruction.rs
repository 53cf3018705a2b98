//! The instructions of the IR, and the terminators that end its blocks.

use smallvec::{SmallVec, smallvec};

use super::{Array, BlockId, Comparison, Operator, Register, Text};
use crate::source::Span;

/// The input of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// Whatever the register holds when the instruction runs.
    Register(Register),
    /// A value that is known while compiling.
    Constant(i32),
}

impl Operand {
    /// The value, if it is known while compiling.
    pub fn as_constant(self) -> Option<i32> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Register(_) => None,
        }
    }

    pub(crate) fn as_register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<i32> for Operand {
    fn from(value: i32) -> Self {
        Self::Constant(value)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Copy {
        to: Register,
        from: Operand,
    },
    Binary {
        to: Register,
        operator: Operator,
        left: Operand,
        right: Operand,
    },
    Load {
        to: Register,
        element: Element,
    },
    Store {
        element: Element,
        value: Operand,
    },
    /// Copies a subscript, so that `run --check` can see it. Nothing reads the copy, and yet it is
    /// never removed.
    ShowSubscript {
        to: Register,
        array: Array,
        index: Operand,
    },
    /// Where an array starts, on a machine whose assembler decides that.
    Address {
        to: Register,
        array: Array,
    },
    Read {
        to: Register,
    },
    /// Prints a number and a line end.
    Write {
        value: Operand,
    },
    /// Prints a number and nothing else.
    Print {
        value: Operand,
    },
    PrintText {
        text: Text,
    },
}

/// Gives a register one of several values, according to the block that control came from.
#[derive(Clone, Debug)]
pub struct Phi {
    pub to: Register,
    pub sources: SmallVec<[(BlockId, Operand); 2]>,
}

impl Phi {
    /// The value that it takes when control comes from `predecessor`.
    pub fn source(&self, predecessor: BlockId) -> Option<Operand> {
        for &(from, source) in &self.sources {
            if from == predecessor {
                return Some(source);
            }
        }
        None
    }
}

/// The element of an array at `base + offset`. That is a subscript, or an address once the program
/// has a stride.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub array: Array,
    pub base: Operand,
    pub offset: i32,
    /// Whether it is inside its array wherever the instruction stands.
    pub is_safe: bool,
}

impl Element {
    pub fn new(array: Array, index: Operand) -> Self {
        Self {
            array,
            base: index,
            offset: 0,
            is_safe: false,
        }
    }
}

impl Action {
    /// The register that is assigned.
    pub fn result(mut self) -> Option<Register> {
        self.result_mut().copied()
    }

    pub fn result_mut(&mut self) -> Option<&mut Register> {
        match self {
            Self::Copy { to, .. }
            | Self::Binary { to, .. }
            | Self::Load { to, .. }
            | Self::Address { to, .. }
            | Self::ShowSubscript { to, .. }
            | Self::Read { to } => Some(to),
            Self::Store { .. }
            | Self::Write { .. }
            | Self::Print { .. }
            | Self::PrintText { .. } => None,
        }
    }

    /// Replaces each operand.
    #[inline]
    pub fn map_operands(&mut self, mut replacement: impl FnMut(Operand) -> Operand) {
        match self {
            Self::Copy { from, .. } => *from = replacement(*from),
            Self::Binary { left, right, .. } => {
                *left = replacement(*left);
                *right = replacement(*right);
            }
            Self::Load { element, .. } => element.base = replacement(element.base),
            Self::Store { element, value } => {
                element.base = replacement(element.base);
                *value = replacement(*value);
            }
            Self::ShowSubscript { index, .. } => *index = replacement(*index),
            Self::Write { value } | Self::Print { value } => *value = replacement(*value),
            Self::Address { .. } | Self::Read { .. } | Self::PrintText { .. } => {}
        }
    }

    #[inline]
    pub fn for_each_read(mut self, visit: impl FnMut(Register)) {
        self.map_operands(visiting(visit));
    }

    /// Whether it only computes its result, and could do that anywhere without a fault.
    #[inline]
    pub fn is_pure(self) -> bool {
        match self {
            Self::Binary {
                operator, right, ..
            } => !operator.may_fault(right),
            Self::Load { element, .. } => element.is_safe,
            Self::Copy { .. } | Self::Address { .. } => true,
            _ => false,
        }
    }

    /// The array that it loads from, stores to or takes the address of.
    pub fn array(self) -> Option<Array> {
        match self {
            Self::Load { element, .. } | Self::Store { element, .. } => Some(element.array),
            Self::Address { array, .. } => Some(array),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        comparison: Comparison,
        left: Operand,
        right: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Halt,
    /// Faults with a division by zero, on a machine whose own division would not.
    Trap,
}

impl Terminator {
    #[inline]
    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match *self {
            Self::Jump(target) => smallvec![target],
            Self::Branch {
                then, otherwise, ..
            } => SmallVec::from_buf([then, otherwise]),
            Self::Halt | Self::Trap => SmallVec::new(),
        }
    }

    /// Replaces each block that it leads to.
    pub fn retarget(&mut self, mut replacement: impl FnMut(BlockId) -> BlockId) {
        match self {
            Self::Jump(target) => *target = replacement(*target),
            Self::Branch {
                then, otherwise, ..
            } => {
                *then = replacement(*then);
                *otherwise = replacement(*otherwise);
            }
            Self::Halt | Self::Trap => {}
        }
    }

    /// For a branch: the comparison that is known to hold on its way to a successor.
    pub fn condition_towards(self, successor: BlockId) -> Option<(Comparison, Operand, Operand)> {
        let Self::Branch {
            comparison,
            left,
            right,
            then,
            otherwise,
        } = self
        else {
            return None;
        };
        if then == otherwise {
            // Both outcomes lead there, so arriving tells nothing.
            None
        } else if successor == then {
            Some((comparison, left, right))
        } else {
            Some((comparison.negated(), left, right))
        }
    }

    /// Makes a branch into a jump, given whether its comparison holds.
    pub fn decide(&mut self, holds: bool) {
        if let Self::Branch {
            then, otherwise, ..
        } = *self
        {
            *self = Self::Jump(if holds { then } else { otherwise });
        }
    }

    /// Replaces each operand.
    #[inline]
    pub fn map_operands(&mut self, mut replacement: impl FnMut(Operand) -> Operand) {
        if let Self::Branch { left, right, .. } = self {
            *left = replacement(*left);
            *right = replacement(*right);
        }
    }

    #[inline]
    pub fn for_each_read(mut self, visit: impl FnMut(Register)) {
        self.map_operands(visiting(visit));
    }
}

/// A replacement that changes nothing, and shows each register to `visit`.
#[inline]
fn visiting(mut visit: impl FnMut(Register)) -> impl FnMut(Operand) -> Operand {
    move |operand| {
        if let Operand::Register(register) = operand {
            visit(register);
        }
        operand
    }
}
