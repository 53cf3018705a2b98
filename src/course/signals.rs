//! Turns signals and `--deadline` into a request to stop, so that compilers are ended and finished work is written first.

use std::time::Duration;

use crate::grade::stop::{self, Reason};
use crate::host::Trouble;

pub fn watch(deadline: Option<Duration>) {
    catch_signals();
    if let Some(deadline) = deadline {
        std::thread::spawn(move || {
            std::thread::sleep(deadline);
            stop::request(Reason::Deadline);
        });
    }
}

/// A command that a signal stopped must say so in its status, whatever it has managed to finish.
pub fn fail_if_signalled() -> Result<(), Trouble> {
    match stop::reason() {
        Some(Reason::Signal(number)) => Err(Trouble::Interrupted(number)),
        Some(Reason::Deadline) | None => Ok(()),
    }
}

#[cfg(unix)]
fn catch_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let mut wanted = vec![SIGINT, SIGTERM];
    // Under `nohup`, marking goes on after a log-out.
    if !crate::host::interrupt::is_ignored(SIGHUP) {
        wanted.push(SIGHUP);
    }
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else {
        return;
    };
    std::thread::spawn(move || {
        for number in signals.forever() {
            stop::request(Reason::Signal(number as u8));
        }
    });
}

#[cfg(not(unix))]
fn catch_signals() {
    const CTRL_C: u8 = 2;
    let _ = ctrlc::set_handler(|| stop::request(Reason::Signal(CTRL_C)));
}
