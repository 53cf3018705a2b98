//! Ways of watching a program run. They are written once, over the `Machine` trait.
//!
//! `trace`, `check` and `profile` look on while it runs from start to end. `session` can stop it
//! anywhere and go back, by way of `history`; `commands` is the debugger's language for that, and
//! the editor and the explorer use it directly.

mod calls;
pub mod check;
pub mod commands;
mod expression;
mod history;
pub mod profile;
pub mod session;
pub mod stack;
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
        for observer in observers.iter_mut() {
            observer.before(machine)?;
        }
        let pc = machine.pc();
        let result = machine.step(console);
        *budget -= match &result {
            Ok(()) => 1,
            Err(stop) => stop.steps(),
        };
        for observer in observers.iter_mut() {
            if let Err(complaint) = observer.after(machine, console, &result) {
                // It is about the instruction that the observer has just seen.
                machine.set_pc(pc);
                return Err(complaint);
            }
        }
        result?;
    }
    Ok(())
}
