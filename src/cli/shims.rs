//! `lancet shims`: small scripts that give the drop-in commands the original tools' names.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::arguments::ShimsArguments;
use super::{Exit, Trouble, files, legacy, terminal};
use crate::Dialect;

/// Marks a script as ours, and so as safe to replace.
const SIGNATURE: &str = "Made by `lancet shims`.";

pub fn install(arguments: &ShimsArguments) -> Result<Exit, Trouble> {
    let folder = &arguments.folder;
    let lancet = env::current_exe().map_err(|error| files::trouble("cannot find the lancet program", &error))?;
    let lancet =
        lancet.to_str().ok_or_else(|| Trouble::Message("the path of the lancet program is not Unicode".to_owned()))?;
    let names: Vec<&str> =
        legacy::COMMANDS.iter().map(|command| command.name).filter(|&name| name != "acse2").collect();
    let command = |name| if name == "acse" && arguments.acse == Dialect::Acse2 { "acse2" } else { name };
    let scripts: Vec<(PathBuf, String)> =
        names.iter().flat_map(|&name| scripts_for(&folder.join(name), lancet, command(name))).collect();

    if let Some((path, _)) = scripts.iter().find(|(path, _)| is_foreign(path)) {
        return Err(Trouble::Message(format!("{} exists and is not a shim; move it away first", path.display())));
    }
    fs::create_dir_all(folder).map_err(|error| files::trouble(&format!("cannot make {}", folder.display()), &error))?;
    for (path, script) in &scripts {
        files::write(path, script.as_bytes())?;
        #[cfg(unix)]
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .map_err(|error| files::trouble(&format!("cannot make {} executable", path.display()), &error))?;
    }
    terminal::say(&format!("{} now has {}", crate::source::printable(&folder.display().to_string()), names.join(", ")));
    Ok(Exit::Success)
}

/// A shell script, which Windows needs too for MSYS and Git Bash, and on Windows a batch file as well.
fn scripts_for(path: &Path, lancet: &str, command: &str) -> Vec<(PathBuf, String)> {
    let quoted = lancet.replace('\'', r"'\''");
    let mut scripts = vec![(path.to_owned(), format!("#!/bin/sh\n# {SIGNATURE}\nexec '{quoted}' {command} \"$@\"\n"))];
    if cfg!(windows) {
        let escaped = lancet.replace('%', "%%");
        scripts.push((path.with_extension("cmd"), format!("@rem {SIGNATURE}\r\n@\"{escaped}\" {command} %*\r\n")));
    }
    scripts
}

fn is_foreign(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && !fs::read_to_string(path).is_ok_and(|text| text.contains(SIGNATURE))
}
