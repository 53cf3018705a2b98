//! The roots of a register's value, in the optimised code.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Lowered;
use super::{Point, Root, Roots};
use crate::codegen::allocate::{Allocation, Location};
use crate::codegen::code::{Code, Instruction, Role, VirtualRegister};
use crate::ir::analysis::{Lists, Liveness};
use crate::ir::{Action, Assignment, BlockId, Operand, Program, Register};
use crate::source::Span;

pub struct Optimised {
    code: Code,
    predecessors: Lists<BlockId>,
    liveness: Liveness,
    locations: Vec<Option<Location>>,
    initial_values: Vec<i32>,
    /// For each register of the IR, and each text from which it is assigned: what that assigns.
    assignments: FxHashMap<(Register, Span), Vec<Assignment>>,
    /// For each variable, the registers of the IR that hold some of its values.
    versions: FxHashMap<Register, FxHashSet<Register>>,
}

pub struct Value {
    pub roots: Roots,
    /// How many instructions back the nearest write of the register is.
    pub distance: usize,
}

impl Optimised {
    pub fn new(code: &Code, program: &Program, allocation: &Allocation) -> Self {
        let mut edges = Vec::new();
        for block in code.block_ids() {
            for successor in &code.blocks[block].successors {
                edges.push((successor.index(), block));
            }
        }
        let mut assignments: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut versions: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
        for assignment in program.assignments() {
            versions
                .entry(assignment.original)
                .or_default()
                .insert(assignment.register);
            if !assignment.is_gone {
                assignments
                    .entry((assignment.register, assignment.span))
                    .or_default()
                    .push(assignment);
            }
        }
        Self {
            code: code.clone(),
            predecessors: Lists::new(code.blocks.len(), edges),
            liveness: Liveness::of(code),
            locations: allocation.locations.clone(),
            initial_values: code
                .virtual_registers()
                .map(|own| code.initial_value(own, program))
                .collect(),
            assignments,
            versions,
        }
    }

    pub fn length_of(&self, block: BlockId) -> usize {
        self.code.instructions_of(block).len()
    }

    /// The registers that may hold a variable: those that its own values were given, and if it has
    /// only one root, any into which that was computed.
    pub fn candidates(
        &self,
        variable: Register,
        roots: &Roots,
        lowered: &Lowered,
    ) -> BTreeSet<VirtualRegister> {
        let mut candidates = BTreeSet::new();
        let versions = self.versions.get(&variable);
        for register in self.code.virtual_registers() {
            if let (Some(origin), Some(versions)) = (self.code.origins[register], versions)
                && versions.contains(&origin)
            {
                candidates.insert(register);
            }
        }
        if let (1, Some(&Root::Result(point))) = (roots.len(), roots.first()) {
            let span = lowered.program.blocks[point.block].instructions[point.index].span;
            let makers = self
                .code
                .instructions
                .iter()
                .filter(|instruction| instruction.span == span);
            candidates.extend(makers.filter_map(Instruction::writes));
        }
        candidates
    }

    pub fn is_live(&self, register: VirtualRegister, point: Point) -> bool {
        for instruction in &self.code.instructions_of(point.block)[point.index..] {
            if instruction.reads().any(|read| read == register) {
                return true;
            }
            if instruction.writes() == Some(register) {
                return false;
            }
        }
        self.liveness.live_out[point.block].contains(register.index())
    }

    /// Gives `None` if the register's place may have been given to another value, or if one of its
    /// roots is nothing that the source computes.
    pub fn value_at(
        &self,
        register: VirtualRegister,
        point: Point,
        lowered: &Lowered,
    ) -> Option<Value> {
        let location = self.locations[register]?;
        let shares_its_place = |other: VirtualRegister| self.locations[other] == Some(location);
        let mut value = Value {
            roots: Roots::new(),
            distance: usize::MAX,
        };
        // With each register to follow goes its distance, until the first write is found.
        let mut waiting = VecDeque::from([(register, point, Some(0))]);
        let mut seen = FxHashSet::default();
        while let Some((register, point, distance)) = waiting.pop_front() {
            if !seen.insert((register, point, distance.is_some())) {
                continue;
            }
            let earlier = &self.code.instructions_of(point.block)[..point.index];
            let writes_it = |instruction: &Instruction| match instruction.writes() {
                Some(written) if distance.is_some() => shares_its_place(written),
                written => written == Some(register),
            };
            let Some(index) = earlier.iter().rposition(writes_it) else {
                if point.block == BlockId::new(0) {
                    value.roots.insert(self.initial_root(register)?);
                }
                for &block in self.predecessors.of(point.block.index()) {
                    let end = Point {
                        block,
                        index: self.length_of(block),
                    };
                    waiting.push_back((register, end, distance.map(|so_far| so_far + point.index)));
                }
                continue;
            };
            let writer = &earlier[index];
            if writer.writes() != Some(register) || self.is_half_done(point.block, index) {
                return None;
            }
            if let Some(so_far) = distance {
                value.distance = value.distance.min(so_far + point.index - index);
            }
            match self.root_made_by(writer, lowered) {
                Some(root) => drop(value.roots.insert(root)),
                None if writer.role == Role::Move => {
                    waiting.push_back((writer.reads().next()?, Point { index, ..point }, None));
                }
                None => return None,
            }
        }
        Some(value)
    }

    fn initial_root(&self, register: VirtualRegister) -> Option<Root> {
        let is_initialised = self.liveness.live_in[BlockId::new(0)].contains(register.index());
        is_initialised.then_some(Root::Constant(self.initial_values[register]))
    }

    /// Whether a later instruction for the same text writes the register again.
    fn is_half_done(&self, block: BlockId, index: usize) -> bool {
        let instructions = self.code.instructions_of(block);
        let writer = &instructions[index];
        let mut same_text = instructions[index + 1..]
            .iter()
            .take_while(|next| next.span == writer.span);
        writer.role != Role::Move && same_text.any(|next| next.writes() == writer.writes())
    }

    fn root_made_by(&self, writer: &Instruction, lowered: &Lowered) -> Option<Root> {
        let register = self.code.origins[writer.writes()?]?;
        let mut roots = Roots::new();
        for assignment in self.assignments.get(&(register, writer.span))? {
            let computed = match assignment.action {
                Action::Copy { .. }
                    if lowered
                        .program
                        .symbols
                        .of_register(assignment.original)
                        .is_some() =>
                {
                    None
                }
                _ => lowered.root_made_at(writer.span, assignment.original),
            };
            roots.insert(match (computed, assignment.action) {
                (Some(root), _) => root,
                (
                    None,
                    Action::Copy {
                        from: Operand::Constant(value),
                        ..
                    },
                ) => Root::Constant(value),
                (None, _) => return None,
            });
        }
        roots.pop_first().filter(|_| roots.is_empty())
    }
}
