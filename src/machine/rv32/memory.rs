//! The memory of a program: its segments, and a stack that grows a page at a time. No other address
//! exists.
//!
//! An *address* is what the program uses. A *place* is an index into the one vector that holds all
//! of the bytes, with the gaps between them left out.

use super::Image;
use crate::machine::{Fault, FaultKind, MAX_MEMORY_BYTES};

pub const PAGE_BYTES: u32 = 4096;
/// The address after the stack.
pub const STACK_END: u32 = 0x8000_0000;

/// A stretch of addresses that exist, and where [`Memory::bytes`] has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub address: u32,
    pub length: u32,
    /// The place of its first byte.
    pub start: u32,
}

impl Area {
    #[inline(always)]
    fn locate(self, address: u32, length: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.address);
        // An address below the area has wrapped round to a huge offset, so one test is enough.
        if u64::from(offset) + length as u64 <= u64::from(self.length) {
            Some((self.start + offset) as usize)
        } else {
            None
        }
    }

    fn end(self) -> u64 {
        u64::from(self.address) + u64::from(self.length)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    /// The segments in order of address, then room for the stack to grow into, then the stack.
    pub bytes: Vec<u8>,
    /// Segments that touch are one area.
    pub segments: Vec<Area>,
    /// The last of the segments. It has the variables, so it is tried first.
    pub main: Area,
    pub stack: Area,
}

impl Memory {
    pub fn new(image: &Image) -> Self {
        let total: u32 = image.segments.iter().map(|segment| segment.size).sum();
        let mut bytes = vec![0; (total + PAGE_BYTES) as usize];
        let mut segments: Vec<Area> = Vec::new();

        let mut start = 0;
        for segment in image.segments.iter().filter(|segment| segment.size > 0) {
            let contents = &image.file[segment.contents.clone()];
            let place = start as usize;
            bytes[place..place + contents.len()].copy_from_slice(contents);
            match segments.last_mut() {
                Some(last) if last.end() == u64::from(segment.address) => {
                    last.length += segment.size
                }
                _ => segments.push(Area {
                    address: segment.address,
                    length: segment.size,
                    start,
                }),
            }
            start += segment.size;
        }

        let stack = Area {
            address: STACK_END - PAGE_BYTES,
            length: PAGE_BYTES,
            start,
        };
        Self {
            bytes,
            main: segments.last().copied().unwrap_or_default(),
            segments,
            stack,
        }
    }

    /// Where some bytes are, if they all lie in one area.
    #[inline(always)]
    pub fn locate(&self, address: u32, length: usize) -> Option<usize> {
        if let Some(place) = self.main.locate(address, length) {
            return Some(place);
        }
        if let Some(place) = self.stack.locate(address, length) {
            return Some(place);
        }
        let mut areas = self.segments.iter();
        areas.find_map(|area| area.locate(address, length))
    }

    /// The little-endian number in `length` bytes at a place that `locate` gave.
    #[inline(always)]
    pub fn get(&self, place: usize, length: usize) -> u32 {
        let mut bytes = [0; 4];
        bytes[..length].copy_from_slice(&self.bytes[place..place + length]);
        u32::from_le_bytes(bytes)
    }

    /// The little-endian number in `length` bytes at an address, if they exist.
    #[inline(always)]
    pub fn read(&self, address: u32, length: usize) -> Option<u32> {
        let place = self.locate(address, length)?;
        Some(self.get(place, length))
    }

    /// For an access that `locate` did not find: adds a page to the stack if that would hold it,
    /// and gives its place.
    #[cold]
    pub fn grow_stack(&mut self, address: u32, length: usize) -> Result<usize, Fault> {
        let new_page = self.stack.address - PAGE_BYTES..self.stack.address;
        let overlaps =
            |area: &Area| area.address < new_page.end && area.end() > new_page.start.into();
        if !new_page.contains(&address) || self.segments.iter().any(overlaps) {
            return Err(self.no_such_address(address, length));
        }

        let segment_bytes = (self.main.start + self.main.length) as usize;
        let used = segment_bytes + self.stack.length as usize;
        let allowed = MAX_MEMORY_BYTES.saturating_sub(used) as u32;
        if allowed < PAGE_BYTES {
            return Err(stack_overflow(address));
        }

        if (self.stack.start as usize) < segment_bytes + PAGE_BYTES as usize {
            // Moving the stack is slow and makes compiled code out of date, so it gets room for
            // many pages.
            let wanted = (3 * self.stack.length).max(16 * PAGE_BYTES);
            self.move_stack_up(wanted.min(allowed) as usize);
        }
        self.stack.address -= PAGE_BYTES;
        self.stack.start -= PAGE_BYTES;
        self.stack.length += PAGE_BYTES;
        Ok((self.stack.start + (address - self.stack.address)) as usize)
    }

    /// Puts `room` zero bytes in front of the stack. Its place changes, and its addresses do not.
    fn move_stack_up(&mut self, room: usize) {
        self.bytes.resize(self.bytes.len() + room, 0);
        let stack = &mut self.bytes[self.stack.start as usize..];
        stack.copy_within(..self.stack.length as usize, room);
        stack[..room].fill(0);
        self.stack.start += room as u32;
    }

    #[cold]
    pub fn no_such_address(&self, address: u32, length: usize) -> Fault {
        let mut areas = Vec::new();
        for area in self.segments.iter().chain([&self.stack]) {
            areas.push(format!("{:#x} to {:#x}", area.address, area.end() - 1));
        }
        let mut help = format!("memory is {}", areas.join(" and "));

        if self.locate(address, 1).is_some() {
            help += &format!("; the last of these {length} bytes is outside");
        } else if address < PAGE_BYTES {
            help += "; was the base register ever given an address?";
        } else if (STACK_END / 2..STACK_END).contains(&address) {
            help += &format!("; the stack grows only by an access within {PAGE_BYTES} bytes of it");
        }

        let message = format!("memory fault at address {address:#010x}");
        Fault::new(FaultKind::BadAddress, message)
            .with_help(help)
            .at_address(address)
    }
}

fn stack_overflow(address: u32) -> Fault {
    let limit = MAX_MEMORY_BYTES >> 20;
    let message = format!("stack overflow: the program has used all {limit} MiB of memory");
    let help = "look for a recursion that never ends, or a function that does not restore sp";
    Fault::new(FaultKind::StackOverflow, message)
        .with_help(help)
        .at_address(address)
}
