//! Ctrl-C during `lancet run`. It ends the run, but first lets it say where it was.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A program that is waiting for input never looks at the flag, and is ended after this long.
const PATIENCE: Duration = Duration::from_millis(500);
const SIGINT: i32 = 2;

static IS_WANTED: AtomicBool = AtomicBool::new(false);
static IS_NOTICED: AtomicBool = AtomicBool::new(false);

/// This starts a thread, so a run calls it only once it has lasted a while.
pub fn catch() {
    if is_ignored(SIGINT) {
        return;
    }
    // If this fails, Ctrl-C still ends the run.
    let _ = ctrlc::set_handler(|| {
        IS_WANTED.store(true, Ordering::Relaxed);
        std::thread::sleep(PATIENCE);
        if !IS_NOTICED.load(Ordering::Relaxed) {
            end_process();
        }
    });
}

pub fn has_come() -> bool {
    let is_wanted = IS_WANTED.load(Ordering::Relaxed);
    IS_NOTICED.store(is_wanted, Ordering::Relaxed);
    is_wanted
}

/// A shell stops a loop of commands only if the signal itself has ended one of them.
pub fn end_process() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    std::process::exit(128 + SIGINT)
}

/// `nohup` and `&` have a signal ignored. Only Linux tells a program so without `unsafe`.
pub fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let digits = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))
        .unwrap_or_default();
    let mask = u64::from_str_radix(digits.trim(), 16).unwrap_or(0);
    mask & (1 << (signal - 1)) != 0
}
