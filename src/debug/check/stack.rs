//! Follows the stack pointer: which cells it has given up, and whether a call left it out of place.

use super::shadow::{Content, Gap};
use super::{State, Verdict};
use crate::debug::calls::Call;
use crate::machine::{Accesses, Convention, Fault, FaultKind, Machine, Place};
use crate::source::hints;

/// A longer move is taken to be a change to another stack.
const LONGEST_MOVE: u32 = 1 << 24;
/// A routine may leave so many words on the stack as its result.
const MOST_RESULT_WORDS: u32 = 2;

pub struct Stack {
    pub pointer: u32,
    /// The deepest that the pointer has been in the innermost call.
    pub deepest: u32,
    /// The places that the pointer has grown from and not yet come back to, shallowest first.
    levels: Vec<u32>,
    /// Whether its last move took it back to one of those.
    is_at_a_level: bool,
    /// Whether it has not moved since the last return.
    has_just_returned: bool,
    pub misplacement: Option<Box<Misplacement>>,
}

/// A call has returned with the stack pointer out of place, and its caller has not put that right.
pub struct Misplacement {
    pub call: Call,
    pub moves: Moves,
    growth: i32,
}

/// The last few instructions of one call that set the stack pointer, each with how far it grew.
pub type Moves = arrayvec::ArrayVec<(u32, i32), 6>;

impl Stack {
    pub fn new(machine: &dyn Machine, convention: &Convention) -> Self {
        let pointer = convention
            .stack_pointer
            .and_then(|place| machine.place_bits(place))
            .unwrap_or(0);
        Self {
            pointer,
            deepest: pointer,
            levels: Vec::new(),
            is_at_a_level: false,
            has_just_returned: false,
            misplacement: None,
        }
    }
}

impl State<'_> {
    #[inline]
    pub fn follow_stack_pointer(
        &mut self,
        machine: &dyn Machine,
        accesses: &Accesses,
        register: Place,
    ) {
        let old = self.stack.pointer;
        let new = machine.place_bits(register).unwrap_or(old);
        let growth = self.convention.growth(old, new);
        self.stack.pointer = new;
        if old.abs_diff(new) > LONGEST_MOVE {
            self.stack = Stack::new(machine, &self.convention);
            return;
        }
        // A push writes a cell first, and an instruction that only pops has no result at all.
        let reads_others = !accesses.reads.is_empty() && !accesses.reads.contains(&register);
        let only_pops = growth < 0 && accesses.copies.is_empty() && reads_others;
        let is_explicit =
            accesses.writes[0] == register && !(only_pops && self.convention.pushes_return_address);
        if is_explicit {
            self.note_move(growth);
            self.set_content(machine, register, Content::Set);
        }
        let follows_return = std::mem::take(&mut self.stack.has_just_returned);
        if growth > 0 {
            self.grow(machine, old, is_explicit);
        } else {
            // Code for a conversion or a return may step down the stack and up again, and counts on
            // the cells between. Only what a caller drops after a call is sure to be finished with.
            let is_finished_with =
                !is_explicit || follows_return || self.program.kind().is_source();
            self.shrink(old, is_finished_with);
        }
        // The caller has put it right, or gone back to its own frame by way of a frame pointer.
        if let Some(wrong) = &self.stack.misplacement
            && (wrong.call.stack_pointer == Some(new) || !accesses.reads.contains(&register))
        {
            self.stack.misplacement = None;
        }
    }

    #[inline]
    fn grow(&mut self, machine: &dyn Machine, old: u32, is_explicit: bool) {
        let beyond_deepest = self
            .convention
            .growth(self.stack.deepest, self.stack.pointer);
        if beyond_deepest > 0 {
            self.stack.deepest = self.stack.pointer;
        }
        if !self.convention.pushes_return_address {
            self.stack.levels.push(old);
        }
        if !is_explicit {
            return;
        }
        let reserved = Content::Unset(Gap::Reserved(self.facts.address));
        self.shadow
            .for_each_word_between(old, self.stack.pointer, |address, word| {
                let is_unset = matches!(word.content, Content::AsLoaded | Content::Unset(_));
                if (word.is_popped || is_unset) && !machine.is_set_at_start(Place::Memory(address))
                {
                    word.content = reserved;
                    word.is_popped = false;
                }
            });
    }

    #[inline]
    fn shrink(&mut self, old: u32, is_finished_with: bool) {
        let new = self.stack.pointer;
        if is_finished_with {
            self.shadow
                .for_each_word_between(old, new, |_, word| word.is_popped = true);
        }
        let mut is_at_a_level = false;
        while let Some(level) = self
            .stack
            .levels
            .pop_if(|level| self.convention.growth(new, *level) >= 0)
        {
            is_at_a_level = level == new;
        }
        self.stack.is_at_a_level = is_at_a_level;
    }

    fn note_move(&mut self, growth: i32) {
        let Some((_, activation)) = self.calls.in_progress.last_mut() else {
            return;
        };
        let moves = &mut activation.moves;
        if growth != 0 && !moves.contains(&(self.facts.address, growth)) {
            if moves.is_full() {
                // The first is the prologue, which is worth keeping.
                moves.remove(1);
            }
            moves.push((self.facts.address, growth));
        }
    }

    /// After a return: the frame's cells hold nothing that anyone may count on.
    pub fn give_up_frame(&mut self, machine: &dyn Machine) {
        self.stack.has_just_returned = true;
        let frame_size = self
            .convention
            .growth(self.stack.pointer, self.stack.deepest);
        if frame_size <= 0 {
            return;
        }
        let given_up = Content::Unset(Gap::GivenUp(self.facts.address));
        self.shadow.for_each_word_between(
            self.stack.pointer,
            self.stack.deepest,
            |address, word| {
                if !machine.is_set_at_start(Place::Memory(address)) {
                    word.content = given_up;
                }
            },
        );
    }

    /// After a return, on a machine where the return does not itself need the pointer to be right.
    pub fn compare_stack_pointer(&mut self, machine: &dyn Machine, call: &Call, moves: &Moves) {
        let Some(at_call) = call.stack_pointer else {
            return;
        };
        let growth = self.convention.growth(at_call, self.stack.pointer);
        if growth == 0 {
            // What went wrong inside this call has been put right.
            if let Some(wrong) = &self.stack.misplacement
                && wrong.call.time > call.time
            {
                self.stack.misplacement = None;
            }
        } else if self.stack.misplacement.is_none()
            && growth.unsigned_abs() <= LONGEST_MOVE
            && !self.is_a_convention(machine, at_call, growth)
        {
            self.stack.misplacement = Some(Box::new(Misplacement {
                call: call.clone(),
                moves: moves.clone(),
                growth,
            }));
        }
    }

    /// Some compilers have a routine pop its arguments, or leave its result on the stack.
    fn is_a_convention(&self, machine: &dyn Machine, at_call: u32, growth: i32) -> bool {
        let is_likely_amount = match growth {
            ..0 => self.stack.is_at_a_level,
            _ => growth as u32 <= MOST_RESULT_WORDS * self.word_size,
        };
        let holds_data = |address: u32| {
            let content = self.shadow.get(machine, Place::Memory(address));
            matches!(content, Content::Set | Content::Pointer { .. })
        };
        let moved_over = at_call.min(self.stack.pointer)..at_call.max(self.stack.pointer);
        is_likely_amount && moved_over.step_by(self.word_size as usize).all(holds_data)
    }

    #[cold]
    pub fn refuse_misplaced_stack_pointer(&self, machine: &dyn Machine) -> Verdict {
        let Some(Misplacement {
            call,
            moves,
            growth,
        }) = self.stack.misplacement.as_deref()
        else {
            return Ok(());
        };
        let routine = hints::quoted(&self.program.routine_name(machine, call.target));
        let name = self.stack_pointer_name(machine);
        let message = format!(
            "{name} is used, but {routine} returned with it {}",
            self.describe_growth(*growth)
        );
        let fault = Fault::new(FaultKind::CallingConvention, message)
            .with_cause(call.site, "this is the call");
        Err(self.with_moves(machine, fault, moves).into())
    }

    /// "4 too low"
    pub fn describe_growth(&self, growth: i32) -> String {
        let is_high = (growth > 0) == self.convention.stack_grows_upwards;
        format!(
            "{} too {}",
            growth.unsigned_abs(),
            if is_high { "high" } else { "low" }
        )
    }

    pub fn with_moves(&self, machine: &dyn Machine, mut fault: Fault, moves: &Moves) -> Fault {
        let name = self.stack_pointer_name(machine);
        for &(address, growth) in moves {
            let rise = if self.convention.stack_grows_upwards {
                growth
            } else {
                -growth
            };
            fault = fault.with_cause(address, format!("this moved {name} by {rise:+}"));
        }
        fault.with_help("a routine must take off the stack exactly what it put there")
    }

    pub fn stack_pointer_name(&self, machine: &dyn Machine) -> String {
        match self.convention.stack_pointer {
            Some(register) => machine.place_name(register),
            None => "the stack pointer".to_owned(),
        }
    }
}
