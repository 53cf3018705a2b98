//! A memory that has a map: which addresses exist, and how room is made for them.
//!
//! An address may exist and yet have no place in `bytes`. It then holds 0, and the first access to
//! it makes the heap's or the stack's area larger. This file is the slow and general way; `access`
//! has the short cuts.

use super::layout::next_page;
use super::{Area, Memory, PAGE_BYTES, STACK_END, area_at, memory_fault, stack_overflow};
use crate::machine::rv32::dialect::surroundings::{DataEnd, MemoryMap};
use crate::machine::{Fault, FaultKind, MAX_MEMORY_BYTES};

/// An area that grows gets up to so many times its length to spare, since growing is slow and makes
/// compiled code out of date.
const SPARE_FACTOR: u64 = 15;
const MOST_SPARE_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Load,
    Store,
}

/// Loads and stores.
impl Memory {
    pub fn load(&mut self, address: u32, length: usize) -> Result<u32, Fault> {
        self.check(address, length as u32, Direction::Load)?;
        // Room only makes the next load quicker, so it does not matter if there is none.
        self.grow_to_hold(address);
        Ok(self.peek_number(address, length))
    }

    pub fn load_bytes(&self, address: u32, length: u32) -> Result<Vec<u8>, Fault> {
        self.check(address, length, Direction::Load)?;
        let addresses = (0..length).map(|offset| address.wrapping_add(offset));
        Ok(addresses.map(|address| self.peek(address)).collect())
    }

    /// The bytes up to a 0.
    pub fn load_string(&self, mut address: u32) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        loop {
            self.check(address, 1, Direction::Load)?;
            match self.peek(address) {
                0 => return Ok(bytes),
                byte => bytes.push(byte),
            }
            address = address.wrapping_add(1);
        }
    }

    pub fn store(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        self.check(address, bytes.len() as u32, Direction::Store)?;
        for offset in 0..bytes.len() as u32 {
            self.make_room(address.wrapping_add(offset))?;
        }
        for (offset, &byte) in bytes.iter().enumerate() {
            self.poke(address.wrapping_add(offset as u32), byte);
        }
        Ok(())
    }

    /// Compiled code counts on system calls to leave the text alone, even where a store need not.
    pub fn store_for_system(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        let mut addresses = (0..bytes.len() as u32).map(|offset| address.wrapping_add(offset));
        if !self.code.is_writable && addresses.any(|each| self.code.contains(each)) {
            let help = "the buffer of this system call is in the text; was it given an address?";
            return Err(memory_fault(address, help));
        }
        self.store(address, bytes)
    }

    pub(super) fn peek_number(&self, address: u32, length: usize) -> u32 {
        let mut bytes = [0; 4];
        for (offset, byte) in bytes[..length].iter_mut().enumerate() {
            *byte = self.peek(address.wrapping_add(offset as u32));
        }
        u32::from_le_bytes(bytes)
    }

    fn peek(&self, address: u32) -> u8 {
        if let Some(place) = self.present(address, 1) {
            return self.bytes[place];
        }
        match self.far_pages.get(&(address / PAGE_BYTES)) {
            Some(page) => page[(address % PAGE_BYTES) as usize],
            None => 0,
        }
    }

    fn poke(&mut self, address: u32, byte: u8) {
        if let Some(place) = self.present(address, 1) {
            self.bytes[place] = byte;
        } else if let Some(page) = self.far_pages.get_mut(&(address / PAGE_BYTES)) {
            page[(address % PAGE_BYTES) as usize] = byte;
        }
    }

    /// Like `locate`, but it also looks in the room after the heap.
    pub(super) fn present(&self, address: u32, length: usize) -> Option<usize> {
        let in_room = self.room_for_data().locate(address, length);
        in_room.or_else(|| self.locate(address, length))
    }
}

/// Which addresses exist.
impl Memory {
    fn rules(&self) -> &'static MemoryMap {
        self.map.expect("ACSE's memory is not used through a map")
    }

    pub(super) fn check(&self, first: u32, length: u32, direction: Direction) -> Result<(), Fault> {
        if length as usize > MAX_MEMORY_BYTES {
            let help = format!("{length} bytes are more than all of memory");
            return Err(memory_fault(first, help));
        }
        if self.rules().has_every_address {
            return Ok(());
        }
        for offset in 0..length {
            self.check_byte(first.wrapping_add(offset), direction)?;
        }
        Ok(())
    }

    fn check_byte(&self, address: u32, direction: Direction) -> Result<(), Fault> {
        let is_data = address >= self.main.address && u64::from(address) < self.data_end();
        if is_data || self.is_for_stack(address) {
            return Ok(());
        }
        let Some(area) = area_at(&self.segments, address) else {
            return Err(self.outside_the_map(address));
        };
        if area.is_writable {
            return Ok(());
        }
        let help = match direction {
            Direction::Load if self.rules().is_text_readable => return Ok(()),
            Direction::Load => "that is the text, which RARS does not let a program read",
            Direction::Store => "that is the text or a constant, which cannot be written",
        };
        Err(memory_fault(address, help))
    }

    fn is_for_stack(&self, address: u32) -> bool {
        (self.stack_limit..STACK_END).contains(&address)
    }

    fn is_for_data(&self, address: u32) -> bool {
        (self.main.address.into()..self.data_limit).contains(&u64::from(address))
    }

    /// The address after the data and the heap. It never falls.
    fn data_end(&self) -> u64 {
        let end = match self.rules().data_end {
            DataEnd::PageOfHeap => next_page(self.heap.end.into()),
            DataEnd::Heap => self.heap.end.into(),
            DataEnd::At(_) | DataEnd::Nowhere => self.data_limit,
        };
        end.min(self.data_limit).max(self.main.end())
    }

    #[cold]
    pub(super) fn outside_the_map(&self, address: u32) -> Fault {
        let stack_bytes = STACK_END - self.stack_limit;
        if address < self.stack_limit && self.stack_limit - address < stack_bytes {
            let size = stack_bytes >> 20;
            let help = format!(
                "that is below the {size} MiB of the stack; look for a recursion that never ends, \
                 or a function that does not restore sp"
            );
            let message = format!("stack overflow at address {address:#010x}");
            let fault = Fault::new(FaultKind::StackOverflow, message);
            return fault.with_help(help).at_address(address);
        }

        let mut areas = Vec::new();
        for area in &self.segments {
            areas.push(format!("{:#x} to {:#x}", area.address, area.end() - 1));
        }
        if self.data_end() > self.main.address.into() {
            areas.push(format!(
                "{:#x} to {:#x}",
                self.main.address,
                self.data_end() - 1
            ));
        }
        areas.push(format!("{:#x} to {:#x}", self.stack_limit, STACK_END - 1));
        let mut help = format!("memory is {}", areas.join(" and "));
        if address < PAGE_BYTES {
            help += "; was the base register ever given an address?";
        }
        memory_fault(address, help)
    }
}

/// Making room.
impl Memory {
    /// `main`, and the bytes after it that the heap has yet to reach.
    pub fn room_for_data(&self) -> Area {
        Area {
            length: self.stack.start - self.main.start,
            ..self.main
        }
    }

    /// Lets `main` have all of its room that exists.
    pub(super) fn update_main(&mut self) {
        let end = self.data_end().min(self.room_for_data().end());
        self.main.length = (end - u64::from(self.main.address)) as u32;
    }

    /// Gives whether the heap can end there. What it gives up holds 0 if it is taken again.
    pub fn move_heap_end(&mut self, end: u64) -> bool {
        let needed = end.saturating_sub(self.room_for_data().end());
        if end >= self.data_limit || needed > self.bytes_left() {
            return false;
        }
        for address in end as u32..self.heap.end {
            if self.peek(address) != 0 {
                self.poke(address, 0);
            }
        }
        self.heap.end = end as u32;
        self.update_main();
        true
    }

    pub fn size_in_bytes(&self) -> usize {
        self.bytes.len() + self.far_pages.len() * PAGE_BYTES as usize
    }

    fn bytes_left(&self) -> u64 {
        MAX_MEMORY_BYTES.saturating_sub(self.size_in_bytes()) as u64
    }

    fn make_room(&mut self, address: u32) -> Result<(), Fault> {
        self.grow_to_hold(address);
        let page = address / PAGE_BYTES;
        if self.present(address, 1).is_some() {
            return Ok(());
        }
        if self.is_for_stack(address) {
            return Err(stack_overflow(address));
        }

        let is_full = self.bytes_left() < PAGE_BYTES.into() && !self.far_pages.contains_key(&page);
        if is_full || self.is_for_data(address) {
            return Err(out_of_memory(address));
        }
        self.far_pages
            .entry(page)
            .or_insert_with(|| vec![0; PAGE_BYTES as usize]);
        Ok(())
    }

    /// Grows the stack or the data, if the address is theirs and there is memory enough.
    fn grow_to_hold(&mut self, address: u32) {
        let room = self.room_for_data();
        if self.is_for_stack(address) && address < self.stack.address {
            let needed = self.stack.address - address;
            let most = self.stack.address - self.stack_limit;
            let growth = self.growth(self.stack, needed.into(), most.into());
            self.insert_zeros(growth);
            self.stack.address -= growth;
            self.stack.length += growth;
        } else if self.is_for_data(address) && !room.contains(address) {
            let needed = u64::from(address) + 1 - room.end();
            let growth = self.growth(room, needed, self.data_limit - room.end());
            self.insert_zeros(growth);
            self.stack.start += growth;
            self.update_main();
        }
    }

    /// How many bytes to add to an area that needs some and may have at `most` so many.
    fn growth(&self, area: Area, needed: u64, most: u64) -> u32 {
        if needed > self.bytes_left() {
            return 0;
        }
        let spare = SPARE_FACTOR * u64::from(area.length.max(PAGE_BYTES));
        let wanted = next_page(needed + spare.min(MOST_SPARE_BYTES));
        wanted.min(most).min(self.bytes_left()) as u32
    }

    /// Puts zeros between the data and the stack. The host gives a new vector pages only as they
    /// are written. So pages of zeros are not copied, and a large, idle array stays cheap.
    fn insert_zeros(&mut self, count: u32) {
        if count == 0 {
            return;
        }
        let mut bytes = vec![0; self.bytes.len() + count as usize];
        let (low, stack) = self.bytes.split_at(self.stack.start as usize);
        copy_used_pages(low, &mut bytes);
        copy_used_pages(stack, &mut bytes[low.len() + count as usize..]);
        self.bytes = bytes;
    }
}

fn copy_used_pages(from: &[u8], to: &mut [u8]) {
    const SIZE: usize = PAGE_BYTES as usize;
    static ZEROS: [u8; SIZE] = [0; SIZE];
    for (page, copy) in from.chunks(SIZE).zip(to.chunks_mut(SIZE)) {
        if *page != ZEROS[..page.len()] {
            copy[..page.len()].copy_from_slice(page);
        }
    }
}

pub fn out_of_memory(address: u32) -> Fault {
    let help = format!("a program may use {} MiB in all", MAX_MEMORY_BYTES >> 20);
    Fault::new(
        FaultKind::BadAddress,
        format!("out of memory at address {address:#010x}"),
    )
    .with_help(help)
    .at_address(address)
}
