//! The roots of a register's value, in the optimised code.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Lowered;
use super::{Point, Root, Roots, only_root};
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

/// A register whose last write before a point is still to be found.
struct Lead {
    register: VirtualRegister,
    point: Point,
    /// How many instructions back the search has come. It is `None` once it has passed a copy.
    distance: Option<usize>,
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
            if let Some(origin) = self.code.origins[register]
                && let Some(versions) = versions
                && versions.contains(&origin)
            {
                candidates.insert(register);
            }
        }
        if let Some(Root::Result(point)) = only_root(roots) {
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
        let mut value = Value {
            roots: Roots::new(),
            distance: usize::MAX,
        };
        let mut waiting = VecDeque::from([Lead {
            register,
            point,
            distance: Some(0),
        }]);
        let mut seen = FxHashSet::default();
        while let Some(lead) = waiting.pop_front() {
            if !seen.insert((lead.register, lead.point, lead.distance.is_some())) {
                continue;
            }
            let block = lead.point.block;
            let Some(index) = self.last_write(&lead, location) else {
                if block == BlockId::new(0) {
                    value.roots.insert(self.initial_root(lead.register)?);
                }
                self.follow_into_predecessors(&lead, &mut waiting);
                continue;
            };

            let writer = &self.code.instructions_of(block)[index];
            if writer.writes() != Some(lead.register) || self.is_half_done(block, index) {
                return None;
            }
            if let Some(so_far) = lead.distance {
                value.distance = value.distance.min(so_far + lead.point.index - index);
            }
            if let Some(root) = self.root_made_by(writer, lowered) {
                value.roots.insert(root);
            } else if writer.role == Role::Move {
                waiting.push_back(Lead {
                    register: writer.reads().next()?,
                    point: Point { block, index },
                    distance: None,
                });
            } else {
                return None;
            }
        }
        Some(value)
    }

    /// The index of the last instruction before a lead, in its block, that writes its register.
    /// Until a copy is passed, a write of any other register at `location` counts too.
    fn last_write(&self, lead: &Lead, location: Location) -> Option<usize> {
        let writes_it = |instruction: &Instruction| match instruction.writes() {
            Some(written) if lead.distance.is_some() => self.locations[written] == Some(location),
            written => written == Some(lead.register),
        };
        let earlier = &self.code.instructions_of(lead.point.block)[..lead.point.index];
        earlier.iter().rposition(writes_it)
    }

    fn follow_into_predecessors(&self, lead: &Lead, waiting: &mut VecDeque<Lead>) {
        for &block in self.predecessors.of(lead.point.block.index()) {
            let index = self.length_of(block);
            waiting.push_back(Lead {
                register: lead.register,
                point: Point { block, index },
                distance: lead.distance.map(|so_far| so_far + lead.point.index),
            });
        }
    }

    fn initial_root(&self, register: VirtualRegister) -> Option<Root> {
        let is_initialised = self.liveness.live_in[BlockId::new(0)].contains(register.index());
        if !is_initialised {
            return None;
        }
        Some(Root::Constant(self.initial_values[register]))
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
            roots.insert(root_of_assignment(assignment, lowered)?);
        }
        only_root(&roots)
    }
}

fn root_of_assignment(assignment: &Assignment, lowered: &Lowered) -> Option<Root> {
    let is_copy = matches!(assignment.action, Action::Copy { .. });
    let is_variable = lowered
        .program
        .symbols
        .of_register(assignment.original)
        .is_some();
    // A copy into a variable computes nothing, whatever else its text does.
    if !(is_copy && is_variable)
        && let Some(root) = lowered.root_made_at(assignment.span, assignment.original)
    {
        return Some(root);
    }
    match assignment.action {
        Action::Copy {
            from: Operand::Constant(value),
            ..
        } => Some(Root::Constant(value)),
        _ => None,
    }
}
