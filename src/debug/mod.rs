//! Ways of watching a program run. They are written once, over the `Machine` trait.
//!
//! `trace`, `check` and `profile` look on while it runs from start to end. `session` can stop it anywhere and go back, by
//! way of `history`; `commands` is the debugger's language for that, and the editor and the explorer use it directly.

pub mod check;
pub mod commands;
mod expression;
mod history;
pub mod profile;
pub mod session;
#[cfg(test)]
mod tests;
pub mod trace;
pub mod views;
pub mod why;

use crate::machine::{Console, Machine, Stop};

/// Something that is shown each instruction. It can end the run with a fault.
pub trait Observer {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop>;

    /// `result` is what came of the instruction.
    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop>;
}

/// Runs like an engine, one instruction at a time.
pub fn observe(
    machine: &mut dyn Machine,
    console: &mut Console<'_>,
    budget: &mut u64,
    observers: &mut [&mut dyn Observer],
) -> Result<(), Stop> {
    while *budget > 0 {
        observers.iter_mut().try_for_each(|observer| observer.before(machine))?;
        let (pc, result) = (machine.pc(), machine.step(console));
        *budget -= result.as_ref().map_or_else(Stop::steps, |()| 1);
        // An observer's complaint is about the instruction that it has just seen.
        observers
            .iter_mut()
            .try_for_each(|observer| observer.after(machine, console, &result))
            .inspect_err(|_| machine.set_pc(pc))?;
        result?;
    }
    Ok(())
}
