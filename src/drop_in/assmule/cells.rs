//! The values that a trace shows, each in a cell such as `R1=5` or `M[8]=0000002A`.

use super::listings::{self, grid};
use super::types::{Type, Types, sets_register};
use crate::machine::jouette::{Instruction, Jouette, Kind, Opcode};
use crate::machine::real;

pub struct Cells<'a> {
    pub machine: &'a Jouette,
    /// Only with `-y`.
    pub types: Option<&'a Types>,
}

impl Cells<'_> {
    /// The two cells before a traced instruction, or `None` if it has a bad address and so gets no
    /// line. They are bytes, because a string need not be UTF-8.
    pub fn sources(&self, instruction: Instruction) -> Option<[Vec<u8>; 2]> {
        let [first, ..] = instruction.operands;
        let only_cell = match instruction.opcode {
            Opcode::Load => self
                .word(self.machine.address_of(instruction))?
                .into_bytes(),
            Opcode::Store => self.register(first).into_bytes(),
            Opcode::Wrs => {
                let text = self.machine.string_at(first)?;
                [format!("M[{first}]:").as_bytes(), text].concat()
            }
            _ => return Some(self.source_registers(instruction)),
        };
        Some([only_cell, Vec::new()])
    }

    /// No instruction reads more than two registers.
    fn source_registers(&self, instruction: Instruction) -> [Vec<u8>; 2] {
        let mut cells = [Vec::new(), Vec::new()];
        let mut count = 0;
        for (kind, register) in instruction.typed_operands() {
            let of_type = match kind {
                Kind::IntegerSource => Type::Integer,
                Kind::RealSource => Type::Real,
                _ => continue,
            };
            cells[count] = self.register_as(register, of_type).into_bytes();
            count += 1;
        }
        cells
    }

    /// The cell after a traced instruction, which has run.
    pub fn result(&self, instruction: Instruction) -> String {
        let [first, ..] = instruction.operands;
        match instruction.opcode {
            Opcode::Load => self.register(first),
            Opcode::Store => {
                let address = self.machine.address_of(instruction);
                self.word(address).unwrap_or_default()
            }
            opcode if sets_register(opcode) => self.register_as(first, Type::of_result(opcode)),
            _ => String::new(),
        }
    }

    pub fn all_registers(&self) -> Vec<u8> {
        let mut cells = Vec::new();
        for register in 0..self.machine.registers.len() as i32 {
            let cell = self.register(register);
            if !cell.is_empty() {
                cells.push(cell);
            }
        }
        match self.types {
            Some(_) => grid("CONTENTS OF REGISTERS (defined only)", &cells),
            None => grid("CONTENTS OF REGISTERS", &cells),
        }
    }

    /// As much of memory as the program's data fills.
    pub fn all_memory(&self) -> Vec<u8> {
        let data = &self.machine.memory[..self.machine.image.data.len()];
        if self.types.is_none() {
            return listings::words(data).into_bytes();
        }

        let mut cells = Vec::new();
        for address in (0..data.len() as i32).step_by(4) {
            if let Some(cell) = self.word(address)
                && !cell.is_empty()
            {
                cells.push(cell);
            }
        }
        grid("DATA MEMORY (defined values only)", &cells)
    }

    /// A register whose type follows from the instruction that uses it.
    fn register_as(&self, register: i32, of_type: Type) -> String {
        let index = register as usize;
        let name = &self.machine.image.registers[index];
        typed_cell(name, self.machine.registers[index], Some(of_type))
    }

    /// A register whose type only `-y` can know.
    fn register(&self, register: i32) -> String {
        let index = register as usize;
        let name = &self.machine.image.registers[index];
        let bits = self.machine.registers[index];
        match self.types {
            Some(types) => typed_cell(name, bits, types.registers[index]),
            None => hexadecimal_cell(name, bits),
        }
    }

    /// A word of memory, or `None` for a bad address.
    fn word(&self, address: i32) -> Option<String> {
        let bits = self.machine.word_at(address)?;
        let name = format!("M[{address}]");
        match self.types {
            Some(types) => Some(typed_cell(&name, bits, types.memory[address as usize])),
            None => Some(hexadecimal_cell(&name, bits)),
        }
    }
}

/// The cell of a value that is undefined is empty.
fn typed_cell(name: &str, bits: i32, of_type: Option<Type>) -> String {
    match of_type {
        None => String::new(),
        Some(Type::Integer) => format!("{name}={bits}"),
        Some(Type::Real) => format!("{name}={}", real::to_text(real::from_bits(bits))),
    }
}

fn hexadecimal_cell(name: &str, bits: i32) -> String {
    format!("{name}={bits:08X}")
}
