//! An instruction reaches only so far. Once the code is complete, this rewrites those that might
//! not reach. For branches, textbooks call that branch relaxation:
//!
//! ```text
//! before               after, if L9 is too far for a branch
//! beq s0, s1, L9       bne s0, s1, 1f
//!                      j L9
//!                      1:
//! ```

use super::{ZERO, branch_if, fixed};
use crate::codegen::code::Operand::{Block, Immediate, Landing, Read, Slot, Through, Write};
use crate::codegen::code::{Code, Instruction, Opcode, Reg, Role};
use crate::ir::BlockId;
use crate::machine::rv32::Opcode::{Jalr, Lw, Sw};
use crate::machine::rv32::{Format, Pseudo, Register, is_small};
use crate::source::Span;

/// Points at the first spill slot.
const SLOTS: Reg = fixed(Register::GP);
/// Holds a far address for the length of one instruction.
const FAR: Reg = fixed(Register::T6);

/// The longest form of a branch: the opposite branch, the two instructions of `la`, and `jalr`.
const LONGEST_BRANCH_BYTES: i64 = 16;

/// A slot near `gp` takes one instruction to reach. The others are reached by label, which takes
/// two.
pub fn address_slots(code: &mut Code) {
    let Some(slots @ [first, ..]) = code.slots.as_deref() else {
        return;
    };
    for instruction in &mut code.instructions {
        let Some(slot) = instruction.slot() else {
            continue;
        };
        let offset = 4 * slots.partition_point(|&other| other < slot) as i32;
        if is_small(offset) {
            instruction.operands[1] = Through(SLOTS, offset);
        } else if instruction.opcode == Sw.into() {
            // A load can work the address out in its own result. A store needs another register.
            instruction.operands[2] = Write(FAR);
        }
    }

    let operands = [Write(SLOTS), Slot(*first)];
    let point_at_slots = Instruction::new(Pseudo::La, operands, Role::Initialise, Span::default());
    code.prepend(&[point_at_slots]);
}

/// Distances are judged as if every branch had its longest form, so one pass settles them all.
pub fn lengthen_branches(code: &mut Code) {
    let starts = block_starts(code);
    let mut here = 0;
    code.replace_each(|instruction, new| {
        here += most_bytes(&instruction);
        match instruction.target() {
            Some(target) => reach_target(instruction, target, starts[target] - here, new),
            None => new.push(instruction),
        }
    });
}

/// The address of each block, if every instruction has its longest form.
fn block_starts(code: &Code) -> Vec<i64> {
    let mut starts = Vec::with_capacity(code.blocks.len());
    let mut address = 0;
    for block in code.block_ids() {
        starts.push(address);
        for instruction in code.instructions_of(block) {
            address += most_bytes(instruction);
        }
    }
    starts
}

/// Adds a branch or a jump to `new`, in a form that reaches its target.
fn reach_target(
    instruction: Instruction,
    target: BlockId,
    distance: i64,
    new: &mut Vec<Instruction>,
) {
    // The distance is from the end of the longest form, and the jump may be anywhere within that.
    let distance = distance.abs() + LONGEST_BRANCH_BYTES;
    if distance < Format::Branch.reach() {
        new.push(instruction);
        return;
    }

    let Instruction { role, span, .. } = instruction;
    // A branch becomes a jump, which the opposite branch skips.
    let opposite = match instruction.opcode {
        Opcode::Rv32(branch) => branch_if(branch.comparison().0.negated()),
        _ => None,
    };
    if let Some(opposite) = opposite {
        let [left, right, _] = instruction.operands;
        new.push(Instruction::new(
            opposite,
            [left, right, Landing],
            role,
            span,
        ));
    }

    if distance < Format::Jump.reach() {
        new.push(Instruction::new(Pseudo::J, [Block(target)], role, span));
    } else {
        let load_address = [Write(FAR), Block(target)];
        new.push(Instruction::new(Pseudo::La, load_address, role, span));
        let jump_there = [Write(ZERO), Read(FAR), Immediate(0)];
        new.push(Instruction::new(Jalr, jump_there, role, span));
    }

    if opposite.is_some() {
        new.push(Instruction::new(Opcode::Landing, [], role, span));
    }
}

/// The most that an instruction can take once it is assembled.
fn most_bytes(instruction: &Instruction) -> i64 {
    if instruction.role == Role::Elided {
        return 0;
    }
    if instruction.target().is_some() {
        return LONGEST_BRANCH_BYTES;
    }
    match (instruction.opcode, instruction.operands[1]) {
        (Opcode::Rv32Pseudo(Pseudo::Li), Immediate(value)) if is_small(value) => 4,
        (Opcode::Rv32Pseudo(_), _) | (Opcode::Rv32(Lw | Sw), Slot(_)) => 8,
        _ => 4,
    }
}
