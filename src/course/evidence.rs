//! Keeps what compilers said and wrote: in files for `--logs`, and in a scratch file until the HTML report is made.
//!
//! None of it stays in memory, since a large class prints gigabytes.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;

use crate::grade::compilation::Compilation;
use crate::grade::compiler::SetUpFailure;
use crate::grade::marks::Mark;
use crate::grade::reports::html;
use crate::host::{Trouble, files};

/// About what the evidence may add to the page, all told. A browser opens that in a few seconds.
const PAGE_BYTES: usize = 32 << 20;

pub struct Evidence {
    logs: Option<PathBuf>,
    spool: Option<Mutex<Spool>>,
    /// The most that the page gets of one text.
    share: usize,
    /// The first thing that could not be written. That must not cost any marks, so it is only reported at the end.
    trouble: Mutex<Option<Trouble>>,
}

struct Spool {
    file: File,
    lines: usize,
}

impl Evidence {
    /// `cells` is how many compilations there will be.
    pub fn new(logs: Option<&PathBuf>, has_page: bool, cells: usize) -> Result<Self, Trouble> {
        if let Some(folder) = logs {
            files::make_folder(folder)?;
            files::ensure_writable(&folder.join("build.log"))?;
        }
        let mut spool = None;
        if has_page {
            let file = tempfile::tempfile()
                .map_err(|error| files::trouble("cannot make a scratch file", &error))?;
            spool = Some(Mutex::new(Spool { file, lines: 0 }));
        }
        let share = (PAGE_BYTES / cells.max(1)).clamp(1000, 100_000);
        Ok(Self {
            logs: logs.cloned(),
            spool,
            share,
            trouble: Mutex::default(),
        })
    }

    /// `owner` is the submission's name, and is empty if there is only one.
    pub fn keep(&self, owner: &str, program: &Path, compilation: &Compilation, marks: &mut [Mark]) {
        let has_passed = marks.iter().all(Mark::has_passed);
        let number = self.keep_for_page(
            compilation,
            if has_passed {
                self.share / 2
            } else {
                self.share * 2
            },
        );
        for mark in marks.iter_mut() {
            mark.evidence = number;
        }
        if has_passed {
            return;
        }
        let mut log = String::new();
        for mark in marks.iter() {
            if let Some(problem) = &mark.problem {
                log += &format!("FAILED {}\n{}\n\n", mark.name, problem.message);
            }
        }
        log += &format!(
            "The compiler {}.\n{}",
            compilation.ending.describe(),
            compilation.log.whole()
        );
        self.write_log(owner, program, "log", log.as_bytes());
        if let Some(code) = compilation.code() {
            self.write_log(
                owner,
                program,
                code.build.kind().extension(),
                &code.file.bytes,
            );
        }
    }

    pub fn keep_set_up_failure(&self, owner: &str, failure: &SetUpFailure) {
        self.write_log(
            owner,
            Path::new("build"),
            "log",
            format!("{}\n{}", failure.message, failure.log).as_bytes(),
        );
    }

    /// Gives the number by which a mark can refer to it.
    pub fn keep_for_page(&self, compilation: &Compilation, most_bytes: usize) -> Option<usize> {
        let spool = self.spool.as_ref()?;
        let line = html::evidence_line(compilation, most_bytes);
        let mut spool = spool.lock().expect("no thread panics");
        if let Err(error) = spool.file.write_all(line.as_bytes()) {
            self.remember(files::trouble("cannot write a scratch file", &error));
            return None;
        }
        spool.lines += 1;
        Some(spool.lines - 1)
    }

    /// Everything that was kept for the page.
    pub fn for_page(&self) -> io::Result<Box<dyn Read>> {
        let Some(spool) = &self.spool else {
            return Ok(Box::new(io::empty()));
        };
        let mut file = spool.lock().expect("no thread panics").file.try_clone()?;
        file.rewind()?;
        Ok(Box::new(file))
    }

    pub fn finish(&self) -> Result<(), Trouble> {
        self.trouble
            .lock()
            .expect("no thread panics")
            .take()
            .map_or(Ok(()), Err)
    }

    /// The logs of `../cases/a/b.w` are `DIR/OWNER/cases/a/b.w.log` and the like.
    fn write_log(&self, owner: &str, program: &Path, extension: &str, bytes: &[u8]) {
        let Some(logs) = &self.logs else { return };
        let mut path = logs.join(owner);
        path.extend(
            program
                .components()
                .filter(|part| matches!(part, Component::Normal(_))),
        );
        path.add_extension(extension);
        if let Err(trouble) =
            files::make_folder(files::folder_of(&path)).and_then(|()| files::write(&path, bytes))
        {
            self.remember(trouble);
        }
    }

    fn remember(&self, trouble: Trouble) {
        self.trouble
            .lock()
            .expect("no thread panics")
            .get_or_insert(trouble);
    }
}
