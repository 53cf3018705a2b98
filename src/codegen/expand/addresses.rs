//! Turns subscripts into addresses. Doing that in the IR lets the optimiser share the arithmetic and move it out of loops.

use crate::ir::Operand::{self, Constant};
use crate::ir::{Action, Addressing, Element, Instruction, Operator, Program};
use crate::source::Span;

pub fn work_out(program: &mut Program, addressing: &Addressing) {
    program.stride = Some(addressing.stride);
    for id in program.block_ids() {
        if program.blocks[id].instructions.iter().all(|instruction| instruction.action.array().is_none()) {
            continue;
        }
        let original = std::mem::take(&mut program.blocks[id].instructions);
        let mut code = Code { program, instructions: Vec::with_capacity(original.len() + 2), span: Span::default() };
        for mut instruction in original {
            if let Action::Load { element, .. } | Action::Store { element, .. } = &mut instruction.action {
                code.span = instruction.span;
                code.address(element, addressing);
            }
            code.instructions.push(instruction);
        }
        program.blocks[id].instructions = code.instructions;
    }
}

/// The new instructions of one block.
struct Code<'a> {
    program: &'a mut Program,
    instructions: Vec<Instruction>,
    span: Span,
}

impl Code<'_> {
    /// `start + (base + offset) * stride`, with the parts that never change added up first.
    fn address(&mut self, element: &mut Element, addressing: &Addressing) {
        let (variable, fixed) = match element.base {
            Constant(index) => (Constant(0), index.wrapping_add(element.offset)),
            variable => (variable, element.offset),
        };
        let (mut start, fixed) = if addressing.has_labels {
            let to = self.program.new_register();
            self.emit(Action::Address { to, array: element.array });
            (to.into(), fixed)
        } else {
            (Constant(0), fixed.wrapping_add(self.program.symbols.array_start(element.array)))
        };
        element.offset = fixed.wrapping_mul(addressing.stride);
        if !addressing.offsets.contains(&element.offset) {
            start = self.binary(Operator::Add, start, Constant(std::mem::take(&mut element.offset)));
        }
        let scaled = self.binary(Operator::Multiply, variable, Constant(addressing.stride));
        element.base = self.binary(Operator::Add, start, scaled);
    }

    fn binary(&mut self, operator: Operator, left: Operand, right: Operand) -> Operand {
        match (operator, left, right) {
            (Operator::Add, Constant(0), only)
            | (Operator::Add, only, Constant(0))
            | (Operator::Multiply, only, Constant(1))
            | (Operator::Multiply, only @ Constant(0), _) => only,
            _ => {
                let to = self.program.new_register();
                self.emit(Action::Binary { to, operator, left, right });
                to.into()
            }
        }
    }

    fn emit(&mut self, action: Action) {
        self.instructions.push(Instruction { action, span: self.span });
    }
}
