//! Finds the loop that a program is stuck in, and the test that should end it, by watching a copy
//! of it run on.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;
use std::ops::RangeInclusive;

use super::Program;
use crate::machine::{Console, Machine, Place, Transfer};
use crate::source::hints;

const WATCHED_STEPS: usize = 20_000;

/// A jump backwards that was taken. The least is the outermost, which is the one that never ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Loop {
    /// How many calls deeper than at the start it was.
    depth: i32,
    head: u32,
    end: Reverse<u32>,
}

/// Gives nothing if the program ends soon after all, or is in no loop.
pub fn describe(program: &Program, stopped: &dyn Machine) -> Vec<String> {
    let Some((found, branches)) = outermost_loop(stopped) else {
        return Vec::new();
    };
    let head = stopped.own_address(found.head);
    let Reverse(end) = found.end;
    let Some(branch) = first_way_out(stopped, &branches, head..=end) else {
        let place = program.describe_address(stopped, head);
        let mut note = format!("it is in a loop at {place}");
        if branches.range(head..=end).next().is_none() {
            note += ", which tests nothing";
        }
        return vec![note];
    };

    let comparison = comparison_for(stopped, branch);
    let source = program.source();
    let text = match program.line_at(comparison) {
        Some(line) if program.kind().is_source() => {
            source.slice(source.line_span(line)).trim().to_owned()
        }
        _ => stopped.instruction_text(comparison).unwrap_or_default(),
    };
    let place = program.describe_address(stopped, comparison);
    let mut notes = vec![format!(
        "it is in a loop whose test is at {place}: {}",
        hints::quoted(&text)
    )];
    if let Some(rounds) = describe_rounds(program, stopped, comparison) {
        notes.push(rounds);
    }
    notes
}

/// The first branch in a loop that can end it.
fn first_way_out(
    stopped: &dyn Machine,
    branches: &BTreeMap<u32, u32>,
    body: RangeInclusive<u32>,
) -> Option<u32> {
    let is_outside = |target: u32| !body.contains(&stopped.own_address(target));
    for (&branch, &target) in branches.range(body.clone()) {
        if branch == *body.end() || is_outside(target) {
            return Some(branch);
        }
        // Many compilers branch into the body, and follow that with a jump to the way out.
        let next = branch.wrapping_add(stopped.instruction_size());
        if target_of_jump(stopped, next).is_some_and(is_outside) {
            return Some(branch);
        }
    }
    None
}

/// Gives `None` unless the instruction at the address always jumps.
fn target_of_jump(stopped: &dyn Machine, address: u32) -> Option<u32> {
    let Some(Transfer::Jump) = stopped.transfer_at(address) else {
        return None;
    };
    let mut probe = stopped.duplicate();
    probe.set_pc(address);
    let mut no_input = io::empty();
    let mut no_output = io::sink();
    let console = &mut Console::new(&mut no_input, &mut no_output);
    probe.step(console).ok()?;
    Some(probe.pc())
}

/// Shows `look` a copy of the machine before each step. Gives `None` if the program ends.
fn watch(stopped: &dyn Machine, mut look: impl FnMut(&dyn Machine)) -> Option<()> {
    let mut machine = stopped.duplicate();
    let mut no_input = io::empty();
    let mut no_output = io::sink();
    let console = &mut Console::new(&mut no_input, &mut no_output);
    for _ in 0..WATCHED_STEPS {
        look(&*machine);
        machine.step(console).ok()?;
    }
    Some(())
}

/// Also gives the target of each conditional branch that ran, by its address.
fn outermost_loop(stopped: &dyn Machine) -> Option<(Loop, BTreeMap<u32, u32>)> {
    let mut finder = LoopFinder::default();
    watch(stopped, |machine| finder.look(machine))?;
    Some((finder.outermost?, finder.branches))
}

#[derive(Default)]
struct LoopFinder {
    outermost: Option<Loop>,
    branches: BTreeMap<u32, u32>,
    depth: i32,
    /// The address of the instruction that has just run, if that was a jump or a branch.
    last_jump: Option<u32>,
}

impl LoopFinder {
    fn look(&mut self, machine: &dyn Machine) {
        if let Some(end) = self.last_jump
            && machine.pc() <= end
        {
            let seen = Loop {
                depth: self.depth,
                head: machine.pc(),
                end: Reverse(end),
            };
            if self.outermost.is_none_or(|outermost| seen < outermost) {
                self.outermost = Some(seen);
            }
        }
        self.last_jump = None;

        let address = machine.own_address(machine.pc());
        match machine.transfer() {
            Some(Transfer::Call) => self.depth += 1,
            Some(Transfer::Return) => self.depth -= 1,
            Some(Transfer::Jump) => self.last_jump = Some(address),
            Some(Transfer::Branch { target }) => {
                self.branches.insert(address, target);
                self.last_jump = Some(address);
            }
            None => {}
        }
    }
}

/// The branch itself if it looks at values. Otherwise it is the instruction that left the branch
/// its flags, or its 0 or 1 on the stack.
fn comparison_for(stopped: &dyn Machine, branch: u32) -> u32 {
    let mut probe = stopped.duplicate();
    let mut accesses_at = |address: u32| {
        probe.set_pc(address);
        probe.accesses()
    };
    let own = accesses_at(branch);
    if own.writes.is_empty() && !own.reads.contains(&Place::Flags) {
        return branch;
    }
    // ACSE turns the flags of a subtraction into a 0 or 1, and then tests that.
    let mut comparison = branch.saturating_sub(1);
    for back in 1..=2 {
        let address = branch.saturating_sub(back);
        if accesses_at(address).reads.contains(&Place::Flags)
            && stopped.transfer_at(address).is_none()
        {
            comparison = address.saturating_sub(1);
        }
    }
    comparison
}

/// What the comparison reads the first time that it is seen, and the last time.
fn describe_rounds(program: &Program, stopped: &dyn Machine, comparison: u32) -> Option<String> {
    const MOST_ROUNDS: usize = 100;
    let mut rounds = Vec::new();
    watch(stopped, |machine| {
        if machine.own_address(machine.pc()) == comparison && rounds.len() <= MOST_ROUNDS {
            rounds.push(program.describe_places(machine, &machine.accesses().reads));
        }
    })?;
    let [first, .., last] = &rounds[..] else {
        return None;
    };
    if first.is_empty() {
        return None;
    }
    let later = hints::counted(rounds.len() - 1, "round");
    let then = if first == last { "the same" } else { last };
    Some(format!("that has {first}, and {later} later {then}"))
}
