//! Runs a machine: by the interpreter at first, and by compiled code once a program has shown that
//! it runs long.
//!
//! The choice is invisible. Output, faults, final state and step counts are the same on every
//! engine.

#[cfg(feature = "jit")]
mod jit;
#[cfg(all(test, feature = "jit"))]
mod tests;

use crate::machine::{Console, Execute, Pause, Stop};

/// Output is flushed after this many steps, so that what a program printed shows even if it then
/// loops for ever.
const STEPS_BETWEEN_FLUSHES: u64 = 1 << 26;

/// How programs are executed. In a build without the `jit` feature, all of these interpret.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Interpret, and compile loops that run long enough to repay it
    #[default]
    Auto,
    /// Only interpret
    #[value(name = "interp")]
    Interpreter,
    /// Compile at once
    Jit,
}

/// Runs one program, keeping its compiled code from one call to the next.
pub struct Executor {
    #[cfg(feature = "jit")]
    jit: Option<jit::Jit>,
}

impl Executor {
    #[cfg(feature = "jit")]
    pub fn new(engine: Engine) -> Self {
        let jit = match engine {
            Engine::Interpreter => None,
            Engine::Auto => Some(jit::Jit::new(jit::Policy::PATIENT)),
            Engine::Jit => Some(jit::Jit::new(jit::Policy::EAGER)),
        };
        Self { jit }
    }

    #[cfg(not(feature = "jit"))]
    pub fn new(_: Engine) -> Self {
        Self {}
    }

    /// Runs until the program stops, or else until `budget` is 0. The steps taken are subtracted
    /// from `budget`.
    pub fn run(
        &mut self,
        machine: &mut dyn Execute,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        while *budget > 0 {
            let mut slice = STEPS_BETWEEN_FLUSHES.min(*budget);
            *budget -= slice;
            let result = self.run_slice(machine, console, &mut slice);
            // What the slice has not used goes back.
            *budget += slice;
            console.flush()?;
            result?;
        }
        Ok(())
    }

    fn run_slice(
        &mut self,
        machine: &mut dyn Execute,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<(), Stop> {
        #[cfg(feature = "jit")]
        if let Some(jit) = &mut self.jit {
            return jit.run(machine.as_liftable(), console, budget);
        }
        machine.interpret(console, budget, Pause::Never)
    }
}
