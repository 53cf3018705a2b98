//! Strength reduction. A value that grows by a fixed step in each round, such as the address of `v[2 * i]`, gets a phi of
//! its own, and one addition takes the place of all that computed it.
//!
//! If the counter is then needed only to end the loop, the loop tests the new value instead, and the counter dies.

use rustc_hash::FxHashMap;

use super::ssa;
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{Add, Multiply, Subtract};
use crate::ir::analysis::{Lists, LoopId, Loops, homes, read_counts};
use crate::ir::{Action, BlockId, Comparison, Instruction, Phi, Program, Register, Terminator};

/// A value that is `start + round * step`.
#[derive(Clone, Copy)]
struct Series {
    start: Operand,
    step: Operand,
    /// The phi that it is computed from.
    counter: Register,
    /// The instructions that serve only to compute it.
    cost: u32,
    /// How often it is read other than to compute another series.
    other_reads: u32,
}

pub fn run(program: &mut Program) {
    ssa::enter(program);
    let Some(loops) = Loops::of(program) else {
        return;
    };
    let (homes, read_counts) = (homes(program), read_counts(program));
    let members = program
        .block_ids()
        .filter_map(|block| Some((loops.around(block).next()?.index(), block)));
    let members = Lists::new(loops.all.len(), members.collect());
    for (id, each) in loops.iter() {
        if let (Some(preheader), &[latch]) = (each.preheader, &each.latches[..]) {
            let (loops, homes, read_counts, header) =
                (&loops, &homes[..], &read_counts[..], each.header);
            let series = FxHashMap::default();
            Reduction {
                program,
                loops,
                homes,
                read_counts,
                id,
                preheader,
                header,
                latch,
                series,
            }
            .run(members.of(id.index()));
        }
    }
}

/// The work on one loop.
struct Reduction<'a> {
    program: &'a mut Program,
    loops: &'a Loops,
    homes: &'a [BlockId],
    read_counts: &'a [u32],
    id: LoopId,
    preheader: BlockId,
    header: BlockId,
    latch: BlockId,
    series: FxHashMap<Register, Series>,
}

/// Where an instruction is, and its result.
type Site = (BlockId, usize, Register);

impl Reduction<'_> {
    fn run(&mut self, blocks: &[BlockId]) {
        let nexts = self.find_counters(blocks);
        let mut sites: Vec<Site> = Vec::new();
        for &block in blocks {
            for place in 0..self.program.blocks[block].instructions.len() {
                sites.extend(
                    self.derive(self.program.blocks[block].instructions[place])
                        .map(|to| (block, place, to)),
                );
            }
        }
        sites.retain(|(.., to)| {
            self.series[to].other_reads > 0 && nexts[&self.series[to].counter] != *to
        });
        sites.sort_by_key(|(.., to)| self.series[to].counter);
        let families: Vec<&[Site]> = sites
            .chunk_by(|(.., a), (.., b)| self.series[a].counter == self.series[b].counter)
            .collect();
        for family in families {
            let counter = self.series[&family[0].2].counter;
            let runs_each_round =
                |&(block, ..): &Site| self.loops.dominators.dominates(block, self.latch);
            let mut rounds = self
                .rounds(counter, nexts[&counter])
                .filter(|_| family.iter().all(runs_each_round));
            let counter_dies = rounds.is_some_and(|rounds| {
                family
                    .iter()
                    .any(|(.., to)| self.distance(*to, rounds).is_some())
            });
            for &site @ (.., to) in family
                .iter()
                .filter(|site| runs_each_round(site))
                .collect::<Vec<_>>()
            {
                if counter_dies || self.series[&to].cost > 1 {
                    let next = self.reduce(site);
                    if let Some(distance) = rounds
                        .filter(|_| counter_dies)
                        .and_then(|rounds| self.distance(to, rounds))
                    {
                        self.test_instead(next, self.series[&to].start, distance);
                        rounds = None;
                    }
                }
            }
        }
    }

    /// Finds the phis that go up by an invariant step. Gives, for each, the register with its next value.
    fn find_counters(&mut self, blocks: &[BlockId]) -> FxHashMap<Register, Register> {
        let phis: FxHashMap<Operand, &Phi> = self.program.blocks[self.header]
            .phis
            .iter()
            .map(|phi| (phi.to.into(), phi))
            .collect();
        let mut nexts = FxHashMap::default();
        for instruction in blocks
            .iter()
            .flat_map(|&block| &self.program.blocks[block].instructions)
        {
            let Action::Binary {
                to,
                operator: Add,
                left,
                right,
            } = instruction.action
            else {
                continue;
            };
            let (phi, step) = if self.is_invariant(left) {
                (right, left)
            } else {
                (left, right)
            };
            if let Some(phi) = phis
                .get(&phi)
                .filter(|phi| phi.source(self.latch) == Some(to.into()) && self.is_invariant(step))
                && let Some(start) = phi.source(self.preheader)
            {
                self.series.insert(
                    phi.to,
                    Series {
                        start,
                        step,
                        counter: phi.to,
                        cost: 0,
                        other_reads: self.reads(phi.to),
                    },
                );
                nexts.insert(phi.to, to);
            }
        }
        nexts
    }

    /// If an instruction makes a series of another, works out its start and step before the loop, and gives its result.
    fn derive(&mut self, Instruction { action, span }: Instruction) -> Option<Register> {
        let Action::Binary {
            to,
            operator: operator @ (Add | Subtract | Multiply),
            left,
            right,
        } = action
        else {
            return None;
        };
        let (varying, fixed) = if operator != Subtract && self.is_invariant(left) {
            (right, left)
        } else {
            (left, right)
        };
        let (varying, other_reads) = (
            varying.as_register().filter(|_| self.is_invariant(fixed))?,
            self.reads(to),
        );
        let is_shared = self.reads(varying) > 1;
        let base = self.series.get_mut(&varying)?;
        base.other_reads = base.other_reads.saturating_sub(1);
        let Series {
            start,
            step,
            counter,
            cost,
            ..
        } = *base;
        let start = self
            .program
            .append_binary(self.preheader, span, operator, start, fixed);
        let step = if operator == Multiply {
            self.program
                .append_binary(self.preheader, span, Multiply, step, fixed)
        } else {
            step
        };
        self.series.insert(
            to,
            Series {
                start,
                step,
                counter,
                cost: if is_shared { 1 } else { cost + 1 },
                other_reads,
            },
        );
        Some(to)
    }

    /// Gives a series a phi of its own, and gives the register with its next value.
    fn reduce(&mut self, (block, place, to): Site) -> Operand {
        let (Series { start, step, .. }, stepped) = (self.series[&to], self.program.new_register());
        let instruction = &mut self.program.blocks[block].instructions[place];
        instruction.action = Action::Copy {
            to,
            from: stepped.into(),
        };
        let span = instruction.span;
        let next = self
            .program
            .append_binary(self.latch, span, Add, stepped.into(), step);
        let sources = [(self.preheader, start), (self.latch, next)].into();
        self.program.blocks[self.header].phis.push(Phi {
            to: stepped,
            sources,
        });
        next
    }

    /// How many rounds the test at the latch allows, if that is known and the counter is read for nothing else.
    fn rounds(&self, counter: Register, next: Register) -> Option<i64> {
        let terminator = self.program.blocks[self.latch].terminator;
        let (comparison, tested, Constant(bound)) = terminator.condition_towards(self.header)?
        else {
            return None;
        };
        let Series {
            start: Constant(start),
            step: Constant(step),
            other_reads: 0,
            ..
        } = self.series[&counter]
        else {
            return None;
        };
        let (start, step, bound) = (i64::from(start), i64::from(step), i64::from(bound));
        let way_to_go = match comparison {
            Comparison::Less if step > 0 => bound - start,
            Comparison::LessOrEqual if step > 0 => bound - start + 1,
            Comparison::Greater if step < 0 => start - bound,
            Comparison::GreaterOrEqual if step < 0 => start - bound + 1,
            _ => return None,
        };
        let rounds = ((way_to_go + step.abs() - 1) / step.abs()).max(1);
        // The next value is read by the phi and by the test.
        let is_only_counting = tested == next.into() && self.series.get(&next)?.other_reads == 2;
        let leaves = terminator
            .successors()
            .iter()
            .any(|&block| !self.loops.contains(self.id, block));
        (is_only_counting && leaves && i32::try_from(start + rounds * step).is_ok())
            .then_some(rounds)
    }

    /// How far a series goes in so many rounds, if it takes no value twice on the way.
    fn distance(&self, series: Register, rounds: i64) -> Option<i32> {
        i32::try_from(rounds * i64::from(self.series[&series].step.as_constant()?))
            .ok()
            .filter(|&distance| distance != 0)
    }

    /// Makes the latch go round again until `next` has gone so far from its start.
    fn test_instead(&mut self, next: Operand, start: Operand, distance: i32) {
        let span = self.program.blocks[self.latch].terminator_span;
        let end = self
            .program
            .append_binary(self.preheader, span, Add, start, Constant(distance));
        if let Terminator::Branch {
            comparison,
            left,
            right,
            then,
            ..
        } = &mut self.program.blocks[self.latch].terminator
        {
            (*comparison, *left, *right) = (
                if *then == self.header {
                    Comparison::NotEqual
                } else {
                    Comparison::Equal
                },
                next,
                end,
            );
        }
    }

    /// A register that this pass made may be anywhere, so it is taken to vary.
    fn is_invariant(&self, operand: Operand) -> bool {
        let is_outside = |&home: &BlockId| !self.loops.contains(self.id, home);
        operand
            .as_register()
            .is_none_or(|register| self.homes.get(register.index()).is_some_and(is_outside))
    }

    fn reads(&self, register: Register) -> u32 {
        self.read_counts.get(register.index()).copied().unwrap_or(1)
    }
}
