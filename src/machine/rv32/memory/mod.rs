//! The memory of a program. `paged` has ACSE's kind. That of the other dialects follows a map:
//! `layout` sets it up, and `mapped` says which addresses exist and makes room for them.
//!
//! An *address* is what the program uses. A *place* is an index into the one vector that holds all
//! of the bytes, with the gaps between them left out.

mod layout;
mod mapped;
mod paged;

use std::collections::BTreeMap;
use std::ops::Range;

pub use self::mapped::{Direction, out_of_memory};
use super::Image;
use super::dialect::surroundings::MemoryMap;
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
    pub is_writable: bool,
}

impl Area {
    #[inline(always)]
    pub fn locate(self, address: u32, length: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.address);
        // An address below the area has wrapped round to a huge offset, so one test is enough.
        if u64::from(offset) + length as u64 <= u64::from(self.length) {
            Some((self.start + offset) as usize)
        } else {
            None
        }
    }

    pub fn contains(self, address: u32) -> bool {
        address.wrapping_sub(self.address) < self.length
    }

    pub fn end(self) -> u64 {
        u64::from(self.address) + u64::from(self.length)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// The segments in order of address, then room to grow into, then the stack.
    pub bytes: Vec<u8>,
    /// Segments that touch are one area. With a map, `main` is not among these.
    pub segments: Vec<Area>,
    /// The last of the segments. It has the variables, so it is tried first.
    pub main: Area,
    pub stack: Area,
    /// The area in which the program starts, where instructions are looked for first.
    pub code: Area,
    pub map: Option<&'static MemoryMap>,
    // The rest is used only with a map.
    pub heap: Range<u32>,
    /// The address that the data and the heap can never pass.
    pub data_limit: u64,
    /// The lowest address that the stack can ever have.
    pub stack_limit: u32,
    /// What has been written far from any area, by the number of its page.
    far_pages: BTreeMap<u32, Vec<u8>>,
}

impl Memory {
    pub fn new(image: &Image) -> Self {
        match &image.surroundings().map {
            Some(map) => Self::mapped(image, map),
            None => Self::paged(image),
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
    /// This is for looking on, so it does not ask whether the program may read them.
    pub fn read(&self, address: u32, length: usize) -> Option<u32> {
        if let Some(place) = self.locate(address, length) {
            return Some(self.get(place, length));
        }
        self.map?;
        self.check(address, length as u32, Direction::Load).ok()?;
        Some(self.peek_number(address, length))
    }

    #[cold]
    pub fn no_such_address(&self, address: u32, length: usize) -> Fault {
        match self.map {
            Some(_) => self.outside_the_map(address),
            None => self.outside_the_pages(address, length),
        }
    }
}

fn area_at(areas: &[Area], address: u32) -> Option<Area> {
    areas.iter().copied().find(|area| area.contains(address))
}

pub fn memory_fault(address: u32, help: impl Into<String>) -> Fault {
    let message = format!("memory fault at address {address:#010x}");
    Fault::new(FaultKind::BadAddress, message)
        .with_help(help)
        .at_address(address)
}

fn stack_overflow(address: u32) -> Fault {
    let limit = MAX_MEMORY_BYTES >> 20;
    let message = format!("stack overflow: the program has used all {limit} MiB of memory");
    let help = "look for a recursion that never ends, or a function that does not restore sp";
    Fault::new(FaultKind::StackOverflow, message)
        .with_help(help)
        .at_address(address)
}
