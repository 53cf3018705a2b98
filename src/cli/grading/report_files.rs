//! Where the reports of `lancet test` go. Every path is checked before marking starts, so that no marks are lost at the end.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::cli::arguments::TestArguments;
use crate::course::cases::CaseFiles;
use crate::course::evidence::Evidence;
use crate::course::marking::Board;
use crate::grade::marks::Sheet;
use crate::grade::reports::{html, json, junit, spreadsheet};
use crate::host::{Trouble, files};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Csv,
    Gradescope,
    Json,
    Junit,
    Html,
}

pub struct ReportFiles {
    wanted: Vec<(Format, PathBuf)>,
    is_class: bool,
    step_limit: u64,
    /// When Gradescope's file is next to be brought up to date.
    next_update: Mutex<Instant>,
}

impl ReportFiles {
    pub fn new(arguments: &TestArguments) -> Self {
        let is_class = arguments.submissions.is_some();
        let csv = arguments
            .csv
            .clone()
            .or(is_class.then(|| "marks.csv".into()));
        let options = [
            (Format::Csv, &csv),
            (Format::Gradescope, &arguments.gradescope),
            (Format::Json, &arguments.json),
            (Format::Junit, &arguments.junit),
            (Format::Html, &arguments.html),
        ];
        let mut wanted = Vec::new();
        for (format, path) in options {
            if let Some(path) = path {
                wanted.push((format, path.clone()));
            }
        }
        Self {
            wanted,
            is_class,
            step_limit: arguments.max_steps,
            next_update: Mutex::new(Instant::now()),
        }
    }

    pub fn check(
        &self,
        cases: &[CaseFiles],
        settings_file: Option<&PathBuf>,
    ) -> Result<(), Trouble> {
        let paths: Vec<&PathBuf> = self.wanted.iter().map(|(_, path)| path).collect();
        check_paths(
            &paths,
            &cases
                .iter()
                .flat_map(CaseFiles::paths)
                .chain(settings_file)
                .collect::<Vec<_>>(),
        )
    }

    pub fn csv(&self) -> Option<&Path> {
        self.path_of(Format::Csv)
    }

    fn path_of(&self, format: Format) -> Option<&Path> {
        self.wanted
            .iter()
            .find(|(own, _)| *own == format)
            .map(|(_, path)| path.as_path())
    }

    /// Keeps Gradescope's file current, in case we are killed with no warning. A failure is left for the last write to report.
    pub fn update(&self, board: &Board, cases: &[CaseFiles]) {
        let Some(path) = self
            .path_of(Format::Gradescope)
            .filter(|path| !is_stream(path))
        else {
            return;
        };
        let mut due = self.next_update.lock().expect("no thread panics");
        let start = Instant::now();
        if start < *due {
            return;
        }
        let _ = files::write_with(path, |out| {
            json::write_gradescope(&board.sheet(cases), self.step_limit, out)
        });
        // A long file is rewritten less often, so that this never takes much of the time.
        if cases.len() > 200 {
            *due = start + 10 * start.elapsed().max(Duration::from_millis(10));
        }
    }

    /// One that cannot be written does not stop the others.
    pub fn write(&self, sheets: &[Sheet], evidence: &Evidence) -> Result<(), Trouble> {
        let mut result = Ok(());
        for (format, path) in &self.wanted {
            let written = files::write_with(path, |out| match format {
                Format::Csv => spreadsheet::write_csv(sheets, self.step_limit, out),
                Format::Gradescope => json::write_gradescope(&sheets[0], self.step_limit, out),
                Format::Json if self.is_class => json::write_class(sheets, out),
                Format::Json => json::write_one(&sheets[0], out),
                Format::Junit => junit::write(sheets, out),
                Format::Html => html::write(sheets, &html::MARKS, &mut evidence.for_page()?, out),
            });
            result = result.and(written);
        }
        result
    }
}

/// Refuses a report that cannot be written, or that would replace one of the `inputs` or another report.
pub fn check_paths(reports: &[&PathBuf], inputs: &[&PathBuf]) -> Result<(), Trouble> {
    let mut taken: Vec<PathBuf> = Vec::new();
    for path in reports {
        files::ensure_writable(path)?;
        if is_stream(path) {
            continue;
        }
        if path.exists() {
            for input in inputs {
                files::ensure_different(input, path)?;
            }
        }
        let folder = fs::canonicalize(files::folder_of(path)).unwrap_or_default();
        let place = fs::canonicalize(path)
            .unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()));
        if taken.contains(&place) {
            return Err(Trouble::Message(format!(
                "two reports would both be written to {}",
                path.display()
            )));
        }
        taken.push(place);
    }
    Ok(())
}

fn is_stream(path: &Path) -> bool {
    files::is_standard_stream(path) || files::is_device(path)
}
