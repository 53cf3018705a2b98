//! Finds the induction variables of a loop: the values that are `start + round * step`, where the
//! first round is round 0.
//!
//! Each counter is one. An instruction that combines one with an invariant `k` makes another:
//!
//! | Instruction  | Its start   | Its step   |
//! | ------------ | ----------- | ---------- |
//! | `series + k` | `start + k` | `step`     |
//! | `series - k` | `start - k` | `step`     |
//! | `series * k` | `start * k` | `step * k` |
//!
//! By the first row, a counter's next value, `i + 1`, is itself a derived series.

use rustc_hash::FxHashMap;

use super::Loop;
use crate::ir::Operator::{Add, Multiply, Subtract};
use crate::ir::{Action, BlockId, Instruction, Operand, Operator, Phi, Program, Register};

/// A value that is `start + round * step`.
#[derive(Clone, Copy)]
pub struct Series {
    pub start: Operand,
    pub step: Operand,
    /// The counter that it is derived from. A counter names itself.
    pub counter: Register,
    /// How many instructions serve only to compute it. Reducing it saves these.
    pub cost: u32,
    /// How often it is read other than to compute another series. It starts as the number of all
    /// its reads, and `derive` takes one off for each series that it finds to be made from it.
    pub other_reads: u32,
}

/// An instruction that computes a derived series.
#[derive(Clone, Copy)]
pub struct Site {
    pub block: BlockId,
    /// Its index among the instructions of that block.
    pub place: usize,
    pub result: Register,
    /// The counter that the series is derived from.
    pub counter: Register,
}

/// The induction variables of one loop.
#[derive(Default)]
pub struct Induction {
    /// The counters and all that is derived from them, by their registers.
    pub series: FxHashMap<Register, Series>,
    /// For each counter, the register that holds its value for the next round.
    pub next_values: FxHashMap<Register, Register>,
    sites: Vec<Site>,
}

impl Induction {
    /// A start or a step that is not a constant is computed by new instructions in the preheader.
    /// `dead` removes those that turn out not to be needed.
    pub(super) fn find(program: &mut Program, this_loop: &Loop) -> Self {
        let mut induction = Self::default();
        induction.find_counters(program, this_loop);
        induction.find_derived(program, this_loop);
        induction
    }

    /// The derived series that may be worth a phi. One that only leads to other series is not, and
    /// neither is a counter's next value, which is one addition to a phi already.
    pub fn candidates(&self) -> Vec<Site> {
        let mut candidates = Vec::new();
        for &site in &self.sites {
            let is_read = self.series[&site.result].other_reads > 0;
            let steps_counter = self.next_values[&site.counter] == site.result;
            if is_read && !steps_counter {
                candidates.push(site);
            }
        }
        candidates
    }

    /// Looks for this pair, in which `step` is invariant:
    ///
    /// ```text
    /// counter = phi(start from preheader, next from latch)
    /// next = counter + step
    /// ```
    ///
    /// That covers a loop that counts down too, since `simplify` has made `i - 1` into `i + -1`.
    fn find_counters(&mut self, program: &Program, this_loop: &Loop) {
        let header = &program.blocks[this_loop.header];
        let phis: FxHashMap<Register, &Phi> = header.phis.iter().map(|phi| (phi.to, phi)).collect();

        for &block in this_loop.own_blocks {
            for instruction in &program.blocks[block].instructions {
                if let Some(sum) = Linear::of(instruction.action, this_loop)
                    && sum.operator == Add
                    && let Some(phi) = phis.get(&sum.varying)
                    && phi.source(this_loop.latch) == Some(sum.result.into())
                    && let Some(start) = phi.source(this_loop.preheader)
                {
                    let counter = phi.to;
                    let series = Series {
                        start,
                        step: sum.invariant,
                        counter,
                        cost: 0,
                        other_reads: this_loop.reads(counter),
                    };
                    self.series.insert(counter, series);
                    self.next_values.insert(counter, sum.result);
                }
            }
        }
    }

    /// An instruction is met after those that compute its operands, so one sweep finds them all.
    fn find_derived(&mut self, program: &mut Program, this_loop: &Loop) {
        for &block in this_loop.own_blocks {
            for place in 0..program.blocks[block].instructions.len() {
                let instruction = program.blocks[block].instructions[place];
                if let Some(result) = self.derive(program, this_loop, instruction) {
                    self.sites.push(Site {
                        block,
                        place,
                        result,
                        counter: self.series[&result].counter,
                    });
                }
            }
        }
    }

    /// If an instruction makes one series from another, records the new one and gives its register.
    fn derive(
        &mut self,
        program: &mut Program,
        this_loop: &Loop,
        instruction: Instruction,
    ) -> Option<Register> {
        let linear = Linear::of(instruction.action, this_loop)?;
        let base = self.series.get_mut(&linear.varying)?;

        // This read of the base has turned out to be for another series.
        base.other_reads = base.other_reads.saturating_sub(1);

        // `append_binary` folds constants, and adds an instruction only if it has to.
        let preheader = this_loop.preheader;
        let mut apply_before_loop = |value: Operand| {
            program.append_binary(
                preheader,
                instruction.span,
                linear.operator,
                value,
                linear.invariant,
            )
        };
        let start = apply_before_loop(base.start);
        let step = match linear.operator {
            Multiply => apply_before_loop(base.step),
            _ => base.step,
        };

        // If something else reads the base, the instructions that compute the base have to stay.
        let base_is_shared = this_loop.reads(linear.varying) > 1;
        let series = Series {
            start,
            step,
            counter: base.counter,
            cost: if base_is_shared { 1 } else { base.cost + 1 },
            other_reads: this_loop.reads(linear.result),
        };
        self.series.insert(linear.result, series);
        Some(linear.result)
    }
}

/// An instruction `result = varying operator invariant`, whose operator is `+`, `-` or `*`.
struct Linear {
    result: Register,
    varying: Register,
    operator: Operator,
    invariant: Operand,
}

impl Linear {
    fn of(action: Action, this_loop: &Loop) -> Option<Self> {
        let Action::Binary {
            to,
            operator,
            mut left,
            mut right,
        } = action
        else {
            return None;
        };
        if !matches!(operator, Add | Subtract | Multiply) {
            return None;
        }

        // `4 * i` is `i * 4`, but `4 - i` is not `i - 4`.
        if operator != Subtract && this_loop.is_invariant(left) {
            std::mem::swap(&mut left, &mut right);
        }
        if !this_loop.is_invariant(right) {
            return None;
        }
        Some(Self {
            result: to,
            varying: left.as_register()?,
            operator,
            invariant: right,
        })
    }
}
