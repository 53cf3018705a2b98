//! Marks survive a wrong path, a signal and a deadline.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::Stdio;

use super::*;

/// Passes the first case. On the second it opens the pipe, and stays until it is ended.
const HANGS: &str =
    r#"case "$1" in *b.w) exec > "$MARKS/pipe"; echo "$PWD"; sleep 600;; esac; lancet build "$1""#;

#[test]
fn a_report_that_cannot_be_written_is_refused_before_marking() {
    let folder = course(&[]);
    for options in [
        "--csv no/marks.csv",
        "--html cases",
        "--junit cases/good.mp",
        "--csv cases/good.out",
        "--junit report.json",
    ] {
        let done = mark(&folder, "touch \"$MARKS/called\"", options);
        assert!(
            done.status == 2 && !folder.has("called"),
            "{options}: {done:?}"
        );
    }
    assert_eq!(folder.read("cases/good.mp"), GOOD);
}

#[test]
fn a_file_under_dev_shm_is_an_ordinary_file() {
    let Ok(folder) = tempfile::tempdir_in("/dev/shm") else {
        return;
    };
    let path = folder.path().join("report.json");
    for _ in 0..2 {
        let command = format!("lancet test cases --json '{}'", path.display());
        assert_eq!(course(&[]).shell(&command).status, 0);
    }
    assert!(serde_json::from_slice::<Value>(&fs::read(path).unwrap()).is_ok());
}

#[test]
fn a_signal_ends_the_compiler_cleans_up_and_keeps_the_finished_marks() {
    for (signal, status) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        let folder = Folder::with(&[
            ("cases/a.w", "write(1)"),
            ("cases/b.w", "write(2)"),
            ("class/one/cc", HANGS),
        ]);
        folder.shell("mkfifo pipe");
        let script = "exec lancet test cases --submissions class --compiler 'sh cc' -j 1 \
                      --timeout 600 --json report.json";
        let mut lancet = folder
            .shell_command(script)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();

        // The compiler prints its scratch folder. The first byte of that shows that it is running.
        let mut pipe = File::open(folder.path("pipe")).unwrap();
        let mut printed = vec![0];
        pipe.read_exact(&mut printed).unwrap();
        folder.shell(&format!("kill -{signal} {}", lancet.id()));
        assert_eq!(lancet.wait().unwrap().code(), Some(status));

        // This read ends only once no process holds the pipe open.
        pipe.read_to_end(&mut printed).unwrap();
        let scratch = String::from_utf8(printed).unwrap();
        assert!(!Path::new(scratch.trim()).exists());
        assert_eq!(
            verdicts_in(&report(&folder)["submissions"][0]),
            ["passed", "not-run"]
        );
        assert!(folder.read("marks.csv").contains("one,1,1,"));
    }
}

#[test]
fn a_deadline_stops_even_an_endless_run() {
    let folder = Folder::with(&[
        ("a.w", "write(1)"),
        ("a.out", "1"),
        ("b.w", "while true do skip"),
        ("b.out", ""),
    ]);
    let done = folder.lancet(
        "test . --deadline 2 --max-steps 9000000000000000 --json report.json",
        "",
    );
    assert!(
        done.status == 1 && done.stdout.contains("no time left"),
        "{done:?}"
    );
    assert_eq!(verdicts_in(&report(&folder)), ["passed", "not-run"]);
}
