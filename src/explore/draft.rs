//! A program as the page has it, and the building of one.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{EXAMPLES, Setting};
use crate::pipeline::{self, Build, BuildOptions, Includes, Reach};
use crate::source::Source;

const MOST_BYTES: usize = 256 << 10;

#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub struct NamedText {
    pub name: String,
    pub text: String,
}

#[derive(Clone, PartialEq, Deserialize)]
pub struct Draft {
    pub name: String,
    pub text: String,
    /// Empty if the name and the text are to decide.
    #[serde(default)]
    pub language: String,
    /// Empty for the language's own machine.
    pub target: String,
    pub level: u8,
    /// Whether variables stay in their registers, where a run can show them.
    pub keep: bool,
    /// For assembly: the source that it was compiled from.
    #[serde(default)]
    pub origin: Option<NamedText>,
}

impl Draft {
    pub fn build(&self, options: BuildOptions, setting: &Setting) -> Result<Build, String> {
        if self.text.len() > MOST_BYTES {
            let limit = MOST_BYTES >> 10;
            return Err(format!("the explorer shows programs of up to {limit} KiB"));
        }
        let mut options = BuildOptions {
            kind: choice(&self.language)?,
            target: choice(&self.target)?,
            dialect: setting.choices.dialect,
            level: self.level,
            keeps_variables: self.keep,
            ..options
        };
        // The page chooses the name, and so could choose the folder of any other program.
        let file = setting.file.as_ref().filter(|file| file.name == self.name);
        if let Some(file) = file {
            options.includes = Some(Includes {
                read: file.read_included,
                reach: Reach::OwnFolder,
            });
        }
        // The examples are in dialects of their own.
        if !EXAMPLES.iter().any(|example| example.text == self.text) {
            options.rv32_dialect = setting.choices.rv32_dialect;
            options.starts_at_main = setting.choices.starts_at_main;
        }

        let mut build = pipeline::build(&self.name, &self.text, &options);
        if !build.kind().is_source()
            && let Some(origin) = self.origin.clone().or_else(|| (file?.read_origin)())
            && let Ok(source) = Source::new(origin.name, origin.text)
        {
            build.set_origin(source);
        }
        Ok(build)
    }
}

/// An empty name is no choice.
fn choice<T: ValueEnum>(name: &str) -> Result<Option<T>, String> {
    if name.is_empty() {
        return Ok(None);
    }
    T::from_str(name, true).map(Some)
}
