//! The binary operators of the IR and their exact meaning, which the evaluator and constant folding
//! share.

use super::{Comparison, Operand};

/// An operation on two 32-bit two's complement integers. Arithmetic wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// The sum.
    Add,
    /// The left less the right.
    Subtract,
    /// The low 32 bits of the product.
    Multiply,
    /// Rounds toward zero. A zero divisor is a fault, and the minimum over -1 is the minimum.
    Divide,
    /// What [`Self::Divide`] leaves, with the sign of the left. A zero divisor is a fault.
    Remainder,
    /// [`Self::Divide`], where the minimum over -1 is known not to occur. Some machines fault on
    /// that.
    DivideWithoutOverflow,
    /// [`Self::Divide`] as RISC-V has it, which never faults: a zero divisor gives -1.
    DivideTotal,
    /// [`Self::Remainder`] as RISC-V has it, which never faults: a zero divisor gives the left.
    RemainderTotal,
    /// And, bit by bit.
    And,
    /// Or, bit by bit.
    Or,
    /// Exclusive or, bit by bit.
    Xor,
    /// An amount below 0 acts as 0, and one above 31 gives 0.
    ShiftLeft,
    /// Copies the sign. An amount below 0 acts as 0, and one above 31 as 31.
    ShiftRight,
    /// [`Self::ShiftLeft`] by the low five bits of the amount.
    ShiftLeftModulo,
    /// [`Self::ShiftRight`] by the low five bits of the amount.
    ShiftRightModulo,
    /// 1 if neither is 0, else 0.
    LogicalAnd,
    /// 0 if both are 0, else 1.
    LogicalOr,
    /// 1 if the comparison holds, else 0.
    Compare(Comparison),
}

impl Operator {
    /// The result, or `None` for a division by zero.
    pub(crate) fn apply(self, left: i32, right: i32) -> Option<i32> {
        Some(match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide | Self::DivideWithoutOverflow | Self::Remainder if right == 0 => {
                return None;
            }
            Self::DivideTotal if right == 0 => -1,
            Self::RemainderTotal if right == 0 => left,
            Self::Divide | Self::DivideWithoutOverflow | Self::DivideTotal => {
                left.wrapping_div(right)
            }
            Self::Remainder | Self::RemainderTotal => left.wrapping_rem(right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left.unbounded_shl(right.max(0) as u32),
            Self::ShiftRight => left >> right.clamp(0, 31),
            Self::ShiftLeftModulo => left << (right & 31),
            Self::ShiftRightModulo => left >> (right & 31),
            Self::LogicalAnd => (left != 0 && right != 0).into(),
            Self::LogicalOr => (left != 0 || right != 0).into(),
            Self::Compare(comparison) => comparison.holds(left, right).into(),
        })
    }

    /// Whether it might fault with this right operand, wherever it is put.
    pub(crate) fn may_fault(self, right: Operand) -> bool {
        let divisor = right.as_constant();
        match self {
            Self::Divide | Self::Remainder => matches!(divisor, None | Some(0)),
            // That it does not overflow may be true only where it stands.
            Self::DivideWithoutOverflow => matches!(divisor, None | Some(0 | -1)),
            _ => false,
        }
    }

    /// Whether a run of it may be regrouped and reordered.
    pub(crate) fn is_associative(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Multiply | Self::And | Self::Or | Self::Xor
        )
    }

    /// The operator that gives the same result with the operands swapped, if there is one.
    pub(crate) fn mirrored(self) -> Option<Self> {
        match self {
            Self::Add
            | Self::Multiply
            | Self::And
            | Self::Or
            | Self::Xor
            | Self::LogicalAnd
            | Self::LogicalOr => Some(self),
            Self::Compare(comparison) => Some(Self::Compare(comparison.mirrored())),
            _ => None,
        }
    }

    /// The same operation with a constant operand on the right, where instructions take one, if
    /// that can be done.
    pub(crate) fn with_constant_on_the_right(
        self,
        left: Operand,
        right: Operand,
    ) -> (Self, Operand, Operand) {
        match (left, right, self.mirrored()) {
            (Operand::Constant(_), Operand::Register(_), Some(mirrored)) => (mirrored, right, left),
            _ => (self, left, right),
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide | Self::DivideWithoutOverflow => "/",
            Self::Remainder => "%",
            Self::DivideTotal => "div",
            Self::RemainderTotal => "rem",
            Self::ShiftLeftModulo => "sll",
            Self::ShiftRightModulo => "sra",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::LogicalAnd => "&&",
            Self::LogicalOr => "||",
            Self::Compare(comparison) => comparison.symbol(),
        }
    }
}
