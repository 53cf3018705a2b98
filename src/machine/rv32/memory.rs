//! The memory of a program: its segments, and a stack that grows a page at a time. No other address exists.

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
    pub start: u32,
}

impl Area {
    #[inline(always)]
    fn locate(self, address: u32, length: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.address);
        (u64::from(offset) + length as u64 <= self.length.into())
            .then(|| (self.start + offset) as usize)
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
        let (mut bytes, mut start) = (vec![0; (total + PAGE_BYTES) as usize], 0);
        let mut segments: Vec<Area> = Vec::new();
        for segment in image.segments.iter().filter(|segment| segment.size > 0) {
            bytes[start as usize..][..segment.contents.len()]
                .copy_from_slice(&image.file[segment.contents.clone()]);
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
        self.main
            .locate(address, length)
            .or_else(|| self.stack.locate(address, length))
            .or_else(|| {
                self.segments
                    .iter()
                    .find_map(|area| area.locate(address, length))
            })
    }

    /// The little-endian number in `length` bytes at a place that `locate` gave.
    #[inline(always)]
    pub fn get(&self, place: usize, length: usize) -> u32 {
        let mut bytes = [0; 4];
        bytes[..length].copy_from_slice(&self.bytes[place..place + length]);
        u32::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub fn read(&self, address: u32, length: usize) -> Option<u32> {
        self.locate(address, length)
            .map(|place| self.get(place, length))
    }

    /// For an access that `locate` did not find: adds a page to the stack if that would hold it, and gives its place.
    #[cold]
    pub fn grow_stack(&mut self, address: u32, length: usize) -> Result<usize, Fault> {
        let Area {
            address: floor,
            length: old_length,
            ..
        } = self.stack;
        let is_taken =
            |area: &Area| area.address < floor && area.end() > (floor - PAGE_BYTES).into();
        if !(floor - PAGE_BYTES..floor).contains(&address) || self.segments.iter().any(is_taken) {
            return Err(self.no_such_address(address, length));
        }
        let segment_bytes = (self.main.start + self.main.length) as usize;
        let room = MAX_MEMORY_BYTES.saturating_sub(segment_bytes + old_length as usize) as u32;
        if room < PAGE_BYTES {
            let message = format!(
                "stack overflow: the program has used all {} MiB of memory",
                MAX_MEMORY_BYTES >> 20
            );
            let help =
                "look for a recursion that never ends, or a function that does not restore sp";
            return Err(Fault::new(FaultKind::StackOverflow, message)
                .with_help(help)
                .at_address(address));
        }
        if (self.stack.start as usize) < segment_bytes + PAGE_BYTES as usize {
            // Moving the stack is slow and makes compiled code out of date, so it gets room for many pages.
            let (added, old_end) = (
                (3 * old_length).max(16 * PAGE_BYTES).min(room),
                self.bytes.len(),
            );
            self.bytes.resize(old_end + added as usize, 0);
            let stack = &mut self.bytes[self.stack.start as usize..];
            stack.copy_within(..old_length as usize, added as usize);
            stack[..added as usize].fill(0);
            self.stack.start += added;
        }
        self.stack = Area {
            address: floor - PAGE_BYTES,
            length: old_length + PAGE_BYTES,
            start: self.stack.start - PAGE_BYTES,
        };
        Ok((self.stack.start + (address - self.stack.address)) as usize)
    }

    #[cold]
    pub fn no_such_address(&self, address: u32, length: usize) -> Fault {
        let areas: Vec<String> = (self.segments.iter().chain([&self.stack]))
            .map(|area| format!("{:#x} to {:#x}", area.address, area.end() - 1))
            .collect();
        let hint = match address {
            _ if self.locate(address, 1).is_some() => {
                format!("; the last of these {length} bytes is outside")
            }
            ..PAGE_BYTES => "; was the base register ever given an address?".to_owned(),
            _ if (STACK_END / 2..STACK_END).contains(&address) => {
                format!("; the stack grows only by an access within {PAGE_BYTES} bytes of it")
            }
            _ => String::new(),
        };
        Fault::new(
            FaultKind::BadAddress,
            format!("memory fault at address {address:#010x}"),
        )
        .with_help(format!("memory is {}{hint}", areas.join(" and ")))
        .at_address(address)
    }
}
