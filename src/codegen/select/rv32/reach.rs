//! An instruction reaches only so far. Once the code is complete, this rewrites those that might not reach.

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

/// A slot near `gp` takes one instruction to reach. The others are reached by label, which takes two.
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
            instruction.operands[2] = Write(FAR);
        }
    }
    code.prepend(&[Instruction::new(
        Pseudo::La,
        [Write(SLOTS), Slot(*first)],
        Role::Initialise,
        Span::default(),
    )]);
}

/// Distances are judged as if every branch had its longest form, so one pass settles them all.
pub fn lengthen_branches(code: &mut Code) {
    let mut total = 0;
    let mut start_of = |block: BlockId| {
        let length: i64 = code.instructions_of(block).iter().map(most_bytes).sum();
        total += length;
        total - length
    };
    let starts: Vec<i64> = code.block_ids().map(&mut start_of).collect();
    let mut here = 0;
    code.replace_each(|instruction, new| {
        here += most_bytes(&instruction);
        let reaches =
            |format: Format, target: BlockId| (starts[target] - here).abs() + 16 < format.reach();
        let Some(target) = instruction
            .target()
            .filter(|&target| !reaches(Format::Branch, target))
        else {
            return new.push(instruction);
        };
        let Instruction {
            opcode,
            operands: [left, right, _],
            role,
            span,
        } = instruction;
        let opposite = if let Opcode::Rv32(branch) = opcode {
            branch_if(branch.comparison().0.negated())
        } else {
            None
        };
        new.extend(
            opposite.map(|opposite| Instruction::new(opposite, [left, right, Landing], role, span)),
        );
        if reaches(Format::Jump, target) {
            new.push(Instruction::new(Pseudo::J, [Block(target)], role, span));
        } else {
            new.push(Instruction::new(
                Pseudo::La,
                [Write(FAR), Block(target)],
                role,
                span,
            ));
            new.push(Instruction::new(
                Jalr,
                [Write(ZERO), Read(FAR), Immediate(0)],
                role,
                span,
            ));
        }
        new.extend(opposite.map(|_| Instruction::new(Opcode::Landing, [], role, span)));
    });
}

fn most_bytes(instruction: &Instruction) -> i64 {
    match (instruction.opcode, instruction.operands[1]) {
        _ if instruction.role == Role::Elided => 0,
        _ if instruction.target().is_some() => 16,
        (Opcode::Rv32Pseudo(Pseudo::Li), Immediate(value)) if is_small(value) => 4,
        (Opcode::Rv32Pseudo(_), _) | (Opcode::Rv32(Lw | Sw), Slot(_)) => 8,
        _ => 4,
    }
}
