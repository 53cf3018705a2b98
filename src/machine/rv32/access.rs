//! Loads and stores in the dialects that have a memory map.

use super::dialect::surroundings::DataEnd;
use super::memory::{Direction, PAGE_BYTES, memory_fault};
use super::{HABITS, Instruction, Register, Rv32};
use crate::machine::{Fault, Stop};

/// The parts of memory that compiled code can reach by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Data,
    Stack,
    Constants,
}

/// The slot that is not 0 once a base register of this kind has pointed into a region. Compiled
/// code tries only those regions, and usually that leaves one for `sp` and one for `s0`.
#[inline(always)]
pub fn habit(base: Register, region: Region) -> usize {
    let kind = match base {
        Register::SP => 0,
        Register::S0 => 1,
        _ => 2,
    };
    HABITS + 3 * kind + region as usize
}

impl Rv32 {
    #[inline(always)]
    pub(super) fn load_by_map(&mut self, load: Instruction) -> Result<u32, Stop> {
        let address = self.address_of(load);
        let width = load.opcode.width();
        self.check_rules(address, width)?;
        match self.short_cut(load.rs1, address, width, Direction::Load) {
            Some(place) => Ok(self.memory.get(place, width)),
            None => self.load_slowly(address, width, load == Instruction::DIVISION_TRAP),
        }
    }

    #[inline(always)]
    pub(super) fn store_by_map(&mut self, store: Instruction, value: i32) -> Result<(), Stop> {
        let address = self.address_of(store);
        let width = store.opcode.width();
        let bytes = &value.to_le_bytes()[..width];
        self.check_rules(address, width)?;
        match self.short_cut(store.rs1, address, width, Direction::Store) {
            Some(place) => self.memory.bytes[place..place + width].copy_from_slice(bytes),
            None => self.store_slowly(address, value, width)?,
        }
        Ok(())
    }

    #[cold]
    fn load_slowly(&mut self, address: u32, width: usize, is_trap: bool) -> Result<u32, Stop> {
        match self.memory.load(address, width) {
            Ok(bits) => Ok(bits),
            Err(_) if is_trap => Err(Fault::division_by_zero().at_address(address).into()),
            Err(fault) => Err(fault.into()),
        }
    }

    #[cold]
    fn store_slowly(&mut self, address: u32, value: i32, width: usize) -> Result<(), Stop> {
        Ok(self.memory.store(address, &value.to_le_bytes()[..width])?)
    }

    /// The place of an access that lies inside one area and is plainly allowed.
    #[inline(always)]
    fn short_cut(
        &mut self,
        base: Register,
        address: u32,
        width: usize,
        direction: Direction,
    ) -> Option<usize> {
        if let Some(place) = self.memory.stack.locate(address, width) {
            self.slots[habit(base, Region::Stack)] = 1;
            return Some(place);
        }
        if let Some(place) = self.memory.main.locate(address, width) {
            self.slots[habit(base, Region::Data)] = 1;
            return Some(place);
        }
        if direction == Direction::Store || !self.memory.map?.is_text_readable {
            return None;
        }
        let place = self.memory.locate(address, width)?;
        self.slots[habit(base, Region::Constants)] = 1;
        Some(place)
    }

    /// RARS and Venus refuse some accesses to memory that exists.
    #[inline(always)]
    fn check_rules(&self, address: u32, width: usize) -> Result<(), Stop> {
        let Some(map) = self.memory.map else {
            return Ok(());
        };
        if map.needs_alignment && !address.is_multiple_of(width as u32) {
            return Err(misaligned(address, width));
        }
        if map.data_end == DataEnd::Heap {
            let stack_pointer = self.get(Register::SP) as u32;
            let is_in_gap = |end: u32| self.memory.heap.end < end && end < stack_pointer;
            if is_in_gap(address) || is_in_gap(address.wrapping_add(width as u32)) {
                return Err(self.in_the_gap(address));
            }
        }
        Ok(())
    }

    #[cold]
    fn in_the_gap(&self, address: u32) -> Stop {
        let heap_end = self.memory.heap.end;
        if let Some(allocator) = &self.system.allocator
            && let Some(block) = allocator.blocks().last()
            && block.address + block.capacity == heap_end
            && address.abs_diff(heap_end) < PAGE_BYTES
        {
            let offset = address.wrapping_sub(block.address) as i32;
            let help = format!(
                "that is byte {offset} of the last block, which has {}",
                block.size
            );
            let fault = memory_fault(address, help);
            return fault
                .with_cause(block.made_at, "this allocated the block")
                .into();
        }

        let below_stack = (self.get(Register::SP) as u32).saturating_sub(address);
        let help = if below_stack < address.saturating_sub(heap_end) {
            format!(
                "that is {below_stack} bytes below sp, and Venus wants sp moved down first; \
                 `--dialect chocopy` allows it"
            )
        } else {
            format!("the heap ends at {heap_end:#x}, and Venus has nothing from there up to sp")
        };
        memory_fault(address, help).into()
    }
}

#[cold]
fn misaligned(address: u32, width: usize) -> Stop {
    let help = format!("in RARS, the address of {width} bytes must be a multiple of {width}");
    memory_fault(address, help).into()
}
