//! `-y`: a type for each register and byte, kept beside the machine, and the warnings that follow
//! from them.

use crate::machine::jouette::{Instruction, Jouette, Kind, Opcode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Real,
}

impl Type {
    /// The type of what an instruction computes. A `LOAD` only copies, and is not asked.
    pub fn of_result(opcode: Opcode) -> Self {
        if opcode.gives_real() {
            Self::Real
        } else {
            Self::Integer
        }
    }
}

/// Whether the first operand of an instruction is a register that it sets.
pub fn sets_register(opcode: Opcode) -> bool {
    opcode.form().first() == Some(&Kind::Destination)
}

/// `None` is undefined.
pub struct Types {
    pub registers: Vec<Option<Type>>,
    pub memory: Vec<Option<Type>>,
}

impl Types {
    pub fn new(machine: &Jouette) -> Self {
        Self {
            registers: vec![None; machine.registers.len()],
            memory: vec![None; machine.memory.len()],
        }
    }

    /// Gives the warnings for the instruction that is about to run, and records what it will write.
    pub fn follow(&mut self, machine: &Jouette, instruction: Instruction) -> Vec<String> {
        let mut warnings = Vec::new();
        let opcode = instruction.opcode;
        if matches!(opcode, Opcode::Load | Opcode::Store) {
            self.follow_copy(machine, instruction, &mut warnings);
            return warnings;
        }

        let [first, ..] = instruction.operands;
        for (kind, operand) in instruction.typed_operands() {
            self.check_register(machine, kind, operand as usize, &mut warnings);
        }
        if opcode == Opcode::Wrs {
            self.check_string(machine, first, &mut warnings);
        }
        if sets_register(opcode) {
            self.registers[first as usize] = Some(Type::of_result(opcode));
        }
        warnings
    }

    /// `LOAD` and `STORE` copy a type along with the value.
    fn follow_copy(
        &mut self,
        machine: &Jouette,
        instruction: Instruction,
        warnings: &mut Vec<String>,
    ) {
        let [register, base, _] = instruction.operands;
        self.check_register(machine, Kind::IntegerSource, base as usize, warnings);

        let address = machine.address_of(instruction);
        if machine.word_at(address).is_none() {
            // The instruction is about to fault.
            return;
        }

        let address = address as usize;
        let register = register as usize;
        if instruction.opcode == Opcode::Load {
            self.registers[register] = self.memory[address];
            if self.memory[address].is_none() {
                warnings.push(format!("Memory location {address} is not defined"));
            }
        } else {
            self.check_register(machine, Kind::AnySource, register, warnings);
            self.memory[address..address + 4].fill(self.registers[register]);
        }
    }

    /// No number may have been stored over a string, or over the zero that ends it.
    fn check_string(&self, machine: &Jouette, start: i32, warnings: &mut Vec<String>) {
        let Some(text) = machine.string_at(start) else {
            return;
        };
        let start = start as usize;
        for address in start..=start + text.len() {
            if self.memory[address].is_some() {
                warnings.push(format!("Memory location {address} is not string"));
            }
        }
    }

    /// Checks an operand, if it is a register that is read.
    fn check_register(
        &self,
        machine: &Jouette,
        kind: Kind,
        register: usize,
        warnings: &mut Vec<String>,
    ) {
        if !kind.is_register() || kind == Kind::Destination {
            return;
        }
        // The first register in the file is excused, for the sake of an opening `XOR R0,R0,R0`.
        if register == 0 {
            return;
        }

        let problem = match (self.registers[register], kind) {
            (None, _) => "is not defined",
            (Some(Type::Integer), Kind::RealSource) => "has wrong type (integer)",
            (Some(Type::Real), Kind::IntegerSource) => "has wrong type (real)",
            _ => return,
        };
        let name = &machine.image.registers[register];
        warnings.push(format!("Register {name} value {problem}"));
    }
}
