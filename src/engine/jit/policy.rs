//! When to compile, and how much at once. A policy changes speed and nothing else.
//!
//! Every cost is in steps of the interpreter. Work is put off until the time that it would have
//! saved is in proportion to its cost, so it can never take much longer than interpreting would.

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// The steps before the first look for loops.
    pub first_look: u64,
    /// The steps to wait before another look, for each instruction that the last one found.
    pub cost_of_looking: u64,
    /// Each wait for a look is at least this many times as long as the one before.
    pub growth_of_wait: u64,
    /// A region is compiled once the interpreter has taken so many steps in it, and
    /// `heat_per_instruction` more for each of its instructions.
    pub heat_to_start: u64,
    pub heat_per_instruction: u64,
    /// The most instructions in a region.
    pub largest_region: usize,
}

impl Policy {
    /// A short program is over before the first look. The heat is about a quarter of the time that
    /// compiling takes: code that has run so long nearly always runs much longer.
    pub const PATIENT: Self = Self {
        first_look: 100_000,
        cost_of_looking: 200,
        growth_of_wait: 2,
        heat_to_start: 30_000,
        heat_per_instruction: 800,
        // This keeps the time to compile one region within some tens of milliseconds.
        largest_region: 2048,
    };

    /// Compiles without waiting to see whether it pays.
    pub const EAGER: Self = Self {
        first_look: 0,
        cost_of_looking: 1,
        growth_of_wait: 8,
        heat_to_start: 0,
        heat_per_instruction: 0,
        ..Self::PATIENT
    };

    /// The heat at which a region is compiled. Each setback, when its code went out of date, doubles
    /// the wait. Even an eager policy is patient then.
    pub fn heat_needed(self, instructions: usize, setbacks: u32) -> u64 {
        let per_instruction = self.heat_per_instruction * instructions as u64;
        let mut heat = self.heat_to_start + per_instruction;
        if setbacks > 0 && heat == 0 {
            heat = Self::PATIENT.heat_needed(instructions, 0);
        }
        heat.saturating_mul(2_u64.saturating_pow(setbacks))
    }
}
