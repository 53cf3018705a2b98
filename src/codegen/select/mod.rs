//! Instruction selection. This file walks the IR and lays out its branches; each machine's file picks the instructions.

pub mod jouette;
pub mod mace;
pub mod rv32;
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

    fn action(&self, out: &mut Selection<'_>, action: Action);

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

    fn in_register(&self, out: &mut Selection<'_>, operand: ir::Operand) -> Reg {
        match (operand, self.zero_register()) {
            (ir::Operand::Register(register), _) => out.register(register),
            (ir::Operand::Constant(0), Some(zero)) => zero,
            (ir::Operand::Constant(value), _) => {
                let register = out.temporary();
                self.load_constant(out, register, value);
                register
            }
        }
    }

    /// The registers that allocation may hand out, best first. A machine with no limit gives as many as are `wanted`.
    fn registers(&self, program: &Program, wanted: usize) -> Vec<MachineRegister>;

    /// Loads a register from a spill slot, or stores it there, with no other effect that the code around could notice.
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
        (out.code.is_optimised, out.is_single_use) = (true, single_uses(program));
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
            if let Action::ShowSubscript { to, index, .. } = instruction.action {
                backend.action(&mut out, Action::Copy { to, from: index });
                out.code
                    .instructions
                    .last_mut()
                    .expect("a copy is at least one instruction")
                    .role = Role::Subscript;
            } else {
                backend.action(&mut out, instruction.action);
            }
        }
        out.span = block.terminator_span;
        leave_block(
            &mut out,
            backend,
            block.terminator,
            BlockId::new(id.index() + 1),
        );
        out.code.end_block(block.terminator.successors());
    }
    out.code
}

/// No jump is needed to reach `next`, the block that is laid out after this one. Of two other blocks, the earlier gets the
/// branch, since that is the way round a loop.
fn leave_block(
    out: &mut Selection<'_>,
    backend: &dyn Backend,
    terminator: Terminator,
    next: BlockId,
) {
    match terminator {
        Terminator::Halt => backend.halt(out),
        Terminator::Trap => backend.trap(out),
        Terminator::Jump(target) if target == next => {}
        Terminator::Jump(target) => backend.jump(out, target),
        Terminator::Branch {
            comparison,
            left,
            right,
            then,
            otherwise,
        } if then == next || (otherwise != next && otherwise < then) => {
            backend.branch(out, comparison.negated(), left, right, otherwise);
            leave_block(out, backend, Terminator::Jump(then), next);
        }
        Terminator::Branch {
            comparison,
            left,
            right,
            then,
            otherwise,
        } => {
            backend.branch(out, comparison, left, right, then);
            leave_block(out, backend, Terminator::Jump(otherwise), next);
        }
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
    /// For a machine that keeps texts in memory: how many bytes come before each, and how many there are in all.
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
        self.code
            .instructions
            .push(Instruction::new(opcode, given, self.role, self.span));
    }

    /// Emits an instruction that only copies a register, which allocation may make needless.
    pub fn emit_move<const COUNT: usize>(
        &mut self,
        opcode: impl Into<Opcode>,
        operands: [Operand; COUNT],
    ) {
        let role = std::mem::replace(&mut self.role, Role::Move);
        self.emit(opcode, operands);
        self.role = role;
    }

    /// Where a text is among those of [`Code::texts`], if they lie end to end with a 0 after each.
    pub fn text_offset(&mut self, text: Text) -> i32 {
        *self.text_offsets.entry(text).or_insert_with(|| {
            self.code
                .texts
                .push(self.program.texts.get(text).to_owned());
            let end = self.text_bytes + self.program.texts.bytes(text).len() as i32 + 1;
            std::mem::replace(&mut self.text_bytes, end)
        })
    }

    /// Takes back the instruction that has just computed an operand, so that the only one which reads it can do both jobs.
    /// It must be `wanted`, and nothing since may have changed its operands or be something that it cannot `pass`.
    pub fn take_back(
        &mut self,
        operand: ir::Operand,
        wanted: impl Fn(&Instruction) -> bool,
        pass: impl Fn(&Instruction) -> bool,
    ) -> Option<Instruction> {
        const REACH: usize = 6;
        let register = operand
            .as_register()
            .filter(|own| self.is_single_use.get(own.index()) == Some(&true))?;
        let (block, result) = (self.block_so_far(), self.virtual_registers[register]?);
        let distance = block
            .iter()
            .rev()
            .take(REACH)
            .position(|each| each.writes() == Some(result))?;
        let (found, since) = block[block.len() - 1 - distance..].split_first()?;
        let leaves_it_alone = |later: &Instruction| {
            pass(later) && found.reads().all(|read| later.writes() != Some(read))
        };
        (wanted(found) && since.iter().all(leaves_it_alone))
            .then(|| self.code.instructions.len() - 1 - distance)
            .map(|place| self.code.instructions.remove(place))
    }

    /// What has been selected for the current block.
    pub fn block_so_far(&self) -> &[Instruction] {
        &self.code.instructions[self.code.open_block_start()..]
    }
}
