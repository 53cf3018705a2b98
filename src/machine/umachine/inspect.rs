//! What messages, checks and the debugger see of the uMachine.

use super::{Number, Operand, Operation, SP, Tag, UMachine, Value, printer};
use crate::machine::{Accesses, Convention, Inspect, Place, Transfer, calling, real};

static DISPLAY: [Place; 10] = calling::registers([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);

impl UMachine {
    fn value_at(&self, place: Place) -> Option<Value> {
        match place {
            Place::Register(number) => self.state.registers.get(number as usize).copied(),
            Place::Memory(address) => self.state.cells.get(address as usize).copied(),
            Place::Flags => None,
        }
    }
}

impl Inspect for UMachine {
    fn instruction_text(&self, address: u32) -> Option<String> {
        self.image
            .code
            .get(address as usize)
            .map(|instruction| printer::instruction(instruction, &self.state.strings))
    }

    fn note_accesses(&self, accesses: &mut Accesses) {
        if let Some(instruction) = self.image.code.get(self.pc as usize) {
            self.state.note_accesses_of(instruction, accesses);
        }
    }

    fn place_name(&self, place: Place) -> String {
        match place {
            Place::Register(number) => printer::register(number as u8),
            Place::Memory(address) => format!("[{}]", address as i32),
            Place::Flags => String::new(),
        }
    }

    fn place_text(&self, place: Place) -> Option<String> {
        self.value_at(place)
            .map(|value| printer::literal(value, &self.state.strings))
    }

    fn place_number(&self, place: Place) -> Option<f64> {
        let value = self.value_at(place)?;
        Some(if value.number_type()? == Number::Float {
            real::from_bits(value.bits).into()
        } else {
            value.bits.into()
        })
    }

    fn transfer_at(&self, address: u32) -> Option<Transfer> {
        let instruction = self.image.code.get(address as usize)?;
        let form = instruction.opcode.form();
        match (form.operation, instruction.operands[form.source_count()]) {
            (Operation::Call, _) => Some(Transfer::Call),
            (Operation::Return, _) => Some(Transfer::Return),
            (Operation::Branch, _) => Some(Transfer::Jump),
            (_, Operand::Label(_, Some(target))) => Some(Transfer::Branch { target }),
            _ => None,
        }
    }

    fn convention(&self) -> Convention {
        Convention {
            stack_pointer: Some(Place::Register(SP.into())),
            stack_grows_upwards: true,
            pushes_return_address: true,
            kept: &DISPLAY,
            kept_only_as_bases: true,
            frame_pointers: &DISPLAY,
            ..Convention::NONE
        }
    }

    fn registers(&self) -> Vec<Place> {
        (0..=SP.into()).map(Place::Register).collect()
    }

    fn place_bits(&self, place: Place) -> Option<u32> {
        Some(self.value_at(place)?.as_integer()? as u32)
    }

    fn is_set_at_start(&self, place: Place) -> bool {
        place == Place::Register(SP.into())
    }

    fn own_address(&self, address: u32) -> u32 {
        self.image
            .code
            .get(address as usize)
            .map_or(address, |instruction| instruction.next - 1)
    }

    fn calls(&self) -> Option<Vec<u32>> {
        let depth = self.state.sp().max(0) as usize;
        let mut calls = Vec::new();
        for cell in self.state.cells.iter().take(depth) {
            if cell.tag == Tag::RETURN_SLOT {
                // It holds the slot after that of the call.
                calls.push(cell.bits as u32 - 1);
            }
        }
        Some(calls)
    }
}
