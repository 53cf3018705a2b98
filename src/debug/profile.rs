//! `--profile`: where a program spends its instructions.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Observer;
use super::session::File;
use crate::machine::{Console, Machine, Stop};
use crate::pipeline::Program;
use crate::source::{hints, printable};

const MOST_ROWS: usize = 15;
const BAR_WIDTH: usize = 20;

#[derive(Default)]
pub struct Profile {
    /// By address.
    tallies: FxHashMap<u32, Tally>,
    /// The address of the instruction that is running.
    running: u32,
}

struct Tally {
    /// The address and the instruction, as it first ran. A program may overwrite it later.
    text: String,
    count: u64,
}

/// What a row of a table is about. Instructions that have the same label share a row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    /// Orders rows whose counts are equal.
    rank: usize,
    text: String,
}

impl Observer for Profile {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        self.running = machine.own_address(machine.pc());
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        _: &mut Console<'_>,
        result: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        let has_run = match result {
            Ok(()) => true,
            Err(stop) => stop.steps() > 0,
        };
        if has_run {
            let address = self.running;
            let tally = self
                .tallies
                .entry(address)
                .or_insert_with(|| Tally::new(machine, address));
            tally.count += 1;
        }
        Ok(())
    }
}

impl Profile {
    /// The address of each instruction that ran, and how often it did.
    pub fn counts(&self) -> impl Iterator<Item = (u32, u64)> {
        self.tallies
            .iter()
            .map(|(&address, tally)| (address, tally.count))
    }

    /// Three tables, each hottest first.
    pub fn report(&self, program: &Program) -> String {
        let file = File::nearest_to_source(program);
        let mut report = self.table("By source line", |address, _| {
            line_label(program, file, address)
        });
        report += &self.table("By instruction", |address, text| {
            Some(instruction_label(program, address, text))
        });
        report += &self.table("Instruction mix", |_, text| mnemonic_label(text));
        report
    }

    /// `label_of` is given an instruction's address and text, and says which row it counts for.
    fn table(&self, title: &str, label_of: impl Fn(u32, &str) -> Option<Label>) -> String {
        let mut counts = BTreeMap::new();
        for (&address, tally) in &self.tallies {
            if let Some(label) = label_of(address, &tally.text) {
                *counts.entry(label).or_insert(0) += tally.count;
            }
        }
        let mut rows: Vec<(Label, u64)> = counts.into_iter().collect();
        rows.sort_by_key(|&(_, count)| Reverse(count));
        let Some(&(_, most)) = rows.first() else {
            return String::new();
        };

        let total: u64 = self.tallies.values().map(|tally| tally.count).sum();
        let width = most.to_string().len();
        let mut table = format!("\n{title}\n");
        for (label, count) in rows.iter().take(MOST_ROWS) {
            let percent = *count as f64 / total as f64 * 100.0;
            let bar_length = *count as f64 / most as f64 * BAR_WIDTH as f64;
            let bar = "█".repeat(bar_length.ceil() as usize);
            let text = printable(label.text.replace('\t', " ").trim_end());
            table += &format!("  {count:width$} {percent:5.1}% {bar:BAR_WIDTH$} {text}\n");
        }
        if rows.len() > MOST_ROWS {
            table += &format!("  and {} more\n", rows.len() - MOST_ROWS);
        }
        table
    }
}

impl Tally {
    fn new(machine: &dyn Machine, address: u32) -> Self {
        let instruction = machine.instruction_text(address).unwrap_or_default();
        Self {
            text: format!("{:>6}  {instruction}", machine.address_text(address)),
            count: 0,
        }
    }
}

fn line_label(program: &Program, file: File, address: u32) -> Option<Label> {
    let source = file.source(program);
    let number = file.line_at(program, address)?;
    let line = hints::shortened(source.slice(source.line_span(number)).trim(), 60);
    Some(Label {
        rank: number,
        text: format!("{:>6}  {line}", source.short_line_name(number)),
    })
}

fn instruction_label(program: &Program, address: u32, text: &str) -> Label {
    let line = program.line_name_at(address).unwrap_or_default();
    let origin = program.origin_position_at(address).unwrap_or_default();
    Label {
        rank: address as usize,
        text: format!("{text:34} {line:9} {origin}"),
    }
}

fn mnemonic_label(text: &str) -> Option<Label> {
    // The first word is the address.
    let mnemonic = text.split_whitespace().nth(1)?;
    Some(Label {
        rank: 0,
        text: mnemonic.to_owned(),
    })
}
