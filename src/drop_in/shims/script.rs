//! The contents of a shim, and how to know one.
//!
//! A shim is a shell script. On Windows there is an executable beside it, since a batch file cannot
//! stand in for one: it does not return to a batch file that runs it, and cannot hold every path.
//! The executable is a copy of `lancet` with a line at its end, which says what command it is.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

use crate::Dialect;
use crate::host::{Trouble, files};

/// Marks a file as ours, and so as safe to replace. Installed shims have it, so it must never
/// change.
pub const SIGNATURE: &str = "Made by `lancet shims`.";

pub struct Shim<'a> {
    /// The path of the `lancet` program.
    lancet: &'a str,
    /// The words between `lancet` and the shim's own arguments.
    command: String,
}

impl<'a> Shim<'a> {
    pub fn new(lancet: &'a str, name: &str, version: Dialect) -> Self {
        let command = match (name, version) {
            ("acse", Dialect::Acse2) => "acse2".to_owned(),
            ("acse" | "asm" | "mace", Dialect::Acse1_1) => format!("{name} --std 1.1"),
            _ => name.to_owned(),
        };
        Self { lancet, command }
    }

    /// Windows needs the script too, for MSYS and Git Bash.
    pub fn write(&self, path: &Path) -> Result<(), Trouble> {
        let command = &self.command;
        let script = format!(
            "#!/bin/sh\n# {SIGNATURE}\nexec {} {command} \"$@\"\n",
            quoted(self.lancet)
        );
        files::write(path, script.as_bytes())?;
        #[cfg(unix)]
        make_executable(path)?;

        if cfg!(windows) {
            let mut program = files::read_binary(Path::new(self.lancet))?;
            program.extend(format!("\n{command}\n{SIGNATURE}").bytes());
            files::write(&path.with_extension("exe"), &program)?;
        }
        Ok(())
    }
}

/// The words of the command that an executable stands for, if it is a shim.
pub fn command_of(executable: &Path) -> Option<Vec<String>> {
    const END_BYTES: i64 = 100;
    let mut file = File::open(executable).ok()?;
    file.seek(SeekFrom::End(-END_BYTES)).ok()?;
    let mut end = Vec::new();
    file.read_to_end(&mut end).ok()?;

    let end = String::from_utf8_lossy(&end);
    let command = end.strip_suffix(SIGNATURE)?.lines().last()?;
    Some(command.split(' ').map(str::to_owned).collect())
}

/// Lets anyone run a file, as `chmod 755` does.
#[cfg(unix)]
fn make_executable(path: &Path) -> Result<(), Trouble> {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    if let Err(error) = set_permissions(path, Permissions::from_mode(0o755)) {
        let what = format!("cannot make {} executable", path.display());
        return Err(files::trouble(&what, &error));
    }
    Ok(())
}

/// A text as one word for `sh`. Nothing can be escaped inside single quotes, so `it's` has to be
/// `'it'\''s'`.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// Whether this command wrote a file. Only its start and its end count, since `lancet` itself has
/// the signature in between.
pub fn is_ours(path: &Path) -> bool {
    const START_BYTES: u64 = 200;
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return false;
    }
    let Ok(file) = File::open(path) else {
        return false;
    };

    let mut start = Vec::new();
    if file.take(START_BYTES).read_to_end(&mut start).is_err() {
        return false;
    }
    String::from_utf8_lossy(&start).contains(SIGNATURE) || command_of(path).is_some()
}

/// Makes a file as new as can be. The shim works even if this fails.
pub fn touch(path: &Path) {
    if let Ok(file) = File::options().append(true).open(path) {
        let _ = file.set_modified(SystemTime::now());
    }
}
