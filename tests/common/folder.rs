//! Running the binary as a script would.

use std::path::Path;
use std::{env, fs, process};

use assert_cmd::Command;
use tempfile::TempDir;

/// A scratch folder to run commands in.
pub struct Folder(pub TempDir);

#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = folder.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    pub fn lancet(&self, words: &str, input: &str) -> Done {
        self.finish(
            assert_cmd::cargo_bin_cmd!("lancet").args(words.split_whitespace()),
            input,
        )
    }

    /// A shell command in which `lancet` is the binary under test. `$MARKS` is this folder, for a compiler to write to.
    pub fn shell_command(&self, script: &str) -> process::Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_lancet")).parent().unwrap();
        let mut command = process::Command::new("sh");
        command
            .args(["-c", script])
            .current_dir(&self.0)
            .env("MARKS", self.0.path());
        command.env(
            "PATH",
            format!("{}:{}", binaries.display(), env::var("PATH").unwrap()),
        );
        command
    }

    pub fn shell(&self, script: &str) -> Done {
        self.finish(&mut self.shell_command(script).into(), "")
    }

    pub fn finish(&self, command: &mut Command, input: &str) -> Done {
        let output = command
            .current_dir(&self.0)
            .write_stdin(input)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Done {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).unwrap()).into_owned()
    }

    pub fn report(&self, words: &str, input: &str) -> (i32, serde_json::Value) {
        let status = self
            .lancet(&format!("run --report report.json {words}"), input)
            .status;
        (
            status,
            serde_json::from_str(&self.read("report.json")).unwrap(),
        )
    }
}
