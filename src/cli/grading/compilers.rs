//! From the flags and the files to compilers that can be called: one student's, each of a class, or a reference.

use std::fs;
use std::path::{Path, PathBuf};

use super::settings::{Settings, file, submission};
use crate::BuildOptions;
use crate::cli::arguments::CompilerFlags;
use crate::course::cases::search::entries;
use crate::grade::candidate::Candidate;
use crate::grade::compiler::{Compiler, Description, SetUpFailure};
use crate::host::{Trouble, files, terminal};

pub struct Compilers<'a> {
    pub flags: &'a CompilerFlags,
    pub settings: &'a Settings,
    pub options: &'a BuildOptions,
}

impl Compilers<'_> {
    /// Whether there is a student's compiler at all.
    pub fn is_described(&self) -> bool {
        self.flags.compiler.is_some() || self.flags.folder.is_some() || self.flags.build.is_some()
    }

    /// Finds what is wrong with the description itself, which is the user's mistake and not a student's.
    pub fn check(&self, is_class: bool) -> Result<(), Trouble> {
        if self.flags.compiler.is_some() {
            self.description().check().map_err(Trouble::Message)?;
        }
        if let Some(folder) = &self.flags.folder {
            entries(folder)?;
        }
        let has_own_file = self
            .flags
            .folder
            .as_ref()
            .is_some_and(|folder| self.has_own_file(folder));
        if self.flags.compiler.is_none() && !is_class && !has_own_file {
            return Err(Trouble::Message(format!(
                "no compiler is named; give `--compiler COMMAND`, or the key `compiler` in {}",
                file::NAME
            )));
        }
        Ok(())
    }

    /// The one compiler that the flags describe. If its folder has a file of its own, a flag that was typed wins over that.
    pub fn only_one(&self) -> Result<Candidate, SetUpFailure> {
        let mut description = self.description();
        if description.build.is_some() && description.folder.is_none() {
            description.folder = Some(self.settings.home_of("build"));
        }
        if let Some(folder) = self
            .flags
            .folder
            .as_ref()
            .filter(|folder| self.has_own_file(folder))
        {
            terminal::note(&format!(
                "using {} for the compiler",
                folder.join(file::NAME).display()
            ));
            self.apply_own_file(folder, &mut description, |key| self.is_typed(key))?;
        }
        self.prepare(description)
    }

    /// One compiler of a class. The flags are for those that do not say otherwise.
    pub fn of_submission(&self, folder: &Path) -> Result<Candidate, SetUpFailure> {
        let mut description = Description {
            folder: Some(folder.to_owned()),
            ..self.description()
        };
        self.apply_own_file(folder, &mut description, |_| false)?;
        self.prepare(description)
    }

    /// Another compiler, named by the option `key`. It shares only the time limit with the student's.
    pub fn other(&self, key: &str, command: &str) -> Result<Candidate, Trouble> {
        let description =
            Description::of_command(command, &self.settings.home_of(key), self.flags.timeout);
        self.prepare(description)
            .map_err(|failure| Trouble::Message(format!("`--{key}`: {}", failure.message)))
    }

    fn prepare(&self, description: Description) -> Result<Candidate, SetUpFailure> {
        if description.command.is_empty() {
            return Err(format!(
                "no compiler is named, by `--compiler` or by a {} in its folder",
                file::NAME
            )
            .into());
        }
        Ok(Candidate::new(
            Compiler::prepare(description)?,
            self.options,
        ))
    }

    fn description(&self) -> Description {
        let flags = self.flags;
        Description {
            command: flags.compiler.clone().unwrap_or_default(),
            home: self.settings.home_of("compiler"),
            folder: flags.folder.clone(),
            build: flags.build.clone(),
            stdin: flags.stdin.clone(),
            source_name: flags.source_as.clone(),
            output: flags.output.clone(),
            refusal: flags.refusal.clone(),
            time_limit: flags.timeout,
            build_time_limit: flags.build_timeout,
        }
    }

    fn has_own_file(&self, folder: &Path) -> bool {
        let Ok(own) = fs::canonicalize(folder.join(file::NAME)) else {
            return false;
        };
        let course = self
            .settings
            .file
            .as_ref()
            .and_then(|file| fs::canonicalize(file).ok());
        !self.flags.no_config && Some(own) != course
    }

    fn apply_own_file(
        &self,
        folder: &Path,
        description: &mut Description,
        is_fixed: impl Fn(&str) -> bool,
    ) -> Result<(), SetUpFailure> {
        if !self.has_own_file(folder) {
            return Ok(());
        }
        let ignored = submission::apply(folder, description, is_fixed)
            .map_err(|trouble| trouble.to_string())?;
        if !ignored.is_empty() {
            let path = folder.join(file::NAME);
            terminal::note(&format!(
                "{}: ignoring {}, which only the course may set",
                path.display(),
                ignored.join(", ")
            ));
        }
        Ok(())
    }

    fn is_typed(&self, key: &str) -> bool {
        let value = match key {
            "compiler" => &self.flags.compiler,
            "build" => &self.flags.build,
            "stdin" => &self.flags.stdin,
            "source-as" => &self.flags.source_as,
            "output" => &self.flags.output,
            _ => &None,
        };
        value.is_some() && !self.settings.is_from_file(key)
    }
}

/// The folders of a class. Anything else there is mentioned, since it may be a submission that was never unpacked.
pub fn submissions_in(class: &Path) -> Result<Vec<PathBuf>, Trouble> {
    let mut submissions = Vec::new();
    for entry in entries(class)? {
        if entry.is_folder {
            submissions.push(entry.path);
        } else {
            terminal::note(&format!(
                "passing over {}, which is not a folder",
                files::display_name(&entry.path)
            ));
        }
    }
    if submissions.is_empty() {
        return Err(Trouble::Message(format!(
            "{} has no folder for any submission",
            class.display()
        )));
    }
    Ok(submissions)
}

pub fn name_of(submission: &Path) -> String {
    submission
        .file_name()
        .unwrap_or_default()
        .display()
        .to_string()
}
