//! Times one process, and prints one row.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

/// The shortest wall-clock time of some runs.
pub fn best_seconds(command: &mut Command, input: &str, expected: &str, runs: usize) -> f64 {
    let mut best = f64::INFINITY;
    for _ in 0..runs {
        best = best.min(time_once(command, input, expected));
    }
    best
}

/// The seconds that one run takes. A time counts only with the right output.
pub fn time_once(command: &mut Command, input: &str, expected: &str) -> f64 {
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().expect("the benchmark needs gcc");
    let stdin = child.stdin.as_mut().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    // This closes stdin before it waits.
    let done = child.wait_with_output().unwrap();
    let seconds = start.elapsed().as_secs_f64();

    let is_right = done.status.success() && done.stdout == expected.as_bytes();
    let complaint = String::from_utf8_lossy(&done.stderr);
    assert!(is_right, "wrong result from {command:?}\n{complaint}");
    seconds
}

pub fn print_row(name: &str, ours: f64, rival: &str, theirs: f64) {
    println!(
        "{name:34} {:9.2} ms   {rival:4} {:9.2} ms   ratio {:7.3}",
        ours * 1e3,
        theirs * 1e3,
        ours / theirs
    );
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    let product: f64 = ratios.iter().product();
    product.powf(1.0 / ratios.len() as f64)
}
