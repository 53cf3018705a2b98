//! Prints a row for each compiler as it is measured, and then the totals.

use std::io;

use crate::entries::Entry;
use crate::measure::{Measurement, measure};

pub fn run(entries: &[Entry]) -> io::Result<()> {
    println!(
        "{:<28}{:<12}{:>6}{:>7}{:>9}{:>9}",
        "entry", "result", "cases", "calls", "repeats", "seconds"
    );
    let mut bugs = Tally::default();
    let mut combinations = Tally::default();
    let mut right_compilers = Tally::default();
    let mut unsound_cases = 0;
    for entry in entries {
        let measurement = measure(entry)?;
        print_row(entry, &measurement);
        unsound_cases += measurement.cases - measurement.sound_cases;
        let tally = match entry.bugs.len() {
            0 => &mut right_compilers,
            1 => &mut bugs,
            _ => &mut combinations,
        };
        tally.calls.push(measurement.calls);
        if is_success(entry, &measurement) {
            tally.successes += 1;
        }
    }
    println!();
    bugs.print("Bugs found");
    combinations.print("Combinations with every bug shown");
    right_compilers.print("Right compilers with no finding");
    println!("Unsound cases: {unsound_cases}");
    Ok(())
}

fn is_success(entry: &Entry, measurement: &Measurement) -> bool {
    if entry.bugs.is_empty() {
        measurement.cases == 0 && measurement.ended_properly
    } else {
        measurement.shown.len() == entry.bugs.len()
    }
}

fn print_row(entry: &Entry, measurement: &Measurement) {
    let Measurement {
        cases,
        sound_cases,
        shown,
        calls,
        repeats,
        seconds,
        ended_properly,
    } = measurement;
    let result = match entry.bugs.len() {
        0 if *cases == 0 => "clean".to_owned(),
        0 => "FALSE ALARM".to_owned(),
        1 if shown.is_empty() => "MISSED".to_owned(),
        1 => "found".to_owned(),
        planted => format!("{} of {planted}", shown.len()),
    };
    print!(
        "{:<28}{result:<12}{cases:>6}{calls:>7}{repeats:>9}{seconds:>9.1}",
        entry.name
    );
    if entry.bugs.len() > 1 && !shown.is_empty() {
        print!("  shows {}", shown.join(", "));
    }
    if sound_cases < cases {
        print!("  {} UNSOUND", cases - sound_cases);
    }
    if !ended_properly {
        print!("  WRONG EXIT STATUS");
    }
    println!();
}

#[derive(Default)]
struct Tally {
    successes: usize,
    /// The calls of each compiler, whether it was a success or not.
    calls: Vec<usize>,
}

impl Tally {
    fn print(mut self, title: &str) {
        self.calls.sort_unstable();
        if let Some(median) = self.calls.get(self.calls.len() / 2) {
            println!(
                "{title}: {} of {}, at a median of {median} calls",
                self.successes,
                self.calls.len()
            );
        }
    }
}
