//! Runs `lancet fuzz` on one compiler, and checks the cases that it saves.

use std::collections::HashSet;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs, io};

use crate::compiler::CALLS_VARIABLE;
use crate::entries::Entry;

pub struct Measurement {
    pub cases: usize,
    /// The cases that fail with the planted compiler and pass with Lancet's.
    pub sound_cases: usize,
    /// The bugs that some sound case shows when each is planted alone.
    pub shown: Vec<&'static str>,
    pub calls: usize,
    /// The calls whose source had been compiled before.
    pub repeats: usize,
    pub seconds: f64,
    /// Whether the fuzzer's status was 1 with cases, or 0 with none.
    pub ended_properly: bool,
}

pub fn measure(entry: &Entry) -> io::Result<Measurement> {
    let scratch = tempfile::tempdir()?;
    let folder = match env::var_os("PLANTED_KEEP") {
        Some(kept) => prepare_folder(&path::absolute(kept)?.join(entry.name))?,
        None => scratch.path().to_owned(),
    };
    let calls_path = scratch.path().join("calls.txt");
    fs::write(&calls_path, "")?;

    let mut fuzz = fuzz_command(entry, &folder, &calls_path)?;
    let start = Instant::now();
    let output = fuzz.output()?;
    let seconds = start.elapsed().as_secs_f64();
    fs::write(folder.join("stdout.txt"), &output.stdout)?;
    fs::write(folder.join("stderr.txt"), &output.stderr)?;

    let stdout = String::from_utf8_lossy(&output.stdout);
    let cases: Vec<&str> = stdout
        .lines()
        .filter_map(|line| line.strip_prefix("FOUND "))
        .collect();
    let sound_cases = sound_cases(entry, &folder, &cases)?;

    let hashes = fs::read_to_string(calls_path)?;
    let calls = hashes.lines().count();
    let texts: HashSet<&str> = hashes.lines().collect();
    let proper_status = if cases.is_empty() { 0 } else { 1 };
    Ok(Measurement {
        cases: cases.len(),
        sound_cases: sound_cases.len(),
        shown: bugs_shown(entry, &folder, &sound_cases)?,
        calls,
        repeats: calls - texts.len(),
        seconds,
        ended_properly: output.status.code() == Some(proper_status),
    })
}

fn fuzz_command(entry: &Entry, folder: &Path, calls_path: &Path) -> io::Result<Command> {
    let mut command = lancet(folder)?;
    command.args(["fuzz", "--lang", entry.language.name()]);
    command.arg("--compiler").arg(compiler_command(entry.name)?);
    command.arg("--out").arg(folder.join("cases"));
    command.env(CALLS_VARIABLE, calls_path);
    Ok(command)
}

fn sound_cases<'a>(entry: &Entry, folder: &Path, cases: &[&'a str]) -> io::Result<Vec<&'a str>> {
    let mut sound = Vec::new();
    for &case in cases {
        let passes_with_lancet = test(folder, case, None)? == Some(0);
        if passes_with_lancet && test(folder, case, Some(entry.name))? == Some(1) {
            sound.push(case);
        }
    }
    Ok(sound)
}

fn bugs_shown(entry: &Entry, folder: &Path, sound_cases: &[&str]) -> io::Result<Vec<&'static str>> {
    let mut shown = Vec::new();
    for bug in &entry.bugs {
        for case in sound_cases {
            // A bug that is the whole entry has been tested already.
            if entry.bugs.len() == 1 || test(folder, case, Some(bug.name))? == Some(1) {
                shown.push(bug.name);
                break;
            }
        }
    }
    Ok(shown)
}

/// The status of `lancet test` on a case, with a planted compiler or else with Lancet's.
fn test(folder: &Path, case: &str, planted: Option<&str>) -> io::Result<Option<i32>> {
    let mut command = lancet(folder)?;
    command.args(["test", case]);
    if let Some(name) = planted {
        command.args(["--compiler", &compiler_command(name)?]);
    }
    Ok(command.output()?.status.code())
}

fn lancet(folder: &Path) -> io::Result<Command> {
    let mut program =
        PathBuf::from(env::var_os("LANCET").unwrap_or(env!("CARGO_BIN_EXE_lancet").into()));
    // A relative path would be lost by the change of folder. A bare name is left for the search of
    // PATH.
    if program.is_file() {
        program = path::absolute(program)?;
    }
    let mut command = Command::new(program);
    command.current_dir(folder).env_remove(CALLS_VARIABLE);
    Ok(command)
}

fn compiler_command(name: &str) -> io::Result<String> {
    let itself = env::current_exe()?;
    Ok(format!(
        "{} compile {name} {{src}} {{out}}",
        shell_words::quote(&itself.to_string_lossy())
    ))
}

/// Makes the folder, and removes the cases that an earlier run left in it.
fn prepare_folder(folder: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    if folder.join("cases").exists() {
        fs::remove_dir_all(folder.join("cases"))?;
    }
    Ok(folder.to_owned())
}
