//! Applies an allocation: puts machine registers in the code, with a load before each use of a
//! spilled register and a store after each assignment. Textbooks call that spilling everywhere.
//!
//! On MACE, with `a` in R5, `b` in memory, and R31 as the scratch register:
//!
//! ```text
//! IR               rewritten code
//! L0:
//!     read a       READ R5 0
//!     b = a + 1    ADDI R31 R5 #1
//!                  STORE R31 _b
//!     write b      LOAD R31 _b
//!                  WRITE R31 0
//!     halt         HALT
//! ```

use super::{Allocation, Location};
use crate::codegen::code::{
    Code, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister,
};
use crate::codegen::select::{Backend, Selection};
use crate::ir::analysis::Liveness;
use crate::ir::{BlockId, Program};
use crate::source::Span;

pub struct Rewritten {
    /// The original instructions, in their order, with those of the roles `Initialise`, `Reload`
    /// and `Spill` among them.
    pub code: Code,
    /// The registers that the code starts by initialising. A slot needs no code, since its word is
    /// given its value.
    pub initialised: Vec<(VirtualRegister, MachineRegister)>,
}

pub fn rewrite(
    mut code: Code,
    allocation: &Allocation,
    liveness: &Liveness,
    program: &Program,
    backend: &dyn Backend,
) -> Rewritten {
    let mut out = Selection::new(program);

    // What is live at the very start is read before it is assigned, and needs its initial value.
    let mut initialised = Vec::new();
    for index in liveness.live_in[BlockId::new(0)].iter() {
        let register = VirtualRegister::new(index);
        if let Some(Location::Register(home)) = allocation.locations[register] {
            out.role = Role::Initialise;
            out.span = declaration_span(register, &code, program);
            let value = code.initial_value(register, program);
            backend.load_constant(&mut out, Reg::Machine(home), value);
            initialised.push((register, home));
        }
    }
    let prologue = std::mem::take(&mut out.code.instructions);

    code.replace_each(|instruction, new| {
        // A backend can only add to a `Selection`, so that borrows the list of new instructions.
        std::mem::swap(new, &mut out.code.instructions);
        rewrite_instruction(&mut out, instruction, allocation, backend);
        std::mem::swap(new, &mut out.code.instructions);
    });
    code.prepend(&prologue);

    let mut slots = Vec::new();
    for register in code.virtual_registers() {
        if allocation.locations[register] == Some(Location::Slot(register)) {
            slots.push(register);
        }
    }
    code.slots = Some(slots);
    Rewritten { code, initialised }
}

/// The part of the source that a register's initial value is credited to, or an empty span.
fn declaration_span(register: VirtualRegister, code: &Code, program: &Program) -> Span {
    // A variable that is declared by its first use has no line of its own.
    if let Some(symbol) = code.symbol(register, program)
        && let Some(first) = code.instructions.first()
        && symbol.span < first.span
    {
        return symbol.span;
    }
    Span::default()
}

fn rewrite_instruction(
    out: &mut Selection<'_>,
    mut instruction: Instruction,
    allocation: &Allocation,
    backend: &dyn Backend,
) {
    if is_needless_move(&instruction, allocation) {
        instruction.role = Role::Elided;
        out.code.instructions.push(instruction);
        return;
    }

    out.span = instruction.span;
    let mut scratch_used = 0;
    let mut spilled_result = None;
    for operand in &mut instruction.operands {
        let is_written = operand.written().is_some();
        let Some(register) = operand.register_mut() else {
            continue;
        };
        let Reg::Virtual(virtual_register) = *register else {
            continue;
        };
        match location(virtual_register, allocation) {
            Location::Register(home) => *register = Reg::Machine(home),
            // The operands have been read by the time the result is written, so it may share a
            // register with one.
            Location::Slot(slot) if is_written => {
                *register = Reg::Machine(allocation.scratch[0]);
                spilled_result = Some(slot);
            }
            Location::Slot(slot) => {
                *register = Reg::Machine(allocation.scratch[scratch_used]);
                scratch_used += 1;
                out.role = Role::Reload;
                backend.transfer(out, Operand::Write(*register), slot);
            }
        }
    }
    out.code.instructions.push(instruction);

    if let Some(slot) = spilled_result {
        let result = Reg::Machine(allocation.scratch[0]);
        out.role = Role::Spill;
        backend.transfer(out, Operand::Read(result), slot);
    }
}

/// Whether it copies a value to the place where that already is.
fn is_needless_move(instruction: &Instruction, allocation: &Allocation) -> bool {
    if instruction.role == Role::Move
        && let Some(from) = instruction.reads().next()
        && let Some(to) = instruction.writes()
    {
        return location(from, allocation) == location(to, allocation);
    }
    false
}

fn location(register: VirtualRegister, allocation: &Allocation) -> Location {
    allocation.locations[register].expect("it is mentioned, so it has a place")
}
