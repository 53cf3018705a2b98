//! SysY's `starttime` and `stoptime`. They measure real time, which the program never sees.

use std::time::{Duration, Instant};

/// Any further pairs count only towards the total.
const MOST_LISTED: usize = 1024;

#[derive(Default)]
pub struct Timers {
    started: Option<Instant>,
    listed: Vec<Duration>,
    total: Duration,
}

impl Timers {
    pub fn start(&mut self) {
        // Plain WebAssembly has no clock.
        if !cfg!(target_family = "wasm") {
            self.started = Some(Instant::now());
        }
    }

    pub fn stop(&mut self) {
        let Some(started) = self.started.take() else {
            return;
        };
        let time = started.elapsed();
        self.total += time;
        if self.listed.len() < MOST_LISTED {
            self.listed.push(time);
        }
    }

    /// A line for each pair and one for their total, or nothing if there was no pair.
    pub fn report(&self) -> String {
        let mut report = String::new();
        for &time in &self.listed {
            report += &line("Timer", time);
        }
        if !self.listed.is_empty() {
            report += &line("TOTAL", self.total);
        }
        report
    }
}

fn line(title: &str, time: Duration) -> String {
    let hours = time.as_secs() / 3600;
    let minutes = time.as_secs() / 60 % 60;
    let seconds = time.as_secs() % 60;
    format!(
        "{title}: {hours}H-{minutes}M-{seconds}S-{}us\n",
        time.subsec_micros()
    )
}
