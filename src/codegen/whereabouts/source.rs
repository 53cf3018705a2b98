//! The roots of a variable's value, in the program as it was lowered.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Point, Root, Roots, only_root};
use crate::ir::analysis::{Lists, Liveness, predecessors};
use crate::ir::{Action, BlockId, Operand, Program, Register};
use crate::source::Span;

/// How many operations deep a constant is looked for.
const DEEPEST_FOLDING: usize = 6;

pub struct Lowered {
    pub program: Program,
    predecessors: Lists<BlockId>,
    liveness: Liveness,
    points: FxHashMap<Span, Vec<Point>>,
}

#[derive(Default)]
pub struct Value {
    pub roots: Roots,
    /// Whether it may come from a copy that nothing reads, and that the optimiser would drop.
    pub has_dead_copy: bool,
}

impl Lowered {
    pub fn new(program: Program) -> Self {
        let mut points: FxHashMap<Span, Vec<Point>> = FxHashMap::default();
        for block in program.block_ids() {
            let own = &program.blocks[block];
            let spans = own.instructions.iter().map(|instruction| instruction.span);
            for (index, span) in spans.chain([own.terminator_span]).enumerate() {
                points.entry(span).or_default().push(Point { block, index });
            }
        }
        Self {
            predecessors: predecessors(&program),
            liveness: Liveness::of(&program),
            points,
            program,
        }
    }

    pub fn has_code_at(&self, span: Span) -> bool {
        self.points.contains_key(&span)
    }

    /// The value of a variable when the code for some text is about to run.
    pub fn variable_at(&self, variable: Register, span: Span) -> Option<Value> {
        let points = self.points.get(&span)?;
        // One statement may lead to several instructions in a row. It starts at the first.
        let mut starts = points.clone();
        starts.dedup_by_key(|point| point.block);
        Some(self.value_at(variable, &starts, DEEPEST_FOLDING))
    }

    /// The root that an optimised instruction stands for, if it assigns a version of `original`.
    pub fn root_made_at(&self, span: Span, original: Register) -> Option<Root> {
        // `t = a + b; x = t` may have become `x = a + b`.
        let is_variable = self.program.symbols.of_register(original).is_some();
        for &point in self.points.get(&span)?.iter().rev() {
            match self.action_at(point) {
                None | Some(Action::Copy { .. }) => {}
                Some(action) if action.result() == Some(original) => {
                    return Some(self.root_of(point, DEEPEST_FOLDING));
                }
                Some(action) if is_variable && action.result().is_some() => {
                    return Some(self.root_of(point, DEEPEST_FOLDING));
                }
                Some(_) => {}
            }
        }
        None
    }

    fn value_at(&self, register: Register, starts: &[Point], depth: usize) -> Value {
        let mut value = Value::default();
        let mut waiting: Vec<(Register, Point)> =
            starts.iter().map(|&point| (register, point)).collect();
        let mut seen = FxHashSet::default();
        while let Some((register, point)) = waiting.pop() {
            if !seen.insert((register, point)) {
                continue;
            }
            let Some(assignment) = self.last_assignment(register, point) else {
                if point.block == BlockId::new(0) {
                    value
                        .roots
                        .insert(Root::Constant(self.program.symbols.initial_value(register)));
                }
                for &block in self.predecessors.of(point.block.index()) {
                    let index = self.program.blocks[block].instructions.len();
                    waiting.push((register, Point { block, index }));
                }
                continue;
            };
            let Some(Action::Copy { from, .. }) = self.action_at(assignment) else {
                value.roots.insert(self.root_of(assignment, depth));
                continue;
            };
            let is_variable = self.program.symbols.of_register(register).is_some();
            if is_variable && !self.liveness.live_out[assignment.block].contains(register.index()) {
                value.has_dead_copy = true;
            }
            match from {
                Operand::Constant(constant) => {
                    value.roots.insert(Root::Constant(constant));
                }
                Operand::Register(source) => waiting.push((source, assignment)),
            }
        }
        value
    }

    /// An operation on constants is a constant, wherever the optimiser has put it.
    fn root_of(&self, point: Point, depth: usize) -> Root {
        if depth > 0
            && let Some(Action::Binary {
                operator,
                left,
                right,
                ..
            }) = self.action_at(point)
            && let Some(left) = self.constant(left, point, depth)
            && let Some(right) = self.constant(right, point, depth)
            && let Some(result) = operator.apply(left, right)
        {
            return Root::Constant(result);
        }
        Root::Result(point)
    }

    fn constant(&self, operand: Operand, point: Point, depth: usize) -> Option<i32> {
        let Operand::Register(register) = operand else {
            return operand.as_constant();
        };
        // Only a register with one root can be a constant, so none is folded until that is known.
        let roots = self.value_at(register, &[point], 0).roots;
        let mut root = only_root(&roots)?;
        if let Root::Result(maker) = root {
            root = self.root_of(maker, depth - 1);
        }
        match root {
            Root::Constant(value) => Some(value),
            Root::Result(_) => None,
        }
    }

    fn last_assignment(&self, register: Register, Point { block, index }: Point) -> Option<Point> {
        let earlier = &self.program.blocks[block].instructions[..index];
        let index = earlier
            .iter()
            .rposition(|each| each.action.result() == Some(register))?;
        Some(Point { block, index })
    }

    fn action_at(&self, point: Point) -> Option<Action> {
        let instructions = &self.program.blocks[point.block].instructions;
        Some(instructions.get(point.index)?.action)
    }
}
