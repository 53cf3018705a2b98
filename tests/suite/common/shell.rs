//! Running shell scripts that call the binary under test.

use std::path::Path;
use std::{env, process};

use super::folder::{Done, Folder};

impl Folder {
    /// A shell command in which `lancet` is the binary under test. `$MARKS` is this folder, for a
    /// compiler to write to.
    pub fn shell_command(&self, script: &str) -> process::Command {
        let mut command = process::Command::new("sh");
        command
            .args(["-c", script])
            .current_dir(&self.0)
            .env("MARKS", self.0.path())
            .env("PATH", search_path());
        command
    }

    pub fn shell(&self, script: &str) -> Done {
        self.finish(&mut self.shell_command(script).into(), "")
    }
}

/// A value for `PATH` with which a shell finds the binary under test first. `LANCET_FOLDER` names
/// the folder of another `lancet`, such as a script that runs one under an emulator.
pub fn search_path() -> String {
    if let Ok(folder) = env::var("LANCET_FOLDER") {
        return format!("{folder}:{}", env::var("PATH").unwrap());
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_lancet")).parent().unwrap();
    format!("{}:{}", binaries.display(), env::var("PATH").unwrap())
}
