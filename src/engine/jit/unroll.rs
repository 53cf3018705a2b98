//! Finds the loops that are so short that it pays to unroll them.
//!
//! Each trip round a loop looks at the budget and passes a join, where all that is known about
//! memory is forgotten. In a loop that only fills an array, that is much of the work. So such a loop
//! is written out several times, with one look and one join for them all.

use std::ops::RangeInclusive;

use super::region::{Node, Region};
use crate::machine::micro::Flow;

/// The copies of a loop after the first.
pub const EXTRA_COPIES: usize = 3;
const MOST_INSTRUCTIONS: usize = 20;
/// In a region with more short loops than this, the copies would make compiling too slow.
const MOST_LOOPS: usize = 12;

/// The nodes of each loop to unroll. The last jumps back to the first.
pub fn short_loops(region: &Region) -> Vec<RangeInclusive<Node>> {
    let arrivals = region.arrivals();
    let mut loops = Vec::new();
    for last in 0..region.len() {
        for first in region.inner_successors(last) {
            let is_short = first <= last && last - first < MOST_INSTRUCTIONS;
            if is_short && is_straight(region, &arrivals, first, last) {
                loops.push(first..=last);
            }
        }
    }
    if loops.len() > MOST_LOOPS {
        loops.clear();
    }
    loops
}

/// Whether the only way to `last` is from `first`, through each node between. Branches may leave.
///
/// The budget depends on this. A path that is let round without a look can only come round again,
/// which is counted, or go to a higher address, or take a jump backwards that does look.
fn is_straight(region: &Region, arrivals: &[usize], first: Node, last: Node) -> bool {
    for node in first..=last {
        let flow = &region.instructions[node].flow;
        if !matches!(flow, Flow::Goto(_) | Flow::Branch { .. }) {
            return false;
        }
        if node == last {
            break;
        }
        let goes_on = region.successors(node).contains(&Some(node + 1));
        let goes_back = region.successors(node).contains(&Some(first));
        if !goes_on || goes_back || arrivals[node + 1] > 1 {
            return false;
        }
    }
    // A branch whose two sides are the same would double the paths at each copy.
    region.successors(last) != [Some(first), Some(first)]
}
