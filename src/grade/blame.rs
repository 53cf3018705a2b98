//! Shows a compiler's assembly with the value that each instruction produced, and marks those that
//! led to a wrong output.
//!
//! The marks are a backward slice of the run. Start at the instruction that printed the first wrong
//! byte, and go to the instructions that wrote what it read, and so on. A value that comes from
//! nowhere, such as a constant, was chosen by the last branch before it, so that branch is followed
//! too.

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

/// The run of a line that is shown beside it.
struct Shown<'a> {
    is_marked: bool,
    effect: &'a str,
}

/// A line of the assembly that has an instruction or a label.
struct Line {
    number: usize,
    text: String,
}

/// `wrong_offset` is where the output starts to be wrong, if it does. Gives nothing for an object
/// file.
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

    // Where a line ran several times, the run of it that led to the mistake is shown, or else its
    // last.
    let mut shown: BTreeMap<usize, Shown<'_>> = BTreeMap::new();
    let slice = slice_from_last(&steps);
    for (number, step) in steps.iter().enumerate() {
        let is_marked = slice.contains(&number);
        if let Some(line) = step.line
            && (is_marked || !shown.get(&line).is_some_and(|earlier| earlier.is_marked))
        {
            let effect = &step.effect;
            shown.insert(line, Shown { is_marked, effect });
        }
    }
    draw(program, &shown)
}

fn slice_from_last(steps: &[Step]) -> BTreeSet<usize> {
    let mut slice = BTreeSet::new();
    let mut waiting = Vec::new();
    if !steps.is_empty() {
        waiting.push(steps.len() - 1);
    }
    while let Some(number) = waiting.pop() {
        if slice.insert(number) {
            waiting.extend(&steps[number].causes);
        }
    }
    slice
}

fn lines_of_code(program: &Program) -> Vec<Line> {
    let source = program.source();
    let instructions: BTreeSet<usize> = program
        .lines()
        .instructions()
        .filter_map(|(_, span)| Some(source.line_number(span?)))
        .collect();
    let mut lines = Vec::new();
    for (index, text) in source.text().lines().enumerate() {
        let number = index + 1;
        if instructions.contains(&number) || text.trim_end().ends_with(':') {
            let words: Vec<&str> = text.split_whitespace().collect();
            lines.push(Line {
                number,
                text: words.join(" "),
            });
        }
    }
    lines
}

fn draw(program: &Program, shown: &BTreeMap<usize, Shown<'_>>) -> String {
    let lines = lines_of_code(program);
    let run_at = |place: usize| shown.get(&lines.get(place)?.number);
    let is_marked = |place: usize| run_at(place).is_some_and(|run| run.is_marked);

    let mut kept: Vec<usize> = (0..lines.len()).collect();
    if kept.len() > MOST_LINES {
        kept.retain(|&place| is_marked(place) || is_marked(place + 1));
        kept.drain(..kept.len().saturating_sub(MOST_LINES));
    }
    let widths = kept.iter().map(|&place| lines[place].text.chars().count());
    let width = widths.max().unwrap_or(0).min(44);

    let mut drawn = String::new();
    let mut next = 0;
    for place in kept {
        if place > next {
            drawn += "       ...\n";
        }
        next = place + 1;
        let mark = if is_marked(place) { '>' } else { ' ' };
        let number = lines[place].number;
        let text = hints::shortened(&lines[place].text, 41);
        let effect = run_at(place).map_or("", |run| run.effect);
        drawn += format!("  {mark} {number:3}  {text:width$}  {effect}").trim_end();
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
    /// The address of the instruction that is running.
    address: u32,
    /// Where that instruction writes.
    writes: Places,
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
            address: 0,
            writes: Places::new(),
        }
    }

    /// What the instruction that has just run wrote. The flags are shown only if that is all.
    fn describe_writes(&self, machine: &dyn Machine) -> String {
        let mut values = self.writes.clone();
        values.retain(|place| *place != Place::Flags);
        let shown = if values.is_empty() {
            &self.writes
        } else {
            &values
        };
        self.program.describe_places(machine, shown)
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
        let is_older_constant =
            |&cause: &usize| self.steps[cause].causes.is_empty() && Some(cause) < self.last_branch;
        if causes.iter().all(is_older_constant)
            && let Some(branch) = self.last_branch
        {
            causes.push(branch);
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
        self.address = address;
        self.writes = writes;
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        let number = self.steps.len() - 1;
        match result {
            Ok(()) => self.steps[number].effect = self.describe_writes(machine),
            Err(Stop::Fault(_)) => self.steps[number].effect = "faults".to_owned(),
            // It halted too soon, so the question is how it came here.
            Err(_) => {
                if let Some(branch) = self.last_branch {
                    self.steps[number].causes.push(branch);
                }
            }
        }
        for &place in &self.writes {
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
            && matches!(
                machine.transfer_at(self.address),
                Some(Transfer::Branch { .. })
            )
        {
            let next_line = self.program.line_at(machine.own_address(machine.pc()));
            self.steps[number].effect = format!("goes to line {}", next_line.unwrap_or(0));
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
        let text = "RD R1\nADDI R2,R0,7\nWR R2\nSUBI R3,R1,1\nBLTZ R3,low\nHALT\n\
                    low: ADDI R4,R0,9\nWR R4\nHALT\n";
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
