//! Loads a program into a memory that has a map.
//!
//! ```text
//! bytes:  text and constants | data and heap | room for more heap | stack
//! ```
//!
//! Only a little of the heap and the stack is there at first, so that starting a program and
//! copying its machine are cheap.

use super::{Area, Memory, PAGE_BYTES, STACK_END, area_at};
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::rv32::Image;
use crate::machine::rv32::dialect::surroundings::{DataEnd, HeapStart, MemoryMap};
use crate::machine::rv32::object::Segment;

const FIRST_STACK_BYTES: u32 = 16 * PAGE_BYTES;
/// The data never grows into the last page, so that its end fits in 32 bits.
const LAST_PAGE: u64 = (1 << 32) - PAGE_BYTES as u64;

impl Memory {
    pub(super) fn mapped(image: &Image, map: &'static MemoryMap) -> Self {
        let segments: Vec<&Segment> = image.segments.iter().filter(|each| each.size > 0).collect();
        let data_start = data_start(&segments, map);
        let first_of_data = segments.partition_point(|segment| segment.address < data_start);
        let data_end = match segments[first_of_data..].last() {
            Some(last) => last.addresses().end,
            None => data_start.into(),
        };

        let mut memory = Self {
            map: Some(map),
            ..Self::default()
        };
        memory.segments = fixed_areas(&segments[..first_of_data]);
        memory.set_limits(&segments, map, data_start, data_end);
        memory.place_data_and_stack(data_start, data_end);
        for segment in segments {
            let contents = &image.file[segment.contents.clone()];
            if let Some(place) = memory.present(segment.address, contents.len()) {
                memory.bytes[place..place + contents.len()].copy_from_slice(contents);
            }
        }
        memory.code = memory.code_area(image.entry);
        memory
    }

    /// Decides how far the stack and the heap may grow, so that they meet nothing on the way.
    fn set_limits(&mut self, segments: &[&Segment], map: &MemoryMap, start: u32, end: u64) {
        self.stack_limit = STACK_END - map.stack_bytes;
        for segment in segments
            .iter()
            .filter(|segment| segment.address < STACK_END)
        {
            let after = next_page(segment.addresses().end) as u32;
            self.stack_limit = self.stack_limit.max(after);
        }

        let wanted = match map.data_end {
            DataEnd::At(address) => address.into(),
            _ => u64::from(start) + MAX_MEMORY_BYTES as u64,
        };
        let obstacle = if start < STACK_END {
            self.stack_limit.into()
        } else {
            LAST_PAGE
        };
        self.data_limit = wanted.min(obstacle).max(end);

        let heap_start = match map.heap_start {
            HeapStart::PageAfterData => next_page(end),
            HeapStart::At(address) => address.into(),
            HeapStart::AtLeast(address) => end.max(address.into()),
        };
        let heap_start = heap_start
            .clamp(start.into(), self.data_limit)
            .min(u32::MAX.into());
        self.heap = heap_start as u32..heap_start as u32;
    }

    fn place_data_and_stack(&mut self, data_start: u32, data_end: u64) {
        let room = (next_page(data_end).min(self.data_limit) - u64::from(data_start)) as u32;
        self.main = Area {
            address: data_start,
            length: (data_end - u64::from(data_start)) as u32,
            start: self
                .segments
                .last()
                .map_or(0, |last| last.start + last.length),
            is_writable: true,
        };
        let length = FIRST_STACK_BYTES.min(STACK_END - self.stack_limit);
        self.stack = Area {
            address: STACK_END - length,
            length,
            start: self.main.start + room,
            is_writable: true,
        };
        self.bytes = vec![0; (self.stack.start + length) as usize];
        self.update_main();
    }

    /// A program may start just past its last instruction, or have none at all.
    fn code_area(&self, entry: u32) -> Area {
        if self.main.contains(entry) {
            return self.main;
        }
        if let Some(area) = area_at(&self.segments, entry) {
            return area;
        }
        let empty = Area {
            address: entry,
            ..Area::default()
        };
        area_at(&self.segments, entry.wrapping_sub(1)).unwrap_or(empty)
    }
}

/// Where the area for the variables and the heap starts. Every segment above is a part of it.
fn data_start(segments: &[&Segment], map: &MemoryMap) -> u32 {
    if let Some(start) = map.data_start
        && segments
            .iter()
            .all(|segment| lies_below_or_near(segment, start))
    {
        return start;
    }

    let Some(last) = segments.last() else {
        return PAGE_BYTES;
    };
    let after = next_page(last.addresses().end);
    if !last.is_writable && after < LAST_PAGE {
        return after as u32;
    }
    let mut start = last.address;
    for segment in segments.iter().rev().skip(1) {
        if !segment.is_writable || !are_close(segment.addresses().end, start) {
            break;
        }
        start = segment.address;
    }
    start
}

fn lies_below_or_near(segment: &Segment, start: u32) -> bool {
    let end = segment.addresses().end;
    let is_near = segment.address >= start && end <= u64::from(start) + MAX_MEMORY_BYTES as u64;
    end <= start.into() || is_near
}

/// The areas that never grow. Neighbours with the same rights are made one, gap and all.
fn fixed_areas(segments: &[&Segment]) -> Vec<Area> {
    let mut areas: Vec<Area> = Vec::new();
    for segment in segments {
        if let Some(last) = areas.last_mut()
            && last.is_writable == segment.is_writable
            && are_close(last.end(), segment.address)
        {
            last.length = segment.address - last.address + segment.size;
            continue;
        }
        areas.push(Area {
            address: segment.address,
            length: segment.size,
            start: areas.last().map_or(0, |last| last.start + last.length),
            is_writable: segment.is_writable,
        });
    }
    areas
}

/// Whether less than a page lies between two segments.
fn are_close(end: u64, next_start: u32) -> bool {
    u64::from(next_start) - end < u64::from(PAGE_BYTES)
}

pub fn next_page(address: u64) -> u64 {
    address.next_multiple_of(PAGE_BYTES.into())
}
