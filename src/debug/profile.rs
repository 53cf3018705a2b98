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
    /// By address: the instruction as it first ran, and how often it did.
    counts: FxHashMap<u32, (String, u64)>,
    running: u32,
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
        if result.as_ref().map_or_else(Stop::steps, |()| 1) > 0 {
            let text = || {
                format!(
                    "{:>6}  {}",
                    machine.address_text(self.running),
                    machine.instruction_text(self.running).unwrap_or_default()
                )
            };
            self.counts
                .entry(self.running)
                .or_insert_with(|| (text(), 0))
                .1 += 1;
        }
        Ok(())
    }
}

impl Profile {
    /// The address of each instruction that ran, and how often it did.
    pub fn counts(&self) -> impl Iterator<Item = (u32, u64)> {
        self.counts
            .iter()
            .map(|(&address, &(_, count))| (address, count))
    }

    /// Three tables, each hottest first.
    pub fn report(&self, program: &Program) -> String {
        let file = File::nearest_to_source(program);
        let source = file.source(program);
        let line = |address: u32, _: &str| {
            let number = file.line_at(program, address)?;
            let text = hints::shortened(source.slice(source.line_span(number)).trim(), 60);
            Some((number, format!("{number:>6}  {text}")))
        };
        let instruction = |address: u32, text: &str| {
            let line = program
                .line_at(address)
                .map(|number| format!("line {number}"))
                .unwrap_or_default();
            let origin = program.origin_position_at(address).unwrap_or_default();
            Some((address as usize, format!("{text:34} {line:9} {origin}")))
        };
        let mnemonic = |_, text: &str| Some((0, text.split_whitespace().nth(1)?.to_owned()));
        [
            self.table("By source line", line),
            self.table("By instruction", instruction),
            self.table("Instruction mix", mnemonic),
        ]
        .concat()
    }

    /// `group` gives an instruction's row: a number that breaks ties, and a text.
    fn table(&self, title: &str, group: impl Fn(u32, &str) -> Option<(usize, String)>) -> String {
        let mut groups = BTreeMap::new();
        for (&address, (text, count)) in &self.counts {
            group(address, text)
                .into_iter()
                .for_each(|row| *groups.entry(row).or_insert(0) += count);
        }
        let mut rows = Vec::from_iter(groups);
        rows.sort_by_key(|&(_, count)| Reverse(count));
        let Some(&(_, most)) = rows.first() else {
            return String::new();
        };
        let (total, width) = (
            self.counts().map(|(_, count)| count).sum::<u64>() as f64,
            most.to_string().len(),
        );
        let mut table = format!("\n{title}\n");
        for ((_, text), count) in rows.iter().take(MOST_ROWS) {
            let bar = "█".repeat((*count as f64 / most as f64 * BAR_WIDTH as f64).ceil() as usize);
            let text = printable(text.replace('\t', " ").trim_end());
            table += &format!(
                "  {count:width$} {:5.1}% {bar:BAR_WIDTH$} {text}\n",
                *count as f64 / total * 100.0
            );
        }
        if rows.len() > MOST_ROWS {
            table += &format!("  and {} more\n", rows.len() - MOST_ROWS);
        }
        table
    }
}
