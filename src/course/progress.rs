//! Shows how far long work has got: as a bar on a terminal, and as a line now and then in a log.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::host::terminal;

/// Quick work is over before the first line.
const TIME_TO_FIRST_LINE: Duration = Duration::from_secs(2);
const TIME_BETWEEN_LINES: Duration = Duration::from_secs(10);

pub struct Progress {
    bar: ProgressBar,
    /// What is being counted: "cases".
    noun: &'static str,
    /// When the next line is due, if there is no terminal.
    next_line: Option<Mutex<Instant>>,
}

impl Progress {
    pub fn new(total: usize, noun: &'static str) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}")
            .expect("the template is right");
        let bar = ProgressBar::new(total as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        bar.set_message(noun);
        let next_line =
            (!io::stderr().is_terminal()).then(|| Mutex::new(Instant::now() + TIME_TO_FIRST_LINE));
        Self {
            bar,
            noun,
            next_line,
        }
    }

    pub fn advance(&self, count: usize) {
        self.bar.inc(count as u64);
        let Some(next_line) = &self.next_line else {
            return;
        };
        let mut due = next_line.lock().expect("no thread panics");
        if Instant::now() >= *due {
            *due = Instant::now() + TIME_BETWEEN_LINES;
            terminal::say(&format!(
                "{} of {} {} done",
                self.bar.position(),
                self.bar.length().unwrap_or(0),
                self.noun
            ));
        }
    }

    /// Shows what is being done just now.
    pub fn set_detail(&self, detail: &str) {
        self.bar.set_message(format!("{}; {detail}", self.noun));
    }

    /// Says something without spoiling the bar.
    pub fn note(&self, message: &str) {
        self.bar.suspend(|| terminal::note(message));
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }
}
