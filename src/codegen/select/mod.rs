//! Instruction selection. This file walks the IR and lays out its branches; each machine's file
//! picks the instructions, and opens with an example.
//!
//! The method is macro expansion: each IR instruction becomes a few of the machine's, whatever is
//! around it. In optimised code, [`Selection::take_back`] lets a machine merge two of them.

pub mod jouette;
pub mod mace;
pub mod rv32;
#[cfg(test)]
mod tests;
pub mod umachine;

use rustc_hash::FxHashMap;

use super::assembly::{Printer, Syntax};
use super::code::{
    Code, Instruction, MachineRegister, Opcode, Operand, Reg, Role, VirtualRegister,
};
use crate::ir::analysis::single_uses;
use crate::ir::{
    self, Abilities, Action, BlockId, Comparison, Program, SymbolKind, Terminator, Text,
};
use crate::source::{Diagnostic, Span};

/// All that the back end needs to know about one machine.
pub trait Backend: Abilities {
    /// If not, `expand` adds code that clears the arrays.
    fn memory_starts_at_zero(&self) -> bool {
        true
    }

    /// Selects the instructions for one instruction of the IR.
    fn action(&self, out: &mut Selection<'_>, action: Action);

    /// Selects `to = from`.
    fn copy(&self, out: &mut Selection<'_>, to: ir::Register, from: ir::Operand) {
        match from {
            ir::Operand::Constant(value) => {
                let to = out.register(to);
                self.load_constant(out, to, value);
            }
            ir::Operand::Register(from) => {
                let from = out.register(from);
                let to = out.register(to);
                self.move_register(out, to, from);
            }
        }
    }

    /// Copies a register, by way of [`Selection::emit_move`].
    fn move_register(&self, out: &mut Selection<'_>, to: Reg, from: Reg);

    /// Goes to `target` if the comparison holds, and otherwise falls through.
    fn branch(
        &self,
        out: &mut Selection<'_>,
        comparison: Comparison,
        left: ir::Operand,
        right: ir::Operand,
        target: BlockId,
    );

    fn jump(&self, out: &mut Selection<'_>, target: BlockId);

    fn halt(&self, out: &mut Selection<'_>);

    /// Faults with a division by zero.
    fn trap(&self, _out: &mut Selection<'_>) {
        unreachable!("a machine whose division faults needs no trap");
    }

    /// Why the machine cannot do an action, if no expansion would help.
    fn refusal(&self, _action: Action, _program: &Program) -> Option<&'static str> {
        None
    }

    /// Puts any 32-bit value in a register, without using another.
    fn load_constant(&self, out: &mut Selection<'_>, to: Reg, value: i32);

    /// A register that always holds 0.
    fn zero_register(&self) -> Option<Reg> {
        None
    }

    /// A register that holds an operand. A constant is loaded into a new one.
    fn in_register(&self, out: &mut Selection<'_>, operand: ir::Operand) -> Reg {
        let value = match operand {
            ir::Operand::Register(register) => return out.register(register),
            ir::Operand::Constant(value) => value,
        };
        if value == 0
            && let Some(zero) = self.zero_register()
        {
            return zero;
        }
        let register = out.temporary();
        self.load_constant(out, register, value);
        register
    }

    /// The registers that allocation may hand out, best first. A machine with no limit gives as
    /// many as are `wanted`.
    fn registers(&self, program: &Program, wanted: usize) -> Vec<MachineRegister>;

    /// Loads a register from a spill slot, or stores it there, with no other effect that the code
    /// around could notice.
    fn transfer(&self, _out: &mut Selection<'_>, _register: Operand, _slot: VirtualRegister) {
        unreachable!("a machine with as many registers as are wanted never spills");
    }

    /// Mends whatever depends on where things ended up, once registers are allocated.
    fn finish(&self, _code: &mut Code) {}

    /// The error for code that the machine has no room for, given what `--memory` says.
    fn shortage(&self, _printer: &Printer<'_>, _memory: Option<usize>) -> Option<Diagnostic> {
        None
    }

    fn syntax(&self) -> &Syntax;
}

pub fn select(program: &Program, backend: &dyn Backend, is_optimised: bool) -> Code {
    let mut out = Selection::new(program);
    if is_optimised {
        out.code.is_optimised = true;
        out.is_single_use = single_uses(program);
    }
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
            match instruction.action {
                Action::ShowSubscript { to, index, .. } => {
                    show_subscript(&mut out, backend, to, index)
                }
                action => backend.action(&mut out, action),
            }
        }
        out.span = block.terminator_span;
        let next = BlockId::new(id.index() + 1);
        leave_block(&mut out, backend, block.terminator, next);
        out.code.end_block(block.terminator.successors());
    }
    out.code
}

/// A copy, whose last instruction is marked so that `run --check` can find it.
fn show_subscript(
    out: &mut Selection<'_>,
    backend: &dyn Backend,
    to: ir::Register,
    index: ir::Operand,
) {
    backend.copy(out, to, index);
    let last = out.code.instructions.last_mut();
    last.expect("a copy is at least one instruction").role = Role::Subscript;
}

/// No jump is needed to reach `next`, the block that is laid out after this one. Of two other
/// blocks, the earlier gets the branch, since that is the way round a loop.
fn leave_block(
    out: &mut Selection<'_>,
    backend: &dyn Backend,
    terminator: Terminator,
    next: BlockId,
) {
    match terminator {
        Terminator::Halt => backend.halt(out),
        Terminator::Trap => backend.trap(out),
        Terminator::Jump(target) => go_to(out, backend, target, next),
        Terminator::Branch {
            comparison,
            left,
            right,
            then,
            otherwise,
        } => {
            if then == next || (otherwise != next && otherwise < then) {
                backend.branch(out, comparison.negated(), left, right, otherwise);
                go_to(out, backend, then, next);
            } else {
                backend.branch(out, comparison, left, right, then);
                go_to(out, backend, otherwise, next);
            }
        }
    }
}

fn go_to(out: &mut Selection<'_>, backend: &dyn Backend, target: BlockId, next: BlockId) {
    if target != next {
        backend.jump(out, target);
    }
}

/// The code being made, which a [`Backend`] adds to.
pub struct Selection<'a> {
    pub program: &'a Program,
    pub code: Code,
    /// What new instructions get.
    pub span: Span,
    pub role: Role,
    virtual_registers: Vec<Option<VirtualRegister>>,
    /// For a machine that keeps texts in memory: how many bytes come before each, and how many
    /// there are in all.
    text_offsets: FxHashMap<Text, i32>,
    text_bytes: i32,
    /// Empty unless the code is optimised.
    is_single_use: Vec<bool>,
}

impl<'a> Selection<'a> {
    pub fn new(program: &'a Program) -> Self {
        let virtual_registers = vec![None; program.register_count];
        Self {
            program,
            code: Code::default(),
            span: Span::default(),
            role: Role::Ordinary,
            virtual_registers,
            text_offsets: FxHashMap::default(),
            text_bytes: 0,
            is_single_use: Vec::new(),
        }
    }

    /// The virtual register that stands for an IR register.
    pub fn register(&mut self, register: ir::Register) -> Reg {
        if let Some(known) = self.virtual_registers[register] {
            return Reg::Virtual(known);
        }
        let new = self.new_register(Some(register));
        self.virtual_registers[register] = Some(new);
        Reg::Virtual(new)
    }

    pub fn temporary(&mut self) -> Reg {
        Reg::Virtual(self.new_register(None))
    }

    fn new_register(&mut self, origin: Option<ir::Register>) -> VirtualRegister {
        self.code.origins.push(origin);
        VirtualRegister::new(self.code.origins.len() - 1)
    }

    pub fn emit<const COUNT: usize>(&mut self, opcode: impl Into<Opcode>, given: [Operand; COUNT]) {
        let instruction = Instruction::new(opcode, given, self.role, self.span);
        self.code.instructions.push(instruction);
    }

    /// Emits an instruction that only copies a register, which allocation may make needless.
    pub fn emit_move<const COUNT: usize>(
        &mut self,
        opcode: impl Into<Opcode>,
        operands: [Operand; COUNT],
    ) {
        let instruction = Instruction::new(opcode, operands, Role::Move, self.span);
        self.code.instructions.push(instruction);
    }

    /// Where a text is among those of [`Code::texts`], if they lie end to end with a 0 after each.
    pub fn text_offset(&mut self, text: Text) -> i32 {
        if let Some(&known) = self.text_offsets.get(&text) {
            return known;
        }
        let texts = &self.program.texts;
        let offset = self.text_bytes;
        self.text_offsets.insert(text, offset);
        self.text_bytes += texts.bytes(text).len() as i32 + 1;
        self.code.texts.push(texts.get(text).to_owned());
        offset
    }

    /// Takes back the instruction that has just computed an operand, so that the only one which
    /// reads it can do both jobs. It must be `wanted`, and nothing since may have changed its
    /// operands or be something that it cannot `pass`.
    pub fn take_back(
        &mut self,
        operand: ir::Operand,
        wanted: impl Fn(&Instruction) -> bool,
        pass: impl Fn(&Instruction) -> bool,
    ) -> Option<Instruction> {
        let register = operand.as_register()?;
        if self.is_single_use.get(register.index()) != Some(&true) {
            return None;
        }
        let place = self.recent_write_of(self.virtual_registers[register]?)?;
        let found = &self.code.instructions[place];
        if !wanted(found) {
            return None;
        }

        for later in &self.code.instructions[place + 1..] {
            let changes_an_operand = found.reads().any(|read| later.writes() == Some(read));
            if changes_an_operand || !pass(later) {
                return None;
            }
        }
        Some(self.code.instructions.remove(place))
    }

    /// The place of the instruction that writes a register, if it is among the block's last few.
    fn recent_write_of(&self, register: VirtualRegister) -> Option<usize> {
        const REACH: usize = 6;
        let block = self.code.open_block_start()..self.code.instructions.len();
        let mut recent = block.rev().take(REACH);
        recent.find(|&place| self.code.instructions[place].writes() == Some(register))
    }

    /// What has been selected for the current block.
    pub fn block_so_far(&self) -> &[Instruction] {
        &self.code.instructions[self.code.open_block_start()..]
    }
}
