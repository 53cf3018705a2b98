//! Files at and past the limits, what fuzzing has found, and streams that fail.

use lancet::{BuildOptions, Severity, Target};

use crate::common::folder::Folder;

fn first_error(name: &str, text: &str) -> Option<String> {
    let build = lancet::build(name, text, &BuildOptions::default().memory(524_288));
    for diagnostic in build.diagnostics() {
        if diagnostic.severity() == Severity::Error {
            return Some(diagnostic.message().to_owned());
        }
    }
    None
}

#[test]
fn a_flood_of_stray_characters_inside_a_statement_is_only_an_error() {
    for (name, start) in [
        ("a.src", "write("),
        ("a.w", "write("),
        ("a.mp", "program p; begin write("),
    ] {
        for count in [99, 100, 101, 102, 500] {
            let error = first_error(name, &format!("{start}{}1 1", "\0".repeat(count))).unwrap();
            assert!(error.contains("U+0000"), "{error}");
        }
    }
}

#[test]
fn every_language_nests_to_the_limit_and_no_further() {
    for (name, start, end) in [
        ("a.src", "write(", ");"),
        ("a.w", "write(", ")"),
        ("a.mp", "program p; var a: float; begin a := ", " end."),
    ] {
        let nested = |depth| format!("{start}{}1{}{end}", "(".repeat(depth), ")".repeat(depth));
        assert_eq!(first_error(name, &nested(1000)), None, "{name}");
        assert_eq!(
            first_error(name, &nested(1001)).unwrap(),
            "brackets are nested more than 1000 deep"
        );
    }
}

#[test]
fn arrays_beyond_the_limit_are_refused_before_memory_is_taken() {
    let build = lancet::build(
        "a.src",
        "int v[67108865]; v[0] = 1;",
        &BuildOptions::default().target(Target::Rv32),
    );
    assert_eq!(
        build.diagnostics()[0].message(),
        "with `v`, the arrays pass the limit of 256 MiB"
    );
}

#[test]
fn a_folder_is_not_taken_for_a_file() {
    for command in ["run", "build", "check", "disasm", "debug"] {
        let done = Folder::with(&[]).lancet(&format!("{command} ."), "");
        assert_eq!(done.status, 2);
        assert_eq!(done.stderr, "error: cannot read .: it is a folder\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_ends_an_endless_program() {
    let folder = Folder::with(&[("a.src", "while (1) write(1);")]);
    let script = "\"$0\" run a.src > /dev/full";
    let mut command = assert_cmd::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_lancet")]);
    let done = folder.finish(&mut command, "");
    assert!(
        done.status == 2 && done.stderr.contains("No space left"),
        "{done:?}"
    );
}
