//! What the debugger shows of a stopped program.

use std::collections::BTreeMap;

use super::session::{Event, Hit, Session};
use crate::codegen::Target;
use crate::machine::Place;
use crate::pipeline::Status;
use crate::source::{Meaning, Span, hints};

/// A name, and what it holds.
pub type Row = (String, String);

const SOURCE_WIDTH: usize = 52;
const MOST_INSTRUCTIONS_FOR_A_LINE: usize = 40;

impl Session {
    pub fn variables(&self) -> Vec<Row> {
        let (declarations, at) = (&self.program().declarations, self.span().unwrap_or_default());
        let variables = declarations.in_scope(at).filter(|each| !matches!(each.meaning, Meaning::Routine { .. }));
        let visible = variables
            .take(1000)
            .filter(|each| declarations.resolve(&each.name, at).is_some_and(|found| found.span == each.span));
        visible
            .map(|each| (each.name.clone(), self.evaluate(&each.name).unwrap_or("(not available)".to_owned())))
            .collect()
    }

    pub fn registers(&self) -> Vec<Row> {
        self.rows(self.machine().registers())
    }

    /// Up to so many words, from an address on.
    pub fn memory(&self, start: u32, words: u32) -> Vec<Row> {
        self.rows((0..words).map(|word| Place::Memory(start.wrapping_add(word * self.machine().word_size()))))
    }

    /// Up to so many words from the top of the stack, if the machine has a stack pointer.
    pub fn stack(&self, words: usize) -> Option<Vec<Row>> {
        Some(self.rows(self.machine().stack()?.take(words).map(Place::Memory)))
    }

    fn rows(&self, places: impl IntoIterator<Item = Place>) -> Vec<Row> {
        places
            .into_iter()
            .map_while(|place| Some((self.machine().place_name(place), self.machine().place_text(place)?)))
            .collect()
    }

    /// The routine that an address is in, or else the last label before it.
    pub fn name_around(&self, address: u32) -> String {
        let (program, lines) = (self.program(), self.program().lines());
        let name = match program.kind().is_source() {
            true => {
                program.declarations.routine_at(lines.span_at(address).unwrap_or_default()).map(|routine| &routine.name)
            }
            false => {
                lines.labels.iter().filter(|label| label.1 <= address).max_by_key(|label| label.1).map(|label| &label.0)
            }
        };
        name.cloned().unwrap_or("the program".to_owned())
    }

    /// Why the run stopped, unless it simply got to where it was sent.
    pub fn describe(&self, event: &Event) -> Option<String> {
        Some(match event {
            Event::Arrived => return None,
            Event::Hit(Hit { number, change: None }) => format!("Breakpoint {number}"),
            Event::Hit(Hit { number, change: Some([before, after]) }) => {
                format!(
                    "Watch {number} {}: {} becomes {}",
                    self.breakpoints.all[number].description,
                    before.text(),
                    after.text()
                )
            }
            Event::Paused => "Interrupted".to_owned(),
            Event::AtStart => "This is the start of the run".to_owned(),
            Event::Ended(Status::Halted(code)) => {
                let with = if *code == 0 { String::new() } else { format!(" with code {code}") };
                format!("The program halted{with} after {}", hints::counted(self.history.time + 1, "instruction"))
            }
            Event::Ended(Status::Faulted(_, failure) | Status::LimitReached(failure)) => {
                failure.diagnostic().render(self.program().source())
            }
        })
    }

    /// The source line and the instruction that come next.
    pub(super) fn location(&self) -> String {
        let pc = self.machine().pc();
        let line = self
            .program()
            .line_at(pc)
            .map(|line| format!("{line:>4}  {}\n", self.source_line(line, 200)))
            .unwrap_or_default();
        format!("{line}{:SOURCE_WIDTH$}(step {})\n", self.instruction_row(pc), self.history.time)
    }

    /// Some lines of source, each with its instructions beside it.
    pub(super) fn listing(&self, lines: std::ops::RangeInclusive<usize>) -> String {
        let (program, source) = (self.program(), self.program().source());
        let mut addresses: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (address, span) in self.instructions() {
            span.into_iter().for_each(|span| addresses.entry(source.line_number(span)).or_default().push(address));
        }
        let (last, mut text) = (source.text().lines().count(), String::new());
        for line in lines.take_while(|&line| line <= last) {
            let marker = if program.line_at(self.machine().pc()) == Some(line) { '>' } else { ' ' };
            let mut left = format!("{marker}{line:>3}  {}", self.source_line(line, SOURCE_WIDTH - 10));
            let beside = addresses.remove(&line).unwrap_or_default();
            let rows = beside.iter().take(MOST_INSTRUCTIONS_FOR_A_LINE).map(|&address| self.instruction_row(address));
            let more = (beside.len() > MOST_INSTRUCTIONS_FOR_A_LINE).then(|| "   ...".to_owned());
            for right in rows.chain(more).chain(beside.is_empty().then(String::new)) {
                text += format!("{:SOURCE_WIDTH$}{right}", std::mem::take(&mut left)).trim_end();
                text.push('\n');
            }
        }
        text
    }

    /// The instructions around an address.
    pub(super) fn disassembly(&self, around: u32) -> String {
        let machine = self.machine();
        let stride = if self.program().target() == Target::Rv32 { 4 } else { 1 };
        let addresses = (-4..8).filter_map(|offset| around.checked_add_signed(offset * stride));
        let real = addresses
            .filter(|&address| machine.instruction_text(address).is_some() && machine.own_address(address) == address);
        real.map(|address| self.instruction_row(address) + "\n").collect()
    }

    /// The address of each instruction, and where it came from.
    pub fn instructions(&self) -> Vec<(u32, Option<Span>)> {
        let mut all: Vec<_> = self
            .program()
            .lines()
            .instructions()
            .map(|(addresses, span)| (self.machine().own_address(addresses.start), span))
            .collect();
        all.dedup_by_key(|&mut (address, _)| address);
        all
    }

    fn instruction_row(&self, address: u32) -> String {
        let machine = self.machine();
        let marker = if machine.own_address(address) == machine.own_address(machine.pc()) { "=>" } else { "" };
        let text = machine.instruction_text(address).unwrap_or("(no instruction)".to_owned());
        format!("{marker:2} {:>6}  {text}", machine.address_text(machine.own_address(address)))
    }

    fn source_line(&self, line: usize, most_bytes: usize) -> String {
        let source = self.program().source();
        hints::shortened(&source.slice(source.line_span(line)).replace('\t', "    "), most_bytes).trim_end().to_owned()
    }
}
