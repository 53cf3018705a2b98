//! A process and all that it starts, which can be ended together. Here they are a process group.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

pub struct Family {
    first: Child,
    first_has_ended: bool,
}

impl Family {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        Ok(Self {
            first: spawn(command.process_group(0))?,
            first_has_ended: false,
        })
    }

    /// Gives `None` while the process that was started still runs.
    pub fn status_of_first(&mut self) -> io::Result<Option<ExitStatus>> {
        let status = self.first.try_wait()?;
        self.first_has_ended = status.is_some();
        Ok(status)
    }

    /// On Linux this also ends those that have left the group.
    pub fn end(mut self) {
        // The number of a process that has ended may already belong to another.
        let descendants = if self.first_has_ended {
            Vec::new()
        } else {
            descendants_of(self.first.id() as i32)
        };
        let _ = kill_process_group(Pid::from_child(&self.first), Signal::KILL);
        for process in descendants.into_iter().filter_map(Pid::from_raw) {
            let _ = kill_process(process, Signal::KILL);
        }
        let _ = self.first.kill();
        let _ = self.first.wait();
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

/// A process and all its descendants, as far as Linux's `/proc` tells.
fn descendants_of(root: i32) -> Vec<i32> {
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
