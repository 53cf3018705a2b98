//! Turns subscripts into addresses, by the textbook's `start + subscript * stride`. Doing that in
//! the IR lets the optimiser share the arithmetic and move it out of loops.
//!
//! ```text
//! before          after, for RV32IM
//! L0:             L0:
//!     x = v[i]        %2 = address of v
//!                     %3 = i * 4
//!                     %4 = %2 + %3
//!                     x = v[at %4]
//!     halt            halt
//! ```

use crate::ir::Operand::Constant;
use crate::ir::Operator::{Add, Multiply};
use crate::ir::{Action, Addressing, BlockId, Element, Instruction, Program};
use crate::source::Span;

pub fn work_out(program: &mut Program, addressing: &Addressing) {
    program.stride = Some(addressing.stride);
    for id in program.block_ids() {
        let instructions = &program.blocks[id].instructions;
        if instructions
            .iter()
            .any(|each| each.action.array().is_some())
        {
            work_out_in_block(program, id, addressing);
        }
    }
}

fn work_out_in_block(program: &mut Program, id: BlockId, addressing: &Addressing) {
    let old = std::mem::take(&mut program.blocks[id].instructions);
    // One address usually takes three instructions.
    program.blocks[id].instructions.reserve_exact(old.len() + 3);
    for mut instruction in old {
        if let Action::Load { element, .. } | Action::Store { element, .. } =
            &mut instruction.action
        {
            append_address(program, id, instruction.span, element, addressing);
        }
        program.blocks[id].instructions.push(instruction);
    }
}

/// Makes `element` refer to `start + (base + offset) * stride`, with the parts that never change
/// added up first.
fn append_address(
    program: &mut Program,
    id: BlockId,
    span: Span,
    element: &mut Element,
    addressing: &Addressing,
) {
    // Split the subscript into a part that varies and a number of elements that is fixed.
    let mut varying = element.base;
    let mut fixed = element.offset;
    if let Constant(index) = varying {
        varying = Constant(0);
        fixed = fixed.wrapping_add(index);
    }

    // Where the array starts is either up to the assembler, or one more fixed part.
    let mut start = Constant(0);
    if addressing.has_labels {
        let to = program.new_register();
        let action = Action::Address {
            to,
            array: element.array,
        };
        program.blocks[id]
            .instructions
            .push(Instruction { action, span });
        start = to.into();
    } else {
        fixed = fixed.wrapping_add(program.symbols.array_start(element.array));
    }

    // The load or store adds the fixed part itself, if it can.
    let offset = fixed.wrapping_mul(addressing.stride);
    if addressing.offsets.contains(&offset) {
        element.offset = offset;
    } else {
        element.offset = 0;
        start = program.append_binary(id, span, Add, start, Constant(offset));
    }

    let scaled = program.append_binary(id, span, Multiply, varying, Constant(addressing.stride));
    element.base = program.append_binary(id, span, Add, start, scaled);
}
