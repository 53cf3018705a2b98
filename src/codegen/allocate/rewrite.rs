//! Applies an allocation: puts machine registers in the code, with loads and stores around each use of a spilled one.

use super::{Allocation, Location};
use crate::codegen::code::{
    Code, Instruction, MachineRegister, Operand, Reg, Role, VirtualRegister,
};
use crate::codegen::select::{Backend, Selection};
use crate::ir::analysis::Liveness;
use crate::ir::{BlockId, Program};

pub struct Rewritten {
    /// The original instructions, in their order, with those of the roles `Initialise`, `Reload` and `Spill` among them.
    pub code: Code,
    /// The registers that the code starts by initialising. A slot needs no code, since its word is given its value.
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
    let mut initialised = Vec::new();
    for register in liveness.live_in[BlockId::new(0)]
        .iter()
        .map(VirtualRegister::new)
    {
        if let Some(Location::Register(home)) = allocation.locations[register] {
            // A variable that is declared by its first use has no line of its own.
            let declared = code.symbol(register, program).map(|symbol| symbol.span);
            let first_statement = code.instructions.first().map(|first| first.span);
            (out.role, out.span) = (
                Role::Initialise,
                declared
                    .filter(|_| declared < first_statement)
                    .unwrap_or_default(),
            );
            backend.load_constant(
                &mut out,
                Reg::Machine(home),
                code.initial_value(register, program),
            );
            initialised.push((register, home));
        }
    }
    let prologue = std::mem::take(&mut out.code.instructions);
    code.replace_each(|instruction, new| {
        std::mem::swap(new, &mut out.code.instructions);
        rewrite_instruction(&mut out, instruction, allocation, backend);
        std::mem::swap(new, &mut out.code.instructions);
    });
    code.prepend(&prologue);
    let is_spilled = |&register: &VirtualRegister| {
        allocation.locations[register] == Some(Location::Slot(register))
    };
    code.slots = Some(code.virtual_registers().filter(is_spilled).collect());
    Rewritten { code, initialised }
}

fn rewrite_instruction(
    out: &mut Selection<'_>,
    mut instruction: Instruction,
    allocation: &Allocation,
    backend: &dyn Backend,
) {
    let location = |register: VirtualRegister| {
        allocation.locations[register].expect("it is mentioned, so it has a place")
    };
    if instruction.role == Role::Move
        && instruction
            .reads()
            .map(location)
            .eq(instruction.writes().map(location))
    {
        return out.code.instructions.push(Instruction {
            role: Role::Elided,
            ..instruction
        });
    }
    out.span = instruction.span;
    let mut unused_scratch = allocation.scratch.iter();
    let mut spilled_result = None;
    for operand in &mut instruction.operands {
        let is_written = operand.written().is_some();
        let Some(register) = operand.register_mut() else {
            continue;
        };
        let Some(virtual_register) = register.as_virtual() else {
            continue;
        };
        *register = Reg::Machine(match location(virtual_register) {
            Location::Register(home) => home,
            // The operands have been read by the time the result is written, so it may share a register with one.
            Location::Slot(slot) if is_written => {
                spilled_result.insert((allocation.scratch[0], slot)).0
            }
            Location::Slot(slot) => {
                let scratch = *unused_scratch
                    .next()
                    .expect("there is a scratch register for each operand");
                out.role = Role::Reload;
                backend.transfer(out, Operand::Write(Reg::Machine(scratch)), slot);
                scratch
            }
        });
    }
    out.code.instructions.push(instruction);
    if let Some((scratch, slot)) = spilled_result {
        out.role = Role::Spill;
        backend.transfer(out, Operand::Read(Reg::Machine(scratch)), slot);
    }
}
