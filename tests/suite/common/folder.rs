//! Running the binary as a script would.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder to run commands in.
pub struct Folder(pub TempDir);

/// How a command ended, and what it printed.
#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// A new folder with these files, each given as its name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn read(&self, name: &str) -> String {
        let bytes = fs::read(self.path(name)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Runs `lancet WORDS` here. The words are split at blanks, and no shell sees them.
    pub fn lancet(&self, words: &str, input: &str) -> Done {
        let mut command = assert_cmd::cargo_bin_cmd!("lancet");
        command.args(words.split_whitespace());
        self.finish(&mut command, input)
    }

    /// The exit status of `lancet WORDS`, with no input.
    pub fn status(&self, words: &str) -> i32 {
        self.lancet(words, "").status
    }

    /// Runs a command here, and waits for its end.
    pub fn finish(&self, command: &mut Command, input: &str) -> Done {
        command.current_dir(&self.0).write_stdin(input);
        let output = command.output().unwrap();
        Done {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The exit status of `lancet run WORDS`, and the report that it writes.
    pub fn report(&self, words: &str, input: &str) -> (i32, Value) {
        let done = self.lancet(&format!("run --report report.json {words}"), input);
        (done.status, self.read_json("report.json"))
    }
}
