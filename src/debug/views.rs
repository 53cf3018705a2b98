//! What the debugger shows of a stopped program.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::session::{Event, File, Hit, Session};
use crate::machine::Place;
use crate::pipeline::Status;
use crate::source::{Span, hints};

/// A name, and what it holds.
pub type Row = (String, String);

const SOURCE_WIDTH: usize = 52;
const MOST_INSTRUCTIONS_FOR_A_LINE: usize = 40;

impl Session {
    pub fn variables(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for name in self.scope().names() {
            let value = match self.scope().parse(name) {
                Ok(variable) => variable
                    .text(self.view())
                    .unwrap_or("(not available)".to_owned()),
                Err(_) if self.program().is_optimised => "(optimised out)".to_owned(),
                Err(_) => continue,
            };
            rows.push((name.to_owned(), value));
        }
        rows
    }

    /// In an outer frame, only those that are kept over a call.
    pub fn registers(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for register in self.machine().registers() {
            if let Ok(value) = self.view().text(register) {
                rows.push((self.machine().place_name(register), value));
            }
        }
        rows
    }

    /// Up to so many words, from an address on.
    pub fn memory(&self, start: u32, words: u32) -> Vec<Row> {
        let machine = self.machine();
        let mut rows = Vec::new();
        for word in 0..words {
            let place = Place::Memory(start.wrapping_add(word * machine.word_size()));
            let Some(value) = machine.place_text(place) else {
                break;
            };
            rows.push((machine.place_name(place), value));
        }
        rows
    }

    /// "line 12 (sum.src:6), address 7"
    pub fn position(&self, address: u32) -> String {
        let address = self.machine().own_address(address);
        let described = self.program().describe_address(self.machine(), address);
        match self.program().line_at(address) {
            Some(_) => format!(
                "{described}, address {}",
                self.machine().address_text(address)
            ),
            None => described,
        }
    }

    /// Why the run stopped, unless it simply got to where it was sent.
    pub fn describe(&self, event: &Event) -> Option<String> {
        Some(match event {
            Event::Arrived => return None,
            Event::Hit(Hit {
                number,
                change: None,
            }) => format!("Breakpoint {number}"),
            Event::Hit(Hit {
                number,
                change: Some(change),
            }) => {
                let [before, after] = &**change;
                let watch = &self.breakpoints.all[number].description;
                format!(
                    "Watch {number} {watch}: {} becomes {}",
                    before.text(),
                    after.text()
                )
            }
            Event::Paused => "Interrupted".to_owned(),
            Event::AtStart => "This is the start of the run".to_owned(),
            Event::Ended(Status::Halted(code)) => {
                let with = if *code == 0 {
                    String::new()
                } else {
                    format!(" with code {code}")
                };
                let count = hints::counted(self.history.time + 1, "instruction");
                format!("The program halted{with} after {count}")
            }
            Event::Ended(Status::Faulted(_, failure) | Status::LimitReached(failure)) => {
                failure.diagnostic().render(self.program().source())
            }
        })
    }

    /// The lines and the instruction that come next in the chosen frame.
    pub(super) fn location(&self) -> String {
        let program = self.program();
        let pc = self.view().pc();
        let mut text = String::new();
        if let Some(line) = program.origin_line_at(pc) {
            let position = program.origin_position_at(pc).unwrap_or_default();
            text += &format!(
                "{position}  {}\n",
                self.line_text(File::Origin, line, 200).trim_start()
            );
        }
        if let Some(line) = program.line_at(pc) {
            let margin = program.source().short_line_name(line);
            text += &format!("{margin:>4}  {}\n", self.line_text(File::Loaded, line, 200));
        }
        text + &format!(
            "{:SOURCE_WIDTH$}(step {})\n",
            self.instruction_row(pc),
            self.history.time
        )
    }

    /// Some lines of a file, each with its instructions beside it.
    pub(super) fn listing(&self, file: File, lines: RangeInclusive<usize>) -> String {
        let program = self.program();
        let mut addresses: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (address, _) in self.instructions() {
            if let Some(line) = file
                .line_at(program, address)
                .filter(|line| lines.contains(line))
            {
                addresses.entry(line).or_default().push(address);
            }
        }
        let current = file.line_at(program, self.view().pc());
        let mut text = String::new();
        for line in lines.clone() {
            let beside = addresses.remove(&line).unwrap_or_default();
            let shown = beside.iter().take(MOST_INSTRUCTIONS_FOR_A_LINE);
            let mut rows: Vec<String> = shown
                .map(|&address| self.instruction_row(address))
                .collect();
            if beside.len() > MOST_INSTRUCTIONS_FOR_A_LINE {
                rows.push("   ...".to_owned());
            } else if beside.is_empty() {
                rows.push(String::new());
            }
            let marker = if current == Some(line) { '>' } else { ' ' };
            let (_, own_line) = file.source(program).file_and_line(line);
            let mut left = format!(
                "{marker}{own_line:>3}  {}",
                self.line_text(file, line, SOURCE_WIDTH - 10)
            );
            for right in rows {
                text += format!("{left:SOURCE_WIDTH$}{right}").trim_end();
                text.push('\n');
                left.clear();
            }
        }
        text
    }

    /// The instructions around an address.
    pub(super) fn disassembly(&self, around: u32) -> String {
        let machine = self.machine();
        let mut text = String::new();
        for offset in -4..8 {
            if let Some(address) =
                around.checked_add_signed(offset * machine.instruction_size() as i32)
                && machine.instruction_text(address).is_some()
                && machine.own_address(address) == address
            {
                text += &self.instruction_row(address);
                text.push('\n');
            }
        }
        text
    }

    /// The address of each instruction, and where it came from.
    pub fn instructions(&self) -> Vec<(u32, Option<Span>)> {
        let mut all = Vec::new();
        for (addresses, span) in self.program().lines().instructions() {
            all.push((self.machine().own_address(addresses.start), span));
        }
        all.dedup_by_key(|&mut (address, _)| address);
        all
    }

    fn instruction_row(&self, address: u32) -> String {
        let machine = self.machine();
        let own_address = machine.own_address(address);
        let marker = if own_address == machine.own_address(self.view().pc()) {
            "=>"
        } else {
            ""
        };
        let text = machine
            .instruction_text(address)
            .unwrap_or("(no instruction)".to_owned());
        format!(
            "{marker:2} {:>6}  {text}",
            machine.address_text(own_address)
        )
    }

    fn line_text(&self, file: File, line: usize, most_bytes: usize) -> String {
        let source = file.source(self.program());
        let text = source.slice(source.line_span(line)).replace('\t', "    ");
        hints::shortened(&text, most_bytes).trim_end().to_owned()
    }
}
