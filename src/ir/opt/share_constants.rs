//! Constant hoisting. A constant that no instruction can hold has to be put in a register. For
//! those in a loop, this does that once, before the outermost loop around them.
//!
//! ```text
//! program: int i; read(i); do i = i * 3; while (i);
//! target:  rv32
//! first:   simplify, dead
//! pass:    share-constants
//!
//! before                                    after
//! L0:                                       L0:
//!     read i.3                                  read i.3
//!     goto L1                                   %5 = 3
//! L1:                                           goto L1
//!     i.2 = phi(i.3 from L0, %1 from L2)    L1:
//!     %1 = i.2 * 3                              i.2 = phi(i.3 from L0, %1 from L2)
//!     goto L2                                   %1 = i.2 * %5
//! L2:                                           goto L2
//!     if %1 != 0 goto L1 else L3            L2:
//! L3:                                           if %1 != 0 goto L1 else L3
//!     halt                                  L3:
//!                                               halt
//! ```
//!
//! RV32IM cannot multiply by a constant, but it has a register that is always 0.
//!
//! The pass must come after those that propagate constants, which would undo it.

use rustc_hash::FxHashMap;

use super::{MOST_BEFORE_A_LOOP, append, ssa};
use crate::ir::analysis::Loops;
use crate::ir::{Abilities, Action, BlockId, Operand, Program, Register, Terminator, Use};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    if !ssa::enter(program) {
        return;
    }
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let mut sharing = Sharing {
        program,
        machine,
        registers: FxHashMap::default(),
    };

    for block in sharing.program.block_ids() {
        if let Some(outermost) = loops.around(block).last()
            && let Some(preheader) = loops.all[outermost].preheader
        {
            sharing.share_in_block(block, preheader);
        }
    }
}

struct Sharing<'a> {
    program: &'a mut Program,
    machine: &'a dyn Abilities,
    /// For each preheader, the constants that it loads, with the register that holds each.
    registers: FxHashMap<BlockId, FxHashMap<i32, Register>>,
}

impl Sharing<'_> {
    fn share_in_block(&mut self, block: BlockId, preheader: BlockId) {
        // They are taken out for the time being, since sharing adds to the program.
        let mut instructions = std::mem::take(&mut self.program.blocks[block].instructions);
        for instruction in &mut instructions {
            match &mut instruction.action {
                Action::Binary {
                    operator,
                    left,
                    right,
                    ..
                } => {
                    self.share(left, Use::Other, preheader);
                    self.share(right, Use::RightOf(*operator), preheader);
                }
                Action::Store { value, .. } => self.share(value, Use::Other, preheader),
                _ => {}
            }
        }
        self.program.blocks[block].instructions = instructions;

        let mut terminator = self.program.blocks[block].terminator;
        if let Terminator::Branch { right, .. } = &mut terminator {
            self.share(right, Use::Bound, preheader);
        }
        self.program.blocks[block].terminator = terminator;
    }

    /// If an operand is a constant that needs a register, replaces it by one that the preheader
    /// loads.
    fn share(&mut self, operand: &mut Operand, used_as: Use, preheader: BlockId) {
        if let Operand::Constant(value) = *operand
            && self.machine.needs_register(value, used_as)
            && let Some(register) = self.register_for(value, preheader)
        {
            *operand = Operand::Register(register);
        }
    }

    /// Gives `None` if the preheader has no room for another constant.
    fn register_for(&mut self, value: i32, preheader: BlockId) -> Option<Register> {
        let loaded = self.registers.entry(preheader).or_default();
        if let Some(&register) = loaded.get(&value) {
            return Some(register);
        }
        if loaded.len() == MOST_BEFORE_A_LOOP {
            return None;
        }
        let to = self.program.new_register();
        let from = Operand::Constant(value);
        append(self.program, preheader, Action::Copy { to, from });
        loaded.insert(value, to);
        Some(to)
    }
}
