//! ACSE's memory: the program's segments, and a stack that grows a page at a time. No other address
//! exists.

use super::{Area, Memory, PAGE_BYTES, STACK_END, area_at, memory_fault, stack_overflow};
use crate::machine::rv32::Image;
use crate::machine::{Fault, MAX_MEMORY_BYTES};

impl Memory {
    pub(super) fn paged(image: &Image) -> Self {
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
                    is_writable: true,
                }),
            }
            start += segment.size;
        }

        let stack = Area {
            address: STACK_END - PAGE_BYTES,
            length: PAGE_BYTES,
            start,
            is_writable: true,
        };
        Self {
            bytes,
            main: segments.last().copied().unwrap_or_default(),
            code: area_at(&segments, image.entry).unwrap_or_default(),
            segments,
            stack,
            ..Self::default()
        }
    }

    /// For an access that `locate` did not find: adds a page to the stack if that would hold it,
    /// and gives its place.
    #[cold]
    pub fn grow_stack(&mut self, address: u32, length: usize) -> Result<usize, Fault> {
        let new_page = self.stack.address - PAGE_BYTES..self.stack.address;
        let overlaps =
            |area: &Area| area.address < new_page.end && area.end() > new_page.start.into();
        if !new_page.contains(&address) || self.segments.iter().any(overlaps) {
            return Err(self.outside_the_pages(address, length));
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
    pub(super) fn outside_the_pages(&self, address: u32, length: usize) -> Fault {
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
            help += ", but with `--dialect gnu` it can be touched in any order";
        }
        memory_fault(address, help)
    }
}
