//! Turns a region into one Cranelift function, by following every path from each join to the next.
//!
//! A [`Path`] holds what is known at the end of the code written so far. A branch copies it; a join
//! starts afresh. This file deals with control flow and the budget, `jumps` with computed jumps,
//! `instruction` with micro-ops, `slots` with the machine's registers, and `access` with its memory.

mod access;
mod instruction;
mod jumps;
mod slots;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, MemFlagsData, SigRef, Value};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;

use self::slots::Held;
use super::emit::{Emitted, Emitter};
use super::expression::{Expression, Expressions, Id};
use super::layout::Layout;
use super::memory::MemoryFacts;
use super::native::{self, Ending};
use super::plan::Plan;
use super::region::{Node, Region};
use super::unroll;
use crate::machine::Comparison;
use crate::machine::micro::{Flow, Order, Slot};

#[derive(Clone)]
struct Path {
    slots: BTreeMap<Slot, Held>,
    memory: MemoryFacts,
    /// Expressions whose value a branch or a check has settled.
    known: FxHashMap<Id, Id>,
    emitted: Emitted,
    /// The steps that may still be taken, less the region's longest stretch.
    budget: Value,
    /// The steps that have been taken, and not yet subtracted from `budget`.
    uncharged: i64,
    /// The short loop of which it is making a copy, and how many copies it has made.
    copying: Option<RangeInclusive<Node>>,
    copies: usize,
}

impl Path {
    fn new(budget: Value, uncharged: i64) -> Self {
        Self {
            slots: BTreeMap::new(),
            memory: MemoryFacts::default(),
            known: FxHashMap::default(),
            emitted: Emitted::default(),
            budget,
            uncharged,
            copying: None,
            copies: 0,
        }
    }
}

/// A path that is yet to be followed, from `block`, along an edge to the instruction at `pc`.
struct Fork {
    block: Block,
    path: Path,
    pc: u32,
    is_backward: bool,
}

/// A join that some path has reached.
#[derive(Clone, Copy)]
struct Join {
    block: Block,
    /// The steps that every path leaves uncharged here. The first to arrive sets it, and so need
    /// not charge any.
    uncharged: i64,
}

struct Translator<'a, 'f> {
    builder: &'a mut FunctionBuilder<'f>,
    region: &'a Region,
    layout: &'a Layout,
    plan: Plan,
    expressions: Expressions,
    visit: Value,
    slots: Value,
    memory: Value,
    step_signature: SigRef,
    /// Takes the budget, the pc and the [`Ending`], and returns.
    epilogue: Block,
    joins: FxHashMap<Node, Join>,
    unfollowed_joins: BTreeMap<Node, Join>,
    forks: Vec<Fork>,
}

/// Fills in a function of the type [`native::Function`].
pub fn translate(
    builder: &mut FunctionBuilder<'_>,
    region: &Region,
    layout: &Layout,
    step_signature: SigRef,
) {
    let start = builder.create_block();
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    let &[visit, slots, memory, budget, entry] = builder.block_params(start) else {
        unreachable!("a compiled region has five parameters");
    };
    let epilogue = builder.create_block();
    let results = [I64, I32, I32].map(|kind| builder.append_block_param(epilogue, kind));

    let mut translator = Translator {
        builder,
        region,
        layout,
        plan: Plan::new(region, layout),
        expressions: Expressions::default(),
        visit,
        slots,
        memory,
        step_signature,
        epilogue,
        joins: FxHashMap::default(),
        unfollowed_joins: BTreeMap::new(),
        forks: Vec::new(),
    };
    translator.enter(entry, budget);
    translator.follow_everything();

    builder.switch_to_block(epilogue);
    for (result, offset) in results.into_iter().zip(native::RESULT_OFFSETS) {
        builder
            .ins()
            .store(MemFlagsData::trusted(), result, visit, offset);
    }
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
}

impl<'f> Translator<'_, 'f> {
    fn follow_everything(&mut self) {
        loop {
            if let Some(mut fork) = self.forks.pop() {
                self.builder.switch_to_block(fork.block);
                if let Some(node) = self.take_edge(&mut fork.path, fork.pc, fork.is_backward) {
                    self.follow(fork.path, node);
                }
            } else if let Some((node, join)) = self.unfollowed_joins.pop_first() {
                self.start_at_join(node, join);
            } else {
                return;
            }
        }
    }

    /// Translates instructions until the path ends or forks.
    fn follow(&mut self, mut path: Path, mut node: Node) {
        while let Some(results) = self.translate_instruction(&mut path, node) {
            self.consider_another_copy(&mut path, node);
            let lifted = &self.region.instructions[node];
            let next = match lifted.flow {
                Flow::Goto(next) => next,
                Flow::Delegate(next) => {
                    self.call_step(&mut path, lifted.pc, next);
                    next
                }
                Flow::Branch {
                    condition,
                    taken,
                    otherwise,
                } => {
                    let condition = self.operand(condition, &results);
                    match self.expressions.as_constant(condition) {
                        Some(0) => otherwise,
                        Some(_) => taken,
                        None => return self.fork(path, condition, lifted.pc, [taken, otherwise]),
                    }
                }
                Flow::Computed(target) => {
                    let target = self.operand(target, &results);
                    match self.known_target(node, target) {
                        Some(next) => next,
                        None => return self.computed_jump(path, node, target),
                    }
                }
                Flow::Interpret => unreachable!("such an instruction ends its path"),
            };
            match self.take_edge(&mut path, next, next <= lifted.pc) {
                Some(next_node) => node = next_node,
                None => return,
            }
        }
    }

    /// At the end of a short loop, decides whether the path goes round it again by itself.
    fn consider_another_copy(&self, path: &mut Path, node: Node) {
        let short_loops = &self.region.short_loops;
        let Some(nodes) = short_loops.iter().find(|nodes| *nodes.end() == node) else {
            return;
        };
        path.copying = None;
        if path.copies < unroll::EXTRA_COPIES {
            path.copying = Some(nodes.clone());
            path.copies += 1;
        }
    }

    /// A path that has seen a call may know where its return goes.
    fn known_target(&self, node: Node, target: Id) -> Option<u32> {
        let pc = self.expressions.as_constant(target)? as u32;
        let successor = Some(self.region.node_at(pc)?);
        self.region
            .successors(node)
            .contains(&successor)
            .then_some(pc)
    }

    /// `targets` are where to go if the condition holds, and where if not.
    fn fork(&mut self, mut path: Path, condition: Id, from: u32, mut targets: [u32; 2]) {
        let mut outcomes = [condition, self.expressions.not(condition)];
        // Cranelift lays out the second target straight after the branch. That should be the way
        // round a loop.
        if targets[0] <= from {
            outcomes.reverse();
            targets.reverse();
        }
        let blocks = [self.builder.create_block(), self.builder.create_block()];
        let test = self.emitter(&mut path).condition(outcomes[0]);
        self.builder
            .ins()
            .brif(test, blocks[0], &[], blocks[1], &[]);
        for side in 0..2 {
            let mut path = path.clone();
            self.assume(&mut path, outcomes[side]);
            self.forks.push(Fork {
                block: blocks[side],
                path,
                pc: targets[side],
                is_backward: targets[side] <= from,
            });
        }
    }

    /// Records that a condition is not 0.
    fn assume(&mut self, path: &mut Path, condition: Id) {
        path.known.insert(
            self.expressions.not(condition),
            self.expressions.constant(0),
        );
        if self.expressions.is_boolean(condition) {
            path.known.insert(condition, self.expressions.constant(1));
        }
        if let Expression::Compare(Comparison::Equal, Order::Signed, value, constant) =
            self.expressions.get(condition)
            && self.expressions.as_constant(constant).is_some()
        {
            path.known.insert(value, constant);
        }
    }

    /// Moves on to `pc`. Gives its node if the path goes on there, and `None` if it leaves the
    /// region or joins others.
    fn take_edge(&mut self, path: &mut Path, pc: u32, is_backward: bool) -> Option<Node> {
        let target = self.expressions.constant(pc as i32);
        let Some(node) = self.region.node_at(pc) else {
            self.leave(path, target, Ending::Left);
            return None;
        };
        if let Some(nodes) = &path.copying
            && nodes.contains(&node)
        {
            return Some(node);
        }
        path.copying = None;
        if is_backward {
            self.check_budget(path, target);
        }
        if self.plan.joins.contains_key(&node) {
            self.jump_to_join(path, node, None);
            return None;
        }
        Some(node)
    }

    /// On entry the budget was lowered by the most steps that can come before the next check. So it
    /// is enough to test its sign.
    fn check_budget(&mut self, path: &mut Path, pc: Id) {
        self.charge(path, 0);
        let zero = self.builder.ins().iconst(I64, 0);
        let is_enough = self
            .builder
            .ins()
            .icmp(IntCC::SignedGreaterThanOrEqual, path.budget, zero);
        self.leave_unless(path, is_enough, pc, Ending::Left);
    }

    /// Subtracts all but `uncharged` of the path's steps from its budget.
    fn charge(&mut self, path: &mut Path, uncharged: i64) {
        if path.uncharged != uncharged {
            let change = self.builder.ins().iconst(I64, uncharged - path.uncharged);
            path.budget = self.builder.ins().iadd(path.budget, change);
            path.uncharged = uncharged;
        }
    }

    fn jump_to_join(&mut self, path: &mut Path, node: Node, computed_target: Option<Value>) {
        if !self.joins.contains_key(&node) {
            // The head of a loop suits the path that comes round again, which has just charged
            // everything.
            let at_loop_head = self.plan.steps_since_budget_check(node);
            let join = Join {
                block: self.builder.create_block(),
                uncharged: at_loop_head.unwrap_or(path.uncharged),
            };
            self.joins.insert(node, join);
            self.unfollowed_joins.insert(node, join);
        }
        let join = self.joins[&node];
        self.charge(path, join.uncharged);
        let mut values = vec![path.budget];
        values.extend(self.hand_over_slots(path, node));
        values.extend(computed_target);
        let arguments: Vec<BlockArg> = values.into_iter().map(BlockArg::Value).collect();
        self.builder.ins().jump(join.block, &arguments);
    }

    fn start_at_join(&mut self, node: Node, join: Join) {
        let budget = self.builder.append_block_param(join.block, I64);
        let mut path = Path::new(budget, join.uncharged);
        self.take_over_slots(&mut path, node, join.block);
        if node == self.region.dispatch() {
            let target = self.builder.append_block_param(join.block, I32);
            self.builder.switch_to_block(join.block);
            self.dispatch(path, target);
        } else {
            self.builder.switch_to_block(join.block);
            self.follow(path, node);
        }
    }

    /// Has the machine's own `step` run an instruction, after which nothing that the path knew can
    /// be trusted.
    fn call_step(&mut self, path: &mut Path, pc: u32, next: u32) {
        self.write_back_all(path);
        *path = Path::new(path.budget, path.uncharged);
        let callee = self.builder.ins().iconst(I64, native::step_address());
        let pc = self.builder.ins().iconst(I32, i64::from(pc));
        let next = self.builder.ins().iconst(I32, i64::from(next));
        let arguments = [self.visit, pc, next];
        let call = self
            .builder
            .ins()
            .call_indirect(self.step_signature, callee, &arguments);
        let went_on = self.builder.inst_results(call)[0];
        let unused_pc = self.expressions.constant(0);
        self.leave_unless(path, went_on, unused_pc, Ending::AfterStep);
    }

    /// Branches to a way out if `test` is 0. Gives its block, which a later test may share.
    fn leave_unless(&mut self, path: &Path, test: Value, pc: Id, ending: Ending) -> Block {
        let onward = self.builder.create_block();
        let way_out = self.builder.create_block();
        self.builder.ins().brif(test, onward, &[], way_out, &[]);
        self.builder.switch_to_block(way_out);
        self.leave(&mut path.clone(), pc, ending);
        self.builder.switch_to_block(onward);
        way_out
    }

    /// Ends the current block by bringing the machine up to date and returning.
    fn leave(&mut self, path: &mut Path, pc: Id, ending: Ending) {
        self.write_back_all(path);
        self.charge(path, 0);
        let results = [
            path.budget,
            self.emitter(path).integer(pc),
            self.builder.ins().iconst(I32, ending as i64),
        ];
        self.builder
            .ins()
            .jump(self.epilogue, &results.map(BlockArg::Value));
        if let Some(block) = self.builder.current_block() {
            self.builder.set_cold_block(block);
        }
    }

    fn emitter<'a>(&'a mut self, path: &'a mut Path) -> Emitter<'a, 'f> {
        Emitter {
            builder: self.builder,
            expressions: &self.expressions,
            emitted: &mut path.emitted,
        }
    }
}
