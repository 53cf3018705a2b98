//! Runs another program within a limit of time, and ends whatever it started. This is no sandbox.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Set when the user wants to stop. A process in a group of its own does not hear the terminal's Ctrl-C.
pub static IS_CANCELLED: AtomicBool = AtomicBool::new(false);

pub enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    /// `is_too_much` said so.
    OutOfRoom,
}

pub fn run(command: &mut Command, limit: Duration, is_too_much: impl Fn() -> bool) -> io::Result<Ending> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let (start, mut child) = (Instant::now(), spawn(command)?);
    let ending = loop {
        match child.try_wait().transpose() {
            Some(status) => break status.map(Ending::Exited),
            None if IS_CANCELLED.load(Ordering::Relaxed) => break Err(io::ErrorKind::Interrupted.into()),
            None if start.elapsed() > limit => break Ok(Ending::OutOfTime),
            None if is_too_much() => break Ok(Ending::OutOfRoom),
            // A quick program is noticed quickly, and a slow one costs little to watch.
            None => {
                std::thread::sleep((start.elapsed() / 16).clamp(Duration::from_micros(100), Duration::from_millis(10)))
            }
        }
    };
    end_tree(&child, !matches!(ending, Ok(Ending::Exited(_))));
    let _ = child.kill().and_then(|()| child.wait());
    ending
}

/// A program that has just been copied counts as busy while a child of another thread still has it open.
fn spawn(command: &mut Command) -> io::Result<Child> {
    for _ in 0..50 {
        match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(10))
            }
            result => return result,
        }
    }
    command.spawn()
}

/// Ends the child's process group, and on Linux also those of its descendants that have left the group.
#[cfg(unix)]
fn end_tree(child: &Child, is_running: bool) {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    let (mut tree, mut next) = (Vec::from_iter(is_running.then_some(child.id() as i32)), 0);
    while let Some(&parent) = tree.get(next) {
        for thread in std::fs::read_dir(format!("/proc/{parent}/task")).into_iter().flatten().flatten() {
            let children = std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            tree.extend(children.split_whitespace().filter_map(|number| number.parse::<i32>().ok()));
        }
        next += 1;
    }
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    tree.into_iter().filter_map(Pid::from_raw).for_each(|process| _ = kill_process(process, Signal::KILL));
}

#[cfg(not(unix))]
fn end_tree(child: &Child, is_running: bool) {
    if is_running {
        let _ = Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    }
}
