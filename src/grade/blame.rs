//! Shows a compiler's assembly with the value that each instruction produced, and marks those that led to a wrong output.
//!
//! The marks are a backward slice of the run. Start at the instruction that printed the first wrong byte, and go to the
//! instructions that wrote what it read, and so on. A value that comes from nowhere, such as a constant, was chosen by
//! the last branch before it, so that branch is followed too.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::debug::{Observer, observe};
use crate::machine::{Console, Machine, Place, Places, Stop, Transfer};
use crate::pipeline::{Program, RunOptions};
use crate::source::hints;

/// A longer run is followed only this far.
const MOST_STEPS: u64 = 200_000;
/// A longer listing keeps only the marked instructions and their neighbours.
const MOST_LINES: usize = 40;

/// One instruction that was executed.
struct Step {
    line: Option<usize>,
    /// What it wrote or printed, or where it went.
    effect: String,
    /// The earlier steps that it depends on.
    causes: Vec<usize>,
}

/// `wrong_offset` is where the output starts to be wrong, if it does. Gives nothing for an object file.
pub fn listing(program: &Program, mut input: &[u8], wrong_offset: Option<usize>) -> String {
    let mut recorder = Recorder {
        wrong_offset,
        ..Recorder::new(program)
    };
    let mut output = Vec::new();
    let console = &mut Console::new(&mut input, &mut output);
    let _ = program.drive(
        &RunOptions::default().max_steps(MOST_STEPS),
        console,
        |machine, console, budget| observe(machine, console, budget, &mut [&mut recorder]),
    );
    let mut steps = recorder.steps;
    for (step, printed) in recorder.prints {
        let text = String::from_utf8_lossy(output.get(printed).unwrap_or_default());
        steps[step].effect = format!("prints {:?}", hints::shortened(&text, 40));
    }

    // Where a line ran several times, the run of it that led to the mistake is shown, or else its last.
    let mut shown: BTreeMap<usize, (bool, &str)> = BTreeMap::new();
    let slice = slice_from_last(&steps);
    for (number, step) in steps.iter().enumerate() {
        let is_marked = slice.contains(&number);
        if let Some(line) = step.line
            && (is_marked || !shown.get(&line).is_some_and(|(was_marked, _)| *was_marked))
        {
            shown.insert(line, (is_marked, &step.effect));
        }
    }
    draw(program, &shown)
}

fn slice_from_last(steps: &[Step]) -> BTreeSet<usize> {
    let mut slice = BTreeSet::new();
    let mut waiting: Vec<usize> = steps.len().checked_sub(1).into_iter().collect();
    while let Some(number) = waiting.pop() {
        if slice.insert(number) {
            waiting.extend(&steps[number].causes);
        }
    }
    slice
}

fn draw(program: &Program, shown: &BTreeMap<usize, (bool, &str)>) -> String {
    let source = program.source();
    let instructions: BTreeSet<usize> = program
        .lines()
        .instructions()
        .filter_map(|(_, span)| Some(source.line_number(span?)))
        .collect();
    let mut lines = Vec::new();
    for (index, text) in source.text().lines().enumerate() {
        if instructions.contains(&(index + 1)) || text.trim_end().ends_with(':') {
            lines.push((
                index + 1,
                text.split_whitespace().collect::<Vec<_>>().join(" "),
            ));
        }
    }
    let is_marked = |place: usize| {
        lines
            .get(place)
            .and_then(|(line, _)| shown.get(line))
            .is_some_and(|(marked, _)| *marked)
    };
    let mut kept: Vec<usize> = (0..lines.len()).collect();
    if kept.len() > MOST_LINES {
        kept.retain(|&place| is_marked(place) || is_marked(place + 1));
        kept.drain(..kept.len().saturating_sub(MOST_LINES));
    }
    let width = kept
        .iter()
        .map(|&place| lines[place].1.chars().count())
        .max()
        .unwrap_or(0)
        .min(44);
    let mut drawn = String::new();
    let mut next = 0;
    for place in kept {
        if place > next {
            drawn += "       ...\n";
        }
        next = place + 1;
        let (line, text) = &lines[place];
        let mark = if is_marked(place) { '>' } else { ' ' };
        let effect = shown.get(line).map_or("", |(_, effect)| effect);
        drawn += format!(
            "  {mark} {line:3}  {:width$}  {effect}",
            hints::shortened(text, 41)
        )
        .trim_end();
        drawn.push('\n');
    }
    drawn
}

struct Recorder<'a> {
    program: &'a Program,
    wrong_offset: Option<usize>,
    steps: Vec<Step>,
    /// The steps that printed, and which bytes.
    prints: Vec<(usize, std::ops::Range<usize>)>,
    last_writers: FxHashMap<Place, usize>,
    /// The last branch that could have gone either way, unless something has been printed since.
    last_branch: Option<usize>,
    /// For the instruction that is running: its address, and where it writes.
    running: (u32, Places),
}

impl<'a> Recorder<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            wrong_offset: None,
            steps: Vec::new(),
            prints: Vec::new(),
            last_writers: FxHashMap::default(),
            last_branch: None,
            running: Default::default(),
        }
    }
}

impl Observer for Recorder<'_> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        let address = machine.own_address(machine.pc());
        let accesses = machine.accesses();
        // Every push depends on SP, and to follow that would mark everything.
        let stack_pointer = machine.register_named("SP");
        let reads = accesses
            .reads
            .iter()
            .filter(|&&place| Some(place) != stack_pointer);
        let mut causes: Vec<usize> = reads
            .filter_map(|place| self.last_writers.get(place).copied())
            .collect();
        if causes
            .iter()
            .all(|&cause| self.steps[cause].causes.is_empty() && Some(cause) < self.last_branch)
        {
            causes.extend(self.last_branch);
        }
        let mut writes = accesses.writes;
        if writes.len() > 1 {
            writes.retain(|place| Some(*place) != stack_pointer);
        }
        self.steps.push(Step {
            line: self.program.line_at(address),
            effect: String::new(),
            causes,
        });
        self.running = (address, writes);
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        let number = self.steps.len() - 1;
        let (address, writes) = &self.running;
        let step = &mut self.steps[number];
        match result {
            Err(Stop::Fault(_)) => step.effect = "faults".to_owned(),
            // It halted too soon, so the question is how it came here.
            Err(_) => step.causes.extend(self.last_branch),
            Ok(()) => {
                let values: Places = writes
                    .iter()
                    .copied()
                    .filter(|&place| place != Place::Flags)
                    .collect();
                step.effect = self
                    .program
                    .describe_places(machine, if values.is_empty() { writes } else { &values });
            }
        }
        for &place in writes {
            self.last_writers.insert(place, number);
        }
        let printed_before = self.prints.last().map_or(0, |(_, printed)| printed.end);
        if console.printed() > printed_before {
            self.prints
                .push((number, printed_before..console.printed()));
            self.last_branch = None;
            if self
                .wrong_offset
                .is_some_and(|offset| console.printed() > offset)
            {
                return Err(Stop::Halt(0));
            }
        } else if result.is_ok()
            && matches!(machine.transfer_at(*address), Some(Transfer::Branch { .. }))
        {
            let next_line = self.program.line_at(machine.own_address(machine.pc()));
            step.effect = format!("goes to line {}", next_line.unwrap_or(0));
            self.last_branch = Some(number);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_led_to_the_wrong_output_is_marked() {
        let text = "RD R1\nADDI R2,R0,7\nWR R2\nSUBI R3,R1,1\nBLTZ R3,low\nHALT\nlow: ADDI R4,R0,9\nWR R4\nHALT\n";
        let built = crate::build("a.ass", text, &crate::BuildOptions::default());
        let expected = [
            "  >   1  RD R1              R1 = 0",
            "      2  ADDI R2,R0,7       R2 = 7",
            "      3  WR R2              prints \"7\"",
            "  >   4  SUBI R3,R1,1       R3 = -1",
            "  >   5  BLTZ R3,low        goes to line 7",
            "      6  HALT",
            "  >   7  low: ADDI R4,R0,9  R4 = 9",
            "  >   8  WR R4              prints \"9\"",
            "      9  HALT",
        ];
        assert_eq!(
            listing(built.program().unwrap(), b"0", Some(1))
                .lines()
                .collect::<Vec<_>>(),
            expected
        );
    }
}
