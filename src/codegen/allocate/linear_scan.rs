//! Linear-scan allocation (Poletto and Sarkar, 1999): one sweep over the intervals, in order of
//! their starts. With two registers:
//!
//! ```text
//! a  #####################    takes R1, loses it to c, and so gets memory
//! b   ######                  takes R2
//! c     ######                finds none free, and takes R1 from a, which ends last
//! d         ###               takes R2, since b has ended
//! ```

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::{Interval, Location};
use crate::codegen::code::MachineRegister;

/// An interval that has a register at the point that the sweep has reached.
#[derive(Clone, Copy)]
struct Active {
    interval: Interval,
    /// Its place in the list of registers.
    rank: usize,
}

pub fn assign(
    intervals: &[Interval],
    registers: &[MachineRegister],
    virtual_count: usize,
) -> Vec<Option<Location>> {
    let mut scan = Scan {
        registers,
        locations: vec![None; virtual_count],
        free: (0..registers.len()).map(Reverse).collect(),
        active: VecDeque::new(),
    };
    for &interval in intervals {
        scan.expire_before(interval.start);
        match scan.free.pop() {
            Some(Reverse(rank)) => scan.give_register(interval, rank),
            None => scan.spill_at(interval),
        }
    }
    scan.locations
}

struct Scan<'a> {
    registers: &'a [MachineRegister],
    locations: Vec<Option<Location>>,
    /// The ranks of the free registers. `Reverse` makes the heap give the lowest first.
    free: BinaryHeap<Reverse<usize>>,
    /// In order of their ends.
    active: VecDeque<Active>,
}

impl Scan<'_> {
    /// Frees the registers of the intervals that have ended.
    fn expire_before(&mut self, point: usize) {
        while let Some(first) = self.active.front()
            && first.interval.end < point
        {
            self.free.push(Reverse(first.rank));
            self.active.pop_front();
        }
    }

    /// No register is free. The interval that ends last goes to memory, since that frees a register
    /// for longest.
    fn spill_at(&mut self, interval: Interval) {
        match self.active.back() {
            Some(&last) if last.interval.end > interval.end => {
                self.active.pop_back();
                self.give_slot(last.interval);
                self.give_register(interval, last.rank);
            }
            _ => self.give_slot(interval),
        }
    }

    fn give_register(&mut self, interval: Interval, rank: usize) {
        self.locations[interval.register] = Some(Location::Register(self.registers[rank]));
        let place = self
            .active
            .partition_point(|other| other.interval.end <= interval.end);
        self.active.insert(place, Active { interval, rank });
    }

    fn give_slot(&mut self, interval: Interval) {
        self.locations[interval.register] = Some(Location::Slot(interval.register));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codegen::code::VirtualRegister;

    fn interval(index: usize, start: usize, end: usize) -> Interval {
        let register = VirtualRegister::new(index);
        Interval {
            register,
            start,
            end,
        }
    }

    /// This is the example at the top of the file.
    #[test]
    fn the_interval_that_ends_last_is_spilled() {
        let intervals = [
            interval(0, 0, 20),
            interval(1, 1, 6),
            interval(2, 3, 8),
            interval(3, 7, 9),
        ];
        let first = MachineRegister::new(1);
        let second = MachineRegister::new(2);
        let expected = [
            Location::Slot(VirtualRegister::new(0)),
            Location::Register(second),
            Location::Register(first),
            Location::Register(second),
        ];
        assert_eq!(assign(&intervals, &[first, second], 4), expected.map(Some));
    }
}
