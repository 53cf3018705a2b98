//! Instruction selection. This file walks the IR and lays out its branches; each machine's file picks the instructions.

pub mod mace;

use super::assembly::Syntax;
use super::code::{Code, Instruction, MachineRegister, Opcode, Operand, Reg, Role, VirtualRegister};
use crate::ir::{self, Action, BlockId, Comparison, Operator, Program, SymbolKind, Terminator};
use crate::source::Span;

/// All that the back end needs to know about one machine.
pub trait Backend: Sync {
    /// Whether [`Self::action`] can select the operator. `expand` rewrites the others first.
    fn has(&self, operator: Operator) -> bool;

    fn action(&self, out: &mut Selection, action: Action);

    /// Goes to `target` if the comparison holds, and otherwise falls through.
    fn branch(
        &self,
        out: &mut Selection,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
        target: BlockId,
    );

    fn jump(&self, out: &mut Selection, target: BlockId);

    fn halt(&self, out: &mut Selection);

    /// Puts any 32-bit value in a register, without using another.
    fn load_constant(&self, out: &mut Selection, to: Reg, value: i32);

    /// The registers that allocation may hand out, best first.
    fn registers(&self) -> Vec<MachineRegister>;

    /// One instruction, which has no other effect that the code around it could notice.
    fn reload(&self, out: &mut Selection, to: Reg, slot: VirtualRegister);

    /// One instruction, like [`Self::reload`].
    fn spill(&self, out: &mut Selection, from: Reg, slot: VirtualRegister);

    fn syntax(&self) -> &Syntax;
}

pub fn select(program: &Program, backend: &dyn Backend) -> Code {
    let mut out = Selection::new(program);
    out.code.blocks.reserve_exact(program.blocks.len());
    // Variables come first, as in ACSE. The other registers are numbered as they appear.
    for symbol in program.symbols.iter() {
        if let SymbolKind::Variable { register, .. } = symbol.kind {
            out.register(register);
        }
    }
    for id in program.block_ids() {
        let block = &program.blocks[id];
        for instruction in &block.instructions {
            out.span = instruction.span;
            backend.action(&mut out, instruction.action);
        }
        out.span = block.terminator_span;
        leave_block(&mut out, backend, block.terminator, BlockId::new(id.index() + 1));
        out.code.end_block(block.terminator.successors());
    }
    out.code
}

/// No jump is needed to reach `next`, the block that is laid out after this one.
fn leave_block(out: &mut Selection, backend: &dyn Backend, terminator: Terminator, next: BlockId) {
    match terminator {
        Terminator::Halt => backend.halt(out),
        Terminator::Jump(target) if target == next => {}
        Terminator::Jump(target) => backend.jump(out, target),
        Terminator::Branch { comparison, left, right, then, otherwise } if then == next => {
            backend.branch(out, comparison.negated(), left, right, otherwise);
        }
        Terminator::Branch { comparison, left, right, then, otherwise } => {
            backend.branch(out, comparison, left, right, then);
            leave_block(out, backend, Terminator::Jump(otherwise), next);
        }
    }
}

/// The code being made, which a [`Backend`] adds to.
pub struct Selection {
    pub code: Code,
    /// What new instructions get.
    pub span: Span,
    pub role: Role,
    virtual_registers: Vec<Option<VirtualRegister>>,
}

impl Selection {
    pub fn new(program: &Program) -> Self {
        let virtual_registers = vec![None; program.register_count];
        Self { code: Code::default(), span: Span::default(), role: Role::Ordinary, virtual_registers }
    }

    /// The virtual register that stands for an IR register.
    pub fn register(&mut self, register: ir::Register) -> Reg {
        Reg::Virtual(*self.virtual_registers[register].get_or_insert_with(|| {
            self.code.origins.push(Some(register));
            VirtualRegister::new(self.code.origins.len() - 1)
        }))
    }

    pub fn temporary(&mut self) -> Reg {
        self.code.origins.push(None);
        Reg::Virtual(VirtualRegister::new(self.code.origins.len() - 1))
    }

    pub fn emit<const COUNT: usize>(&mut self, opcode: impl Into<Opcode>, given: [Operand; COUNT]) {
        let operands = std::array::from_fn(|index| given.get(index).copied().unwrap_or(Operand::Absent));
        self.code.instructions.push(Instruction { opcode: opcode.into(), operands, role: self.role, span: self.span });
    }

    /// Emits an instruction that only copies a register, which allocation may make needless.
    pub fn emit_move<const COUNT: usize>(&mut self, opcode: impl Into<Opcode>, operands: [Operand; COUNT]) {
        let role = std::mem::replace(&mut self.role, Role::Move);
        self.emit(opcode, operands);
        self.role = role;
    }

    /// What has been selected for the current block.
    pub fn block_so_far(&self) -> &[Instruction] {
        &self.code.instructions[self.code.open_block_start()..]
    }
}
