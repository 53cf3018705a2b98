//! What a machine can do in one instruction, in the IR's own terms.

use std::ops::RangeInclusive;

use super::{Comparison, Operand, Operator};

pub trait Abilities: Sync {
    /// Whether the operator can be selected. The others are expanded first.
    fn has(&self, operator: Operator) -> bool;

    /// Whether a comparison with this right operand can be selected as a branch, and its negation
    /// too.
    fn has_branch(&self, _comparison: Comparison, _right: Operand) -> bool {
        true
    }

    fn addressing(&self) -> Addressing;

    /// Whether a constant must be put in a register before it can be used in this way.
    fn needs_register(&self, value: i32, used_as: Use) -> bool;

    /// Whether programs are marked on their length and their registers too, and not only on the
    /// instructions executed.
    fn is_marked_on_size(&self) -> bool {
        false
    }

    /// Whether one instruction prints a whole text.
    fn has_strings(&self) -> bool {
        false
    }
}

/// What an operand is for.
#[derive(Clone, Copy)]
pub enum Use {
    RightOf(Operator),
    /// On the right of a branch's comparison.
    Bound,
    Other,
}

/// How loads and stores find an element.
pub struct Addressing {
    /// How far apart two elements are.
    pub stride: i32,
    /// Whether the assembler places the arrays. If not, they lie end to end from address 0.
    pub has_labels: bool,
    /// What an instruction can add to its base register.
    pub offsets: RangeInclusive<i32>,
}
