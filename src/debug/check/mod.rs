//! `--check`: faults for what a machine lets pass, though it is almost surely a mistake.
//!
//! `shadow` keeps what is known of each place. Before each instruction, `values` looks at what it
//! uses, and afterwards passes that knowledge on to what it wrote. `stack` follows the stack
//! pointer, and `calling` holds each return to what its call was promised. `strict` and `heap`
//! have what only Venus's course asks for.

mod calling;
mod facts;
mod heap;
mod shadow;
mod stack;
mod strict;
mod values;

use rustc_hash::FxHashMap;

use self::calling::{Activation, Replacement};
use self::facts::{Facts, Known};
use self::shadow::{Content, Shadow};
use self::stack::Stack;
use super::Observer;
use super::calls::{Call, Calls};
use crate::machine::{Accesses, Console, Convention, Fault, Machine, Place, Stop, Transfer};
use crate::pipeline::Program;
use crate::source::Diagnostic;

pub struct Check<'a> {
    program: &'a Program,
    /// These are made at the first instruction, when there is a machine to ask.
    running: Option<Box<Running<'a>>>,
    /// What was found when the program ended, and is not worth a fault.
    pub warning: Option<Diagnostic>,
}

struct Running<'a> {
    known: Known,
    has_code_in_memory: bool,
    state: State<'a>,
}

/// All that the check knows of the run so far.
struct State<'a> {
    program: &'a Program,
    convention: Convention,
    word_size: u32,
    shadow: Shadow,
    /// How many instructions have run.
    time: u64,
    /// The instruction that is running.
    facts: Facts,
    is_plain_step: bool,
    calls: Calls<Activation>,
    /// The call that the running instruction makes.
    coming_call: Option<Call>,
    /// The place in `calls` of the one that the running instruction returns from.
    ending_call: Option<usize>,
    stack: Stack,
    /// For each register, by number: the last instruction that gave it a new value.
    replacements: Vec<Replacement>,
    /// For each register, by number: whether it has ever been the base of an address.
    has_been_base: Vec<bool>,
    /// The addresses of instructions that use a damaged register on the way to restoring it.
    restorers: Vec<u32>,
    /// For an instruction that has read an unset cell through a pointer: what made that pointer.
    pointer_makers: FxHashMap<u32, u32>,
    /// For each routine that has returned: how far below its return slot its result is.
    result_distances: FxHashMap<u32, Option<u32>>,
}

impl<'a> Check<'a> {
    /// To check subscripts in source, the program must have been built to show them.
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            running: None,
            warning: None,
        }
    }
}

impl<'a> Running<'a> {
    fn new(program: &'a Program, machine: &dyn Machine) -> Self {
        let convention = machine.convention();
        let register_count = machine.registers().len();
        let state = State {
            program,
            convention,
            word_size: machine.word_size(),
            shadow: Shadow::new(machine),
            time: 0,
            facts: Facts::default(),
            is_plain_step: false,
            calls: Calls::default(),
            coming_call: None,
            ending_call: None,
            stack: Stack::new(machine, &convention),
            replacements: vec![Replacement::default(); register_count],
            has_been_base: vec![false; register_count],
            restorers: Vec::new(),
            pointer_makers: FxHashMap::default(),
            result_distances: FxHashMap::default(),
        };
        Self {
            known: Known::new(program),
            has_code_in_memory: machine.has_code_in_memory(),
            state,
        }
    }

    /// After a system call, which may have written any number of words.
    fn note_filled(&mut self, machine: &dyn Machine) {
        for word in machine.last_filled_words() {
            self.state
                .set_content(machine, Place::Memory(word), Content::Set);
            self.known.note_write(word);
        }
    }
}

impl Check<'_> {
    /// Looks at the instruction that is about to run.
    #[inline]
    pub fn before_step(&mut self, machine: &dyn Machine) -> Verdict {
        let running = self
            .running
            .get_or_insert_with(|| Box::new(Running::new(self.program, machine)));
        running.state.facts = *running.known.next(machine);
        let accesses = &running.known.accesses[running.state.facts.accesses];
        running.state.before(machine, accesses)
    }

    /// Looks at what it has done, if it did not stop the machine.
    #[inline]
    pub fn after_step(&mut self, machine: &dyn Machine) -> Verdict {
        let Some(running) = &mut self.running else {
            return Ok(());
        };
        let accesses = &running.known.accesses[running.state.facts.accesses];
        running.state.after(machine, accesses)?;
        if running.has_code_in_memory
            && let Some(written) = accesses.writes.iter().find(|place| place.is_memory())
            && let Place::Memory(word) = written.whole_word(running.state.word_size)
        {
            running.known.note_write(word);
        }
        if running.known.accesses[running.state.facts.accesses].may_fill {
            running.note_filled(machine);
        }
        Ok(())
    }
}

impl Observer for Check<'_> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        Ok(self.before_step(machine)?)
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        _: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        match result {
            Ok(()) => self.after_step(machine)?,
            Err(Stop::Halt(_)) => self.warning = heap::leaks(self.program, machine),
            Err(_) => {}
        }
        Ok(())
    }
}

/// A fault is large and rare, so it is kept out of the way of the usual result.
pub type Verdict = Result<(), Box<Fault>>;

impl State<'_> {
    #[inline]
    fn before(&mut self, machine: &dyn Machine, accesses: &Accesses) -> Verdict {
        self.is_plain_step = self.is_plain(machine, accesses);
        if self.is_plain_step {
            for &(base, _) in &accesses.bases {
                self.note_base(base);
            }
        } else {
            self.check_step(machine, accesses)?;
        }
        self.check_heap(machine, accesses)
    }

    /// Nearly every step makes plain values from plain values, and can take a short way.
    #[inline]
    fn is_plain(&self, machine: &dyn Machine, accesses: &Accesses) -> bool {
        let copies_a_type = accesses.result_type.is_some() && !accesses.copies.is_empty();
        if !self.facts.is_ordinary || copies_a_type || self.stack.misplacement.is_some() {
            return false;
        }
        let is_plain = |&place: &Place| self.shadow.is_plain(machine, place, accesses.input_type);
        accesses.reads.iter().all(is_plain)
    }

    fn check_step(&mut self, machine: &dyn Machine, accesses: &Accesses) -> Verdict {
        match self.facts.transfer {
            Some(Transfer::Call) => self.before_call(machine),
            Some(Transfer::Return) => self.before_return(machine, accesses)?,
            _ => {}
        }
        for &(base, address) in &accesses.bases {
            self.check_base(machine, base, address)?;
        }
        for &place in &accesses.uses {
            self.check_use(machine, accesses, place)?;
        }
        Ok(())
    }

    #[inline]
    fn after(&mut self, machine: &dyn Machine, accesses: &Accesses) -> Verdict {
        if self.is_plain_step {
            self.record_plain_writes(machine, accesses);
        } else {
            self.record_writes(machine, accesses);
        }
        if let Some(stack_pointer) = self.convention.stack_pointer
            && accesses.writes.contains(&stack_pointer)
        {
            self.follow_stack_pointer(machine, accesses, stack_pointer);
        }
        match self.facts.transfer {
            Some(Transfer::Call) => self.after_call(machine, accesses),
            Some(Transfer::Return) => self.after_return(machine),
            _ => {}
        }
        self.time += 1;
        match self.facts.subscript {
            Some(subscript) => self.check_subscript(machine, accesses, subscript),
            None => Ok(()),
        }
    }
}

/// Runs a program from its start under the checks.
#[cfg(test)]
pub fn run_checked(
    program: &Program,
    options: &crate::RunOptions,
    console: &mut Console<'_>,
) -> std::io::Result<crate::Outcome> {
    program.drive(options, console, |machine, console, budget| {
        super::observe(machine, console, budget, &mut [&mut Check::new(program)])
    })
}
