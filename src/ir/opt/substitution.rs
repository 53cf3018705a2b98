//! Replaces registers by the operands that they are known to equal, in SSA form.
//!
//! A pass notes each replacement as it finds it, and has them all made in one sweep at its end.

use crate::ir::{Operand, Program, Register};

/// Registers that have been found to equal other operands, and so are not needed.
pub struct Substitution {
    replacements: Vec<Option<Operand>>,
    is_empty: bool,
}

impl Substitution {
    pub fn new(program: &Program) -> Self {
        Self {
            replacements: vec![None; program.register_count],
            is_empty: true,
        }
    }

    /// Notes that `value` is to stand for `register`. The caller removes what assigns `register`.
    pub fn set(&mut self, register: Register, value: Operand) {
        self.replacements[register] = Some(self.get(value));
        self.is_empty = false;
    }

    /// What stands for an operand. That is the operand itself, if nothing replaces it.
    #[inline]
    pub fn get(&self, mut operand: Operand) -> Operand {
        // A replacement may itself have been replaced since.
        while let Operand::Register(register) = operand
            && let Some(replacement) = self.replacements[register]
        {
            operand = replacement;
        }
        operand
    }

    #[inline]
    pub fn replaces(&self, register: Register) -> bool {
        self.replacements[register].is_some()
    }

    /// Makes the replacements in every operand of the program.
    pub fn apply(self, program: &mut Program) {
        if self.is_empty {
            return;
        }
        for block in &mut program.blocks {
            block.map_operands(|operand| self.get(operand));
        }
    }
}
