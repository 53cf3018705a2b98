//! `why`: the instruction that last wrote a place, and the same for what that instruction read.

use std::io;

use super::history::{History, Pause};
use super::session::Session;
use crate::machine::{Machine, Place};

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
    /// In its own file.
    pub line: Option<usize>,
    /// "line 12", or "line 3 of lib.s".
    #[serde(rename = "lineName")]
    pub line_name: Option<String>,
    /// For assembly, the place in the source that it was compiled from: `sum.src:6`.
    pub origin: Option<String>,
    pub address: String,
    /// How many instructions ran before it.
    pub time: u64,
    pub operands: Vec<Cause>,
}

impl Session {
    /// The inner error is for an expression that is wrong.
    pub fn why(&mut self, text: &str, most_steps: u64) -> io::Result<Result<Cause, String>> {
        let (place, value) = match self.place_and_value(text) {
            Ok(found) => found,
            Err(problem) => return Ok(Err(problem)),
        };
        // An outer frame's registers are those of the time of its call.
        let now = self.history.time;
        if !place.is_memory()
            && let Some(call) = self.view().call
        {
            self.history.go_to(call.time)?;
        }
        let cause = cause(&mut self.history, place, DEEPEST, most_steps)?;
        self.history.go_to(now)?;
        Ok(Ok(Cause {
            place: text.to_owned(),
            value,
            ..cause
        }))
    }

    fn place_and_value(&self, text: &str) -> Result<(Place, String), String> {
        let expression = self.scope().parse(text)?;
        let value = expression.text(self.view())?;
        Ok((expression.place(self.view())?, value))
    }
}

/// What a machine shows of writes to one place. That a system call has filled it is seen only in
/// the state after the call.
struct Writing {
    will_write: bool,
    may_fill: bool,
    has_filled: bool,
}

impl Writing {
    fn of(machine: &dyn Machine, place: Place) -> Self {
        let word_size = machine.word_size();
        let word = place.whole_word(word_size);
        let accesses = machine.accesses();
        let filled = machine.last_filled();
        Self {
            will_write: accesses
                .writes
                .iter()
                .any(|written| written.whole_word(word_size) == word),
            may_fill: accesses.may_fill,
            has_filled: match word {
                Place::Memory(first) if !filled.is_empty() => {
                    first < filled.end && filled.start <= first + (word_size - 1)
                }
                _ => false,
            },
        }
    }
}

/// Leaves the history where it was.
fn cause(history: &mut History, place: Place, depth: usize, most_steps: u64) -> io::Result<Cause> {
    let now = history.time;
    let machine = &*history.machine;
    let mut cause = Cause {
        place: history.program.describe_place(machine, place),
        value: machine.place_text(place).unwrap_or_default(),
        writer: None,
        is_from_start: false,
    };
    let pause = history.search_back(
        now.saturating_sub(most_steps),
        |machine| Writing::of(machine, place),
        |before, after| before.will_write || (before.may_fill && after.has_filled),
    )?;
    cause.is_from_start = history.time == 0;
    if pause == Pause::Wanted {
        cause.writer = Some(writer(
            history,
            depth,
            most_steps.min(MOST_STEPS_FOR_OPERAND),
        )?);
    }
    history.go_to(now)?;
    Ok(cause)
}

/// Describes the instruction that is about to run.
fn writer(history: &mut History, depth: usize, most_steps: u64) -> io::Result<Writer> {
    let pc = history.machine.pc();
    let reads = history.machine.accesses().reads;
    let mut operands = Vec::new();
    for (index, &read) in reads.iter().enumerate() {
        if depth > 0 && !reads[..index].contains(&read) {
            operands.push(cause(history, read, depth - 1, most_steps)?);
        }
    }
    Ok(Writer {
        instruction: history.machine.instruction_text(pc).unwrap_or_default(),
        line: history.program.file_and_line_at(pc).map(|(_, line)| line),
        line_name: history.program.line_name_at(pc),
        origin: history.program.origin_position_at(pc),
        address: history.machine.address_text(pc),
        time: history.time,
        operands,
    })
}

impl Cause {
    /// The tree, drawn with a line for each place.
    pub fn tree(&self) -> String {
        let fact = format!("{} = {}", self.place, self.value);
        let Some(Writer {
            instruction,
            line: _,
            line_name,
            origin,
            address,
            time,
            operands,
        }) = &self.writer
        else {
            let reason = if self.is_from_start {
                "as it was when the program started"
            } else {
                "written too long ago to find"
            };
            return format!("{fact}, {reason}\n");
        };
        let place = match (line_name, origin) {
            (Some(line), Some(origin)) => format!("{line}, {origin}"),
            (Some(line), None) => line.clone(),
            (None, _) => format!("address {address}"),
        };
        let mut text = format!("{fact}, from `{instruction}` at {place} (step {time})\n");
        for (index, operand) in operands.iter().enumerate() {
            let is_last = index + 1 == operands.len();
            let mut margin = if is_last { "└─ " } else { "├─ " };
            for line in operand.tree().lines() {
                text += &format!("{margin}{line}\n");
                margin = if is_last { "   " } else { "│  " };
            }
        }
        text
    }
}
