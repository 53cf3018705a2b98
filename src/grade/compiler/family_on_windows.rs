//! A process and all that it starts, which can be ended together. Here they are a job object.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use process_wrap::std::{ChildWrapper, CommandWrap, JobObject};

const PATIENCE: Duration = Duration::from_secs(2);

pub struct Family {
    job: Box<dyn ChildWrapper>,
}

impl Family {
    /// The process is put in the job before it runs, so nothing that it starts is outside.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut wrapped = CommandWrap::from(std::mem::replace(command, Command::new("")));
        let job = wrapped.wrap(JobObject).spawn()?;
        Ok(Self { job })
    }

    /// Gives `None` while the process that was started still runs.
    pub fn status_of_first(&mut self) -> io::Result<Option<ExitStatus>> {
        self.job.inner_mut().try_wait()
    }

    pub fn end(mut self) {
        let _ = self.job.start_kill();
        // A process that is still ending holds its files, which are about to be removed.
        let start = Instant::now();
        while matches!(self.job.try_wait(), Ok(None)) && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
