//! Runs another program within a limit of time, and ends whatever it started. This is no sandbox.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::attempt::{Ending, MOST_WRITTEN_BYTES};
use crate::grade::stop;

/// Adding up the files in a folder takes a while, so it is done only this often.
const TIME_BETWEEN_MEASUREMENTS: Duration = Duration::from_millis(30);

/// Where a program's stdout and stderr go. Unlike pipes, files never make it wait, nor us for
/// something that it left running.
pub struct Streams {
    pub stdout: File,
    pub stderr: File,
}

impl Streams {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            stdout: tempfile::tempfile()?,
            stderr: tempfile::tempfile()?,
        })
    }

    fn length(&self) -> u64 {
        let length_of = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
        length_of(&self.stdout) + length_of(&self.stderr)
    }
}

/// A file from its start. It stops just past `most_bytes`, so that an assembler sees that it is too
/// long.
pub fn read_start(mut file: &File, most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(most_bytes + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// `bytes_in_files` tells how much the program has written besides its streams. An error means that
/// it could not be started.
pub fn run(
    command: &mut Command,
    streams: &Streams,
    limit: Duration,
    bytes_in_files: impl Fn() -> u64,
) -> io::Result<Ending> {
    command
        .stdout(streams.stdout.try_clone()?)
        .stderr(streams.stderr.try_clone()?);
    // In a group of its own, it can be ended together with its children.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = spawn(command)?;
    let ending = watch(&mut child, limit, || streams.length() + bytes_in_files());
    let has_ended = matches!(ending, Ok(Ending::Exited(_) | Ending::Crashed(_)));
    end_tree(&child, has_ended);
    let _ = child.kill();
    let _ = child.wait();
    ending
}

fn watch(
    child: &mut Child,
    limit: Duration,
    bytes_written: impl Fn() -> u64,
) -> io::Result<Ending> {
    let start = Instant::now();
    let mut last_measured = start;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(ending_of(status));
        }
        if stop::is_requested() {
            return Ok(Ending::Stopped);
        }
        if start.elapsed() > limit {
            return Ok(Ending::OutOfTime(limit));
        }
        if last_measured.elapsed() > TIME_BETWEEN_MEASUREMENTS {
            if bytes_written() > MOST_WRITTEN_BYTES {
                return Ok(Ending::OutOfRoom);
            }
            last_measured = Instant::now();
        }
        // A quick program is noticed quickly, and a slow one costs little to watch.
        let pause = start.elapsed() / 16;
        std::thread::sleep(pause.clamp(Duration::from_micros(100), Duration::from_millis(10)));
    }
}

fn ending_of(status: ExitStatus) -> Ending {
    match status.code() {
        // A shell reports a child's signal as 128 and its number, and Windows reports a fault as a
        // negative number.
        None | Some(..0 | 129..160) => Ending::Crashed(status.to_string()),
        Some(code) => Ending::Exited(code),
    }
}

/// A program that has just been copied counts as busy while a child of another thread still has it
/// open.
fn spawn(command: &mut Command) -> io::Result<Child> {
    for _ in 0..50 {
        match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(10));
            }
            result => return result,
        }
    }
    command.spawn()
}

/// Ends the child's process group, and on Linux also those of its descendants that have left the
/// group.
#[cfg(unix)]
fn end_tree(child: &Child, has_ended: bool) {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    // The number of a process that has ended may already belong to another.
    let family = if has_ended {
        Vec::new()
    } else {
        family_of(child.id() as i32)
    };
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    for process in family.into_iter().filter_map(Pid::from_raw) {
        let _ = kill_process(process, Signal::KILL);
    }
}

/// A process and all its descendants, as far as Linux's `/proc` tells.
#[cfg(unix)]
fn family_of(root: i32) -> Vec<i32> {
    let mut family = vec![root];
    let mut next = 0;
    while let Some(&parent) = family.get(next) {
        next += 1;
        let Ok(threads) = std::fs::read_dir(format!("/proc/{parent}/task")) else {
            continue;
        };
        for thread in threads.flatten() {
            let children =
                std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            family.extend(
                children
                    .split_whitespace()
                    .filter_map(|number| number.parse::<i32>().ok()),
            );
        }
    }
    family
}

#[cfg(not(unix))]
fn end_tree(child: &Child, has_ended: bool) {
    if !has_ended {
        let _ = Command::new("taskkill")
            .args(["/T", "/F", "/PID", &child.id().to_string()])
            .output();
    }
}
