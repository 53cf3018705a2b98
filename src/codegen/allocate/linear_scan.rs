//! Linear-scan allocation (Poletto and Sarkar, 1999): one sweep over the intervals, in order of their starts.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::{Interval, Location};
use crate::codegen::code::MachineRegister;

/// An interval that has a register now.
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
    let mut locations = vec![None; virtual_count];
    let mut free: BinaryHeap<Reverse<usize>> = (0..registers.len()).map(Reverse).collect();
    // In order of their ends.
    let mut active: VecDeque<Active> = VecDeque::new();
    for &interval in intervals {
        while let Some(ended) = active.pop_front_if(|first| first.interval.end < interval.start) {
            free.push(Reverse(ended.rank));
        }
        // With no register free, the interval that goes on longest is spilled, since that frees a register for longest.
        let rank = free.pop().map(|Reverse(rank)| rank).or_else(|| {
            let longest = active.pop_back_if(|last| last.interval.end > interval.end)?;
            locations[longest.interval.register] = Some(Location::Slot(longest.interval.register));
            Some(longest.rank)
        });
        locations[interval.register] = Some(match rank {
            Some(rank) => {
                active.insert(
                    active.partition_point(|other| other.interval.end <= interval.end),
                    Active { interval, rank },
                );
                Location::Register(registers[rank])
            }
            None => Location::Slot(interval.register),
        });
    }
    locations
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codegen::code::VirtualRegister;

    #[test]
    fn the_interval_that_ends_last_is_spilled() {
        let interval = |index, start, end| Interval {
            register: VirtualRegister::new(index),
            start,
            end,
        };
        let intervals = [
            interval(0, 0, 20),
            interval(1, 1, 6),
            interval(2, 3, 8),
            interval(3, 7, 9),
        ];
        let [first, second] = [1, 2].map(MachineRegister::new);
        let expected = [
            Location::Slot(VirtualRegister::new(0)),
            Location::Register(second),
            Location::Register(first),
            Location::Register(second),
        ];
        assert_eq!(assign(&intervals, &[first, second], 4), expected.map(Some));
    }
}
