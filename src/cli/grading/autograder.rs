//! `lancet autograder`: a zip file for Gradescope, which unpacks it in `/autograder/source`.
//!
//! ```text
//! setup.sh          run once, to build the image
//! run_autograder    run for each submission
//! lancet            the program
//! course/           lancet.toml, the cases, and whatever else marking needs
//! ```

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Cursor, Write};
use std::path::{Component, Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::settings::file::{NAME, SettingsFile};
use super::settings::{self, Settings};
use super::test::find_cases;
use crate::cli::arguments::{AutograderArguments, Command, TestArguments};
use crate::host::{Exit, Trouble, files, terminal};
use crate::source::hints;

/// Keys that are about marking at home, as are those of the reports. On Gradescope `run_autograder`
/// decides these things.
const KEYS_FOR_HOME: [&str; 4] = ["submissions", "in", "deadline", "jobs"];
/// The staff's own script, for setting up more than packages.
const OWN_SET_UP: &str = "setup.sh";

struct Member {
    bytes: Vec<u8>,
    is_executable: bool,
}

/// What the zip file will hold, by name.
type Members = BTreeMap<String, Member>;

pub fn autograder(arguments: &AutograderArguments) -> Result<Exit, Trouble> {
    let folder = &arguments.folder;
    let settings_path = folder.join(NAME);
    if !settings_path.is_file() {
        return Err(Trouble::Message(format!(
            "there is no {}; make it, with a line such as: compiler = \"./compile {{src}} {{out}}\"",
            settings_path.display()
        )));
    }
    files::ensure_different(&settings_path, &arguments.output)?;
    let (test, settings) = read_settings(&settings_path)?;
    let case_count = count_cases(&test, &settings)?;

    let mut members = course_files(arguments, &test, &settings)?;
    let left_out = [&KEYS_FOR_HOME[..], &settings::KEYS_OF_TEST].concat();
    let settings_text = SettingsFile::read(&settings_path)?.text_without(&left_out);
    members.insert(
        format!("course/{NAME}"),
        Member::text(&settings_text, false),
    );
    let deadline = u64::from(arguments.time_limit) * 9 / 10;
    members.insert(
        "run_autograder".to_owned(),
        Member::text(&run_script(deadline), true),
    );
    members.insert(
        "setup.sh".to_owned(),
        Member::text(&set_up_script(arguments), true),
    );
    if let Ok(own) = fs::read(folder.join(OWN_SET_UP)) {
        let text = String::from_utf8_lossy(&own).replace("\r\n", "\n");
        members.insert(format!("course/{OWN_SET_UP}"), Member::text(&text, true));
    }
    members.insert("lancet".to_owned(), binary(arguments)?);

    let archive =
        zipped(&members).map_err(|error| files::trouble("cannot make the zip file", &error))?;
    files::write(&arguments.output, &archive)?;
    terminal::note(&format!(
        "{} is ready to upload, with {} in {}; it stops marking after {deadline} seconds",
        arguments.output.display(),
        hints::counted(case_count, "case"),
        hints::counted(members.len(), "file"),
    ));
    Ok(Exit::Success)
}

/// What a bare `lancet test` would be told by the file.
fn read_settings(path: &Path) -> Result<(Box<TestArguments>, Settings), Trouble> {
    let words = [
        "lancet".into(),
        "test".into(),
        "--config".into(),
        OsString::from(path),
    ];
    match settings::read(&words)? {
        (Command::Test(arguments), settings) => Ok((arguments, settings)),
        _ => unreachable!("the command is `test`"),
    }
}

/// A mistake is better found now than by the first student.
fn count_cases(test: &TestArguments, settings: &Settings) -> Result<usize, Trouble> {
    if !settings.is_from_file("compiler") {
        let message =
            format!("{NAME} must say how to call a student's compiler, with the key `compiler`");
        return Err(Trouble::Message(message));
    }
    match find_cases(test, settings, true)?.len() {
        0 => Err(Trouble::Message("no case was found".to_owned())),
        count => Ok(count),
    }
}

/// The cases and the libraries. A reference compiler may need any file, so then the whole folder is
/// taken. The class's work and its marks never are.
fn course_files(
    arguments: &AutograderArguments,
    test: &TestArguments,
    settings: &Settings,
) -> Result<Members, Trouble> {
    let folder = &arguments.folder;
    let mut waiting = [settings.cases.clone(), test.link.clone()].concat();
    for path in &waiting {
        member_name(path, folder)?;
    }
    if test.reference.is_some() {
        waiting = vec![folder.clone()];
    }

    let reports = [
        &test.logs,
        &test.json,
        &test.junit,
        &test.gradescope,
        &test.csv,
        &test.html,
    ];
    let mut private = vec![arguments.output.clone(), folder.join("marks.csv")];
    private.extend(
        reports
            .into_iter()
            .chain([&settings.submissions])
            .flatten()
            .cloned(),
    );
    // What has been taken is added to these, since a link may lead back to it.
    let mut passed_over = Vec::from_iter(private.iter().flat_map(fs::canonicalize));

    let mut members = Members::new();
    while let Some(path) = waiting.pop() {
        let cannot_read =
            |error| files::trouble(&format!("cannot read {}", path.display()), &error);
        let real = fs::canonicalize(&path).map_err(cannot_read)?;
        if passed_over.contains(&real) || path.ends_with(".git") {
            continue;
        }
        if path.is_dir() {
            passed_over.push(real);
            for entry in fs::read_dir(&path).map_err(cannot_read)? {
                waiting.push(entry.map_err(cannot_read)?.path());
            }
        } else if path.is_file() {
            members.insert(
                member_name(&path, folder)?,
                Member::file(&path).map_err(cannot_read)?,
            );
        }
    }

    // A case that is named by itself has its other files beside it.
    for case in settings.cases.iter().filter(|path| path.is_file()) {
        for beside in companions_of(case) {
            let member = Member::file(&beside).map_err(|error| {
                files::trouble(&format!("cannot read {}", beside.display()), &error)
            })?;
            members.insert(member_name(&beside, folder)?, member);
        }
    }
    Ok(members)
}

/// The files whose names start as that of a program does, up to its first dot.
fn companions_of(program: &Path) -> Vec<PathBuf> {
    let start_of = |path: &Path| path.file_prefix().map(|name| name.to_ascii_lowercase());
    let mut found = Vec::new();
    for entry in fs::read_dir(files::folder_of(program))
        .into_iter()
        .flatten()
        .flatten()
    {
        let path = program.with_file_name(entry.file_name());
        if path.is_file() && start_of(&path) == start_of(program) {
            found.push(path);
        }
    }
    found
}

fn member_name(path: &Path, folder: &Path) -> Result<String, Trouble> {
    let outside = || {
        Trouble::Message(format!(
            "{} is not inside {}, so it cannot go into the autograder",
            path.display(),
            folder.display()
        ))
    };
    let mut name = "course".to_owned();
    for part in path
        .strip_prefix(folder)
        .map_err(|_| outside())?
        .components()
    {
        match part {
            Component::Normal(part) => name += &format!("/{}", part.display()),
            Component::CurDir => {}
            _ => return Err(outside()),
        }
    }
    Ok(name)
}

fn binary(arguments: &AutograderArguments) -> Result<Member, Trouble> {
    /// The start of a 64-bit ELF file, and at `MACHINE_AT` the number for x86-64.
    const START: &[u8] = b"\x7fELF\x02";
    const MACHINE_AT: usize = 18;
    const X86_64: u8 = 62;

    let own = std::env::current_exe().unwrap_or_default();
    let path = arguments.binary.as_ref().unwrap_or(&own);
    let bytes = fs::read(path)
        .map_err(|error| files::trouble(&format!("cannot read {}", path.display()), &error))?;
    if !bytes.starts_with(START) || bytes.get(MACHINE_AT) != Some(&X86_64) {
        return Err(Trouble::Message(format!(
            "Gradescope runs x86-64 Linux, and {} is not for that; name the `lancet` of the Linux download with `--binary`",
            path.display()
        )));
    }
    Ok(Member {
        bytes,
        is_executable: true,
    })
}

fn set_up_script(arguments: &AutograderArguments) -> String {
    let mut script = "#!/bin/sh\nset -eu\ncd \"${AUTOGRADER:-/autograder}/source\"\n".to_owned();
    if !arguments.packages.is_empty() {
        let names = shell_words::join(&arguments.packages);
        script +=
            &format!("apt-get update\nDEBIAN_FRONTEND=noninteractive apt-get install -y {names}\n");
    }
    script += "chmod +x lancet\n./lancet --version\n";
    if arguments.folder.join(OWN_SET_UP).is_file() {
        script += &format!("cd course\nbash {OWN_SET_UP}\n");
    }
    script
}

fn run_script(deadline: u64) -> String {
    format!(
        r#"#!/bin/sh
set -eu
root=${{AUTOGRADER:-/autograder}}
PATH=$root/source:$PATH
# An upload loses the right to run its scripts.
chmod -R u+x "$root/submission"
cd "$root/source/course"
# Gradescope gives no points to a run that reaches its time limit, so Lancet stops before that.
# Status 1 only means that a case failed, which the results say.
lancet test --config {NAME} --in "$root/submission" --deadline {deadline} \
    --gradescope "$root/results/results.json" || [ $? = 1 ]
"#
    )
}

impl Member {
    fn text(text: &str, is_executable: bool) -> Self {
        let bytes = text.as_bytes().to_vec();
        Self {
            bytes,
            is_executable,
        }
    }

    /// Windows does not say what is executable, so every platform goes by the contents.
    fn file(path: &Path) -> io::Result<Self> {
        let bytes = fs::read(path)?;
        let is_executable = bytes.starts_with(b"#!") || bytes.starts_with(b"\x7fELF");
        Ok(Self {
            bytes,
            is_executable,
        })
    }
}

fn zipped(members: &Members) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, member) in members {
        let mode = if member.is_executable { 0o755 } else { 0o644 };
        let options = SimpleFileOptions::default()
            .unix_permissions(mode)
            .compression_level(Some(1));
        zip.start_file(name, options)?;
        zip.write_all(&member.bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
