//! A submission's own `lancet.toml`. It may say how to build and run its compiler, and nothing else.

use std::fs;
use std::path::Path;

use clap::CommandFactory;

use super::file::{Entry, NAME, SettingsFile, Value};
use crate::Diagnostic;
use crate::cli::arguments::{Arguments, inner_path, output_pattern};
use crate::grade::compiler::Description;
use crate::host::Trouble;

const OWN_KEYS: [&str; 6] = ["compiler", "build", "in", "stdin", "source-as", "output"];

/// Changes a description as the file in `folder` asks, if there is one, except for keys that are `is_fixed`.
///
/// Gives the keys that are the course's to set. Those are only ignored, since a student's file may well have them for use at home.
pub fn apply(
    folder: &Path,
    description: &mut Description,
    is_fixed: impl Fn(&str) -> bool,
) -> Result<Vec<String>, Trouble> {
    let path = folder.join(NAME);
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let file = SettingsFile::read(&path)?;
    let all = Arguments::command();
    let mut ignored = Vec::new();
    for entry in &file.entries {
        super::commands_for(entry, &all, &file)?;
        if entry.table.is_some() || !OWN_KEYS.contains(&entry.key.as_str()) {
            ignored.push(format!("`{}`", entry.key));
        } else if !is_fixed(&entry.key) {
            set(entry, folder, description)
                .map_err(|reason| file.error(Diagnostic::error(entry.value_span, reason)))?;
        }
    }
    Ok(ignored)
}

fn set(entry: &Entry, folder: &Path, description: &mut Description) -> Result<(), String> {
    let Value::Text(text) = &entry.value else {
        return Err(format!("`{}` takes a string", entry.key));
    };
    match entry.key.as_str() {
        "compiler" => description.command = text.clone(),
        "build" => description.build = Some(text.clone()),
        "stdin" => description.stdin = Some(text.clone()),
        "source-as" => description.source_name = Some(inner_path(text)?),
        "output" => description.output = Some(output_pattern(text)?),
        _ => {
            let inner = folder.join(inner_path(text)?);
            // A link could lead out of the submission all the same.
            match (fs::canonicalize(&inner), fs::canonicalize(folder)) {
                (Ok(far_end), Ok(root)) if far_end.starts_with(&root) => {
                    description.folder = Some(inner)
                }
                _ => return Err("there is no such folder inside the submission".to_owned()),
            }
        }
    }
    Ok(())
}
