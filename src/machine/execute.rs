//! Running a machine. This is all that the engine needs of one.

use super::{Console, Stop};

pub trait Execute {
    /// The address of the instruction that runs next.
    fn pc(&self) -> u32;

    fn set_pc(&mut self, pc: u32);

    /// The interpreter: takes steps until the program stops, `budget` reaches 0, or `pause` says
    /// so. An instruction that faults leaves the machine as it was. Every machine does this by
    /// giving its definition to [`take_steps`].
    fn interpret(
        &mut self,
        console: &mut Console<'_>,
        budget: &mut u64,
        pause: Pause,
    ) -> Result<(), Stop>;

    /// Runs the next instruction.
    fn step(&mut self, console: &mut Console<'_>) -> Result<(), Stop> {
        self.interpret(console, &mut 1, Pause::Never)
    }

    /// The machine as the JIT sees it.
    #[cfg(feature = "jit")]
    fn as_liftable(&mut self) -> &mut dyn super::micro::Liftable;
}

/// When the interpreter hands control back before its budget is spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    Never,
    /// After a jump backwards, where compiled code may take over.
    #[cfg(feature = "jit")]
    AtLoopHead,
}

/// The loop of every interpreter. `step` runs the instruction at an address, and gives the address
/// of the next.
#[inline(always)]
pub fn take_steps(
    pc: &mut u32,
    budget: &mut u64,
    pause: Pause,
    step: impl FnMut(u32) -> Result<u32, Stop>,
) -> Result<(), Stop> {
    // Each arm becomes a loop of its own, so that the usual one has nothing to test.
    match pause {
        Pause::Never => take_steps_until(pc, budget, step, |_, _| false),
        #[cfg(feature = "jit")]
        Pause::AtLoopHead => take_steps_until(pc, budget, step, |from, to| to <= from),
    }
}

/// The pc and the budget are copied in and out, so that they can stay in host registers.
#[inline(always)]
fn take_steps_until(
    pc: &mut u32,
    budget: &mut u64,
    mut step: impl FnMut(u32) -> Result<u32, Stop>,
    should_pause: impl Fn(u32, u32) -> bool,
) -> Result<(), Stop> {
    let mut here = *pc;
    let mut left = *budget;
    while left > 0 {
        let from = here;
        match step(from) {
            Ok(next) => here = next,
            Err(stop) => {
                *pc = from;
                *budget = left - stop.steps();
                return Err(stop);
            }
        }
        left -= 1;
        if should_pause(from, here) {
            break;
        }
    }
    *pc = here;
    *budget = left;
    Ok(())
}
