//! Linear-function test replacement: a loop ends by testing a reduced series, and not its counter.
//!
//! If `i` goes from 0 while it is below 10, there are ten rounds. A series that starts at 100 and
//! steps by 4 has then gone a *distance* of 40, so the loop can go on until that reaches 140. The
//! new test is for equality, which stays right even if the series wraps round on its way.

use super::Loop;
use super::series::{Induction, Site};
use crate::ir::Operand::{self, Constant};
use crate::ir::opt::can_leave;
use crate::ir::{Comparison, Operator, Program, Register, Terminator};

/// A test that can take the place of the counter's.
#[derive(Clone, Copy)]
pub struct NewTest {
    /// The series to test.
    pub tested: Register,
    /// How far it has gone from its start when the loop ends.
    pub distance: i32,
}

/// Chooses a series of a family to test, if reducing the whole family would let its counter die.
pub(super) fn plan(
    program: &Program,
    this_loop: &Loop,
    induction: &Induction,
    family: &[Site],
) -> Option<NewTest> {
    // One that does not run in every round is not reduced, so it would still need the counter.
    if !family
        .iter()
        .all(|site| this_loop.runs_in_every_round(site.block))
    {
        return None;
    }
    let rounds = count_rounds(program, this_loop, induction, family[0].counter)?;

    for site in family {
        // With a distance that fits in a word and is not 0, the series takes no value twice. So it
        // cannot meet its last value too soon.
        if let Constant(step) = induction.series[&site.result].step
            && let Ok(distance) = i32::try_from(rounds * i64::from(step))
            && distance != 0
        {
            let tested = site.result;
            return Some(NewTest { tested, distance });
        }
    }
    None
}

/// How many rounds the test at the latch allows, if that is known, and if the counter is read for
/// nothing but that test and other series.
fn count_rounds(
    program: &Program,
    this_loop: &Loop,
    induction: &Induction,
    counter: Register,
) -> Option<i64> {
    // The latch must go round again if `next comparison bound` holds, and else leave the loop.
    let terminator = program.blocks[this_loop.latch].terminator;
    let (comparison, compared, bound) = terminator.condition_towards(this_loop.header)?;
    let next = induction.next_values[&counter];
    if compared != Operand::Register(next) {
        return None;
    }
    if !can_leave(program, this_loop.loops, this_loop.id, this_loop.latch) {
        return None;
    }

    // Other series aside, nothing may read the counter.
    let series = induction.series[&counter];
    if series.other_reads != 0 {
        return None;
    }
    // Its next value is read by the counter's phi and by the test. A third read would keep it.
    let next_series = induction.series.get(&next)?;
    if next_series.other_reads != 2 {
        return None;
    }

    let start = i64::from(series.start.as_constant()?);
    let step = i64::from(series.step.as_constant()?);
    let bound = i64::from(bound.as_constant()?);
    rounds_to_pass(start, step, comparison, bound)
}

/// The rounds of `i = start; do i = i + step; while (i comparison bound)`.
fn rounds_to_pass(start: i64, step: i64, comparison: Comparison, bound: i64) -> Option<i64> {
    let way_to_go = match comparison {
        Comparison::Less if step > 0 => bound - start,
        Comparison::LessOrEqual if step > 0 => bound - start + 1,
        Comparison::Greater if step < 0 => start - bound,
        Comparison::GreaterOrEqual if step < 0 => start - bound + 1,
        _ => return None,
    };
    // The division rounds up. The test is at the bottom, so there is always one round.
    let rounds = ((way_to_go + step.abs() - 1) / step.abs()).max(1);

    // A counter that overflows would wrap round, and the loop would go on.
    let last_value = start + rounds * step;
    if i32::try_from(last_value).is_err() {
        return None;
    }
    Some(rounds)
}

/// Makes the latch go round again until `next` is `start + distance`.
pub(super) fn replace(
    program: &mut Program,
    this_loop: &Loop,
    next: Operand,
    start: Operand,
    distance: i32,
) {
    let span = program.blocks[this_loop.latch].terminator_span;
    let preheader = this_loop.preheader;
    let end = program.append_binary(preheader, span, Operator::Add, start, Constant(distance));

    let terminator = &mut program.blocks[this_loop.latch].terminator;
    if let Terminator::Branch {
        comparison,
        left,
        right,
        then,
        ..
    } = terminator
    {
        *left = next;
        *right = end;
        // The branch goes to `then` if the comparison holds, and that may be either way: round
        // again, or out of the loop.
        *comparison = if *then == this_loop.header {
            Comparison::NotEqual
        } else {
            Comparison::Equal
        };
    }
}
