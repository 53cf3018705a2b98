//! Turns subscripts into addresses. Doing that in the IR lets the optimiser share the arithmetic and move it out of loops.

use crate::ir::Operand::Constant;
use crate::ir::{Action, Addressing, BlockId, Element, Instruction, Operator, Program};
use crate::source::Span;

pub fn work_out(program: &mut Program, addressing: &Addressing) {
    program.stride = Some(addressing.stride);
    for id in program.block_ids() {
        let instructions = &mut program.blocks[id].instructions;
        if instructions
            .iter()
            .any(|instruction| instruction.action.array().is_some())
        {
            for mut instruction in
                std::mem::replace(instructions, Vec::with_capacity(instructions.len() + 3))
            {
                if let Action::Load { element, .. } | Action::Store { element, .. } =
                    &mut instruction.action
                {
                    append_address(program, id, instruction.span, element, addressing);
                }
                program.blocks[id].instructions.push(instruction);
            }
        }
    }
}

/// `start + (base + offset) * stride`, with the parts that never change added up first.
fn append_address(
    program: &mut Program,
    id: BlockId,
    span: Span,
    element: &mut Element,
    addressing: &Addressing,
) {
    let (variable, fixed) = match element.base {
        Constant(index) => (Constant(0), index.wrapping_add(element.offset)),
        variable => (variable, element.offset),
    };
    let (mut start, fixed) = if addressing.has_labels {
        let to = program.new_register();
        program.blocks[id].instructions.push(Instruction {
            action: Action::Address {
                to,
                array: element.array,
            },
            span,
        });
        (to.into(), fixed)
    } else {
        (
            Constant(0),
            fixed.wrapping_add(program.symbols.array_start(element.array)),
        )
    };
    element.offset = fixed.wrapping_mul(addressing.stride);
    if !addressing.offsets.contains(&element.offset) {
        start = program.append_binary(
            id,
            span,
            Operator::Add,
            start,
            Constant(std::mem::take(&mut element.offset)),
        );
    }
    let scaled = program.append_binary(
        id,
        span,
        Operator::Multiply,
        variable,
        Constant(addressing.stride),
    );
    element.base = program.append_binary(id, span, Operator::Add, start, scaled);
}
