//! `-y`: a type for each register and byte, kept beside the machine, and the warnings that follow from them.

use crate::machine::jouette::{Instruction, Jouette, Kind, Opcode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Real,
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
        let Instruction {
            opcode,
            operands: [first, base, _],
        } = instruction;
        let check =
            |(kind, register): (Kind, i32)| self.check_register(machine, kind, register as usize);
        if matches!(opcode, Opcode::Load | Opcode::Store) {
            let mut warnings = Vec::from_iter(check((Kind::IntegerSource, base)));
            let address = machine.address_of(instruction);
            match (machine.word_at(address), opcode, address as usize) {
                (None, ..) => {}
                (_, Opcode::Load, address) => {
                    self.registers[first as usize] = self.memory[address];
                    warnings.extend(
                        self.memory[address]
                            .is_none()
                            .then(|| format!("Memory location {address} is not defined")),
                    );
                }
                (.., address) => {
                    warnings.extend(check((Kind::AnySource, first)));
                    self.memory[address..address + 4].fill(self.registers[first as usize]);
                }
            }
            return warnings;
        }
        let mut warnings: Vec<String> = instruction.typed_operands().filter_map(check).collect();
        if let Some(text) = (opcode == Opcode::Wrs)
            .then(|| machine.string_at(first))
            .flatten()
        {
            let overwritten = (first as usize..=first as usize + text.len())
                .filter(|&address| self.memory[address].is_some());
            warnings.extend(
                overwritten.map(|address| format!("Memory location {address} is not string")),
            );
        }
        if opcode.form().first() == Some(&Kind::Destination) {
            self.registers[first as usize] = Some(if opcode.gives_real() {
                Type::Real
            } else {
                Type::Integer
            });
        }
        warnings
    }

    fn check_register(&self, machine: &Jouette, kind: Kind, register: usize) -> Option<String> {
        // The first register in the file is excused, for the sake of an opening `XOR R0,R0,R0`.
        if !kind.is_register() || kind == Kind::Destination || register == 0 {
            return None;
        }
        let problem = match (self.registers[register], kind) {
            (None, _) => "is not defined",
            (Some(Type::Integer), Kind::RealSource) => "has wrong type (integer)",
            (Some(Type::Real), Kind::IntegerSource) => "has wrong type (real)",
            _ => return None,
        };
        Some(format!(
            "Register {} value {problem}",
            machine.image.registers[register]
        ))
    }
}
