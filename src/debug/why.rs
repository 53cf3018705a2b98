//! `why`: the instruction that last wrote a place, and the same for what that instruction read.

use std::io;

use super::check::whole_word;
use super::history::{History, Pause};
use super::session::Session;
use crate::machine::{Machine, Place, Places};

/// The levels of the tree below its root.
const DEEPEST: usize = 3;
/// How far back the search for an operand goes. That for the root goes as far as it is allowed.
const MOST_STEPS_FOR_OPERAND: u64 = 2_000_000;

#[derive(serde::Serialize)]
pub struct Cause {
    pub place: String,
    pub value: String,
    pub writer: Option<Writer>,
    /// If there is no writer, whether the search went right back to the start.
    pub is_from_start: bool,
}

#[derive(serde::Serialize)]
pub struct Writer {
    pub instruction: String,
    pub line: Option<usize>,
    pub address: String,
    /// How many instructions ran before it.
    pub time: u64,
    pub operands: Vec<Cause>,
}

impl Session {
    pub fn why(&mut self, text: &str, most_steps: u64) -> io::Result<Result<Cause, String>> {
        match self.evaluate(text).and_then(|value| Ok((self.parse(text)?.place(self.machine())?, value))) {
            Ok((place, value)) => {
                Ok(Ok(Cause { place: text.to_owned(), value, ..cause(&mut self.history, place, DEEPEST, most_steps)? }))
            }
            Err(problem) => Ok(Err(problem)),
        }
    }
}

/// Leaves the history where it was.
fn cause(history: &mut History, place: Place, depth: usize, most_steps: u64) -> io::Result<Cause> {
    let (now, machine) = (history.time, &*history.machine);
    let (name, value, word) =
        (machine.place_name(place), machine.place_text(place).unwrap_or_default(), whole_word(machine, place));
    let writes_it =
        |machine: &dyn Machine| machine.accesses().writes.iter().any(|&written| whole_word(machine, written) == word);
    let pause = history.search_back(now.saturating_sub(most_steps), |machine, _| [writes_it(machine), false])?;
    let is_from_start = history.time == 0;
    let writer =
        (pause == Pause::Wanted).then(|| writer(history, depth, most_steps.min(MOST_STEPS_FOR_OPERAND))).transpose()?;
    history.go_to(now).and(Ok(Cause { place: name, value, writer, is_from_start }))
}

/// Describes the instruction that is about to run.
fn writer(history: &mut History, depth: usize, most_steps: u64) -> io::Result<Writer> {
    let (machine, pc) = (&*history.machine, history.machine.pc());
    let (instruction, address) = (machine.instruction_text(pc).unwrap_or_default(), machine.address_text(pc));
    let mut reads = Places::new();
    for read in machine.accesses().reads.into_iter().filter(|_| depth > 0) {
        reads.extend((!reads.contains(&read)).then_some(read));
    }
    let operands =
        reads.into_iter().map(|read| cause(history, read, depth - 1, most_steps)).collect::<io::Result<_>>()?;
    Ok(Writer { instruction, line: history.program.line_at(pc), address, time: history.time, operands })
}

impl Cause {
    /// The tree, drawn with a line for each place.
    pub fn tree(&self) -> String {
        let mut text = format!("{} = {}", self.place, self.value);
        let Some(Writer { instruction, line, address, time, operands }) = &self.writer else {
            return text
                + if self.is_from_start {
                    ", as it was when the program started\n"
                } else {
                    ", written too long ago to find\n"
                };
        };
        let place = line.map_or(format!("address {address}"), |line| format!("line {line}"));
        text += &format!(", from `{instruction}` at {place} (step {time})\n");
        for (index, operand) in operands.iter().enumerate() {
            let [first, rest] = if index + 1 == operands.len() { ["└─ ", "   "] } else { ["├─ ", "│  "] };
            text.extend(
                operand
                    .tree()
                    .lines()
                    .enumerate()
                    .map(|(row, line)| format!("{}{line}\n", if row == 0 { first } else { rest })),
            );
        }
        text
    }
}
