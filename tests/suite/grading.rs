//! `lancet test`. The students' compilers here are shell scripts that spoil what Lancet's compiler
//! makes.

use serde_json::json;

use crate::common;
use crate::common::folder::Folder;

const DOUBLE: &str = "int a;\nread(a);\nwrite(a - 1);\nwrite(2 * a);\n";

#[test]
fn the_projects_own_cases_pass() {
    let mut command = assert_cmd::cargo_bin_cmd!("lancet");
    command
        .arg("test")
        .arg(common::project_path("tests/cases/ucode"));
    let done = Folder::with(&[]).finish(&mut command, "");
    assert_eq!(done.status, 0, "{done:?}");
    assert!(done.stdout.contains(" passed, 0 failed"), "{done:?}");
}

#[test]
fn each_way_of_failing_is_explained() {
    let folder = Folder::with(&[
        ("a/double.src", DOUBLE),
        ("a/double.in", "4"),
        ("a/double.out", "3\n8\n"),
        ("a/double.2.in", "5"),
        ("a/double.2.out", "4\n10 \n"),
        ("a/endless.src", "while (1) { }"),
        ("a/endless.out", ""),
        ("a/faults.src", "int a;\nwrite(1 / a);"),
        ("a/faults.out", ""),
        ("a/flood.src", "while (1) { write(7); }"),
        ("a/flood.out", "7\n"),
        ("a/right.src", "write(1);"),
        ("a/right.reject", "1\n"),
        ("a/short.w", "write('b')"),
        ("a/short.out", "b\n"),
    ]);
    let done = folder.lancet("test a --max-steps 10000", "");
    assert_eq!(done.status, 1);
    insta::assert_snapshot!(done.stdout.replace(" a\\", " a/"));
}

#[test]
fn finding_no_case_is_a_failure_and_blessing_makes_cases() {
    let folder = Folder::with(&[
        ("a.src", DOUBLE),
        ("a.in", "4"),
        ("b.src", "write(1 +);"),
        ("c.src", "int a; write(1 / a);"),
    ]);
    assert_eq!(folder.status("test ."), 1);
    assert_eq!(
        folder.lancet("test . --bless", "").stdout,
        "blessed 3 programs\n"
    );
    assert_eq!(folder.read("a.out"), "3\n8\n");
    assert_eq!(folder.read("b.reject"), "1\n");
    assert_eq!(folder.read("c.fault"), "division by zero\n");
    assert_eq!(folder.lancet("test .", "").stdout, "3 passed, 0 failed\n");
}

#[test]
fn reports_stay_valid_whatever_is_printed() {
    let folder = Folder::with(&[
        ("odd.uc", "WRT #\"]]><a>&\\v\0\x1b\u{ffff}\"\nHLT\n"),
        ("odd.out", "x"),
        ("odd.points", "2.5"),
        ("good.uc", "WRT #1\nHLT\n"),
        ("good.out", "1"),
    ]);
    let words = "test . --max-steps 100 --junit j.xml --json r.json --gradescope g.json";
    assert_eq!(folder.status(words), 1);

    let xml = folder.read("j.xml");
    assert!(xml.contains("&lt;a&gt;&amp;"), "{xml}");
    assert!(!xml.contains(['\0', '\x0b', '\x1b', '\u{ffff}']), "{xml}");
    assert!(!xml.contains("&#"), "{xml}");

    let report = folder.read_json("r.json");
    assert_eq!(report["score"], 1.0);
    assert_eq!(report["max_score"], 3.5);

    let gradescope = folder.read_json("g.json");
    assert_eq!(gradescope["tests"][0]["status"], "passed");
    assert_eq!(gradescope["tests"][1]["status"], "failed");
    assert_eq!(
        gradescope["leaderboard"],
        json!([{"name": "Instructions executed", "value": 102, "order": "asc"}])
    );
}

#[cfg(unix)]
mod with_a_compiler {
    use std::process::Command;
    use std::{fs, thread};

    use super::DOUBLE;
    use crate::common::folder::{Done, Folder};

    /// Runs Lancet with `script` as the compiler, in which `lancet` is a command.
    fn with_compiler(folder: &Folder, script: &str, words: &str) -> Done {
        let lancet = env!("CARGO_BIN_EXE_lancet");
        let script = format!("lancet() {{ '{lancet}' \"$@\"; }}\n{script}\n");
        folder.write("student.sh", script);

        let mut command = assert_cmd::Command::new(lancet);
        command.args(words.split_whitespace());
        command.args(["--compiler", "sh student.sh {src} {out}"]);
        folder.finish(&mut command, "")
    }

    #[test]
    fn its_output_is_found_wherever_it_goes_and_a_file_name_stays_text() {
        let folder = Folder::with(&[
            ("cases/$(touch x); 'a {out}.src", DOUBLE),
            ("cases/$(touch x); 'a {out}.in", "4"),
        ]);
        for to in [
            r#"-o "$2""#,
            r#"-o "$1.asm""#,
            "-o output.asm; echo chatter; echo > frontend.log",
            "",
            "--emit obj -o output.o",
        ] {
            let done = with_compiler(&folder, &format!("lancet build \"$1\" {to}"), "test cases");
            assert!(
                done.stdout.starts_with("1 passed, 0 failed; "),
                "{to}: {done:?}"
            );
        }
    }

    #[test]
    fn the_time_limit_ends_its_children_too() {
        let folder = Folder::with(&[("a.src", DOUBLE), ("a.in", "4")]);
        let pipe = folder.path("pipe");
        assert!(
            Command::new("mkfifo")
                .arg(&pipe)
                .status()
                .unwrap()
                .success()
        );
        let script = format!(
            "exec > '{}'; (sleep 30; echo survived) & wait",
            pipe.display()
        );

        // This read ends only once no process holds the pipe open.
        let reader = thread::spawn(move || fs::read_to_string(pipe).unwrap());
        let done = with_compiler(&folder, &script, "test a.src --timeout 1");
        assert!(done.stdout.contains("still running after 1s"));
        assert_eq!(reader.join().unwrap(), "");
    }

    #[test]
    fn its_output_is_capped() {
        let done = with_compiler(
            &Folder::with(&[("a.src", DOUBLE)]),
            "yes",
            "test a.src --timeout 60",
        );
        assert!(
            done.stdout.contains("the compiler wrote more than 64 MiB"),
            "{done:?}"
        );
    }

    #[test]
    fn a_class_is_marked_to_the_end_and_no_cell_is_a_formula() {
        let right = format!("'{}' build \"$1\"", env!("CARGO_BIN_EXE_lancet"));
        let folder = Folder::with(&[
            ("a.src", DOUBLE),
            ("a.in", "4"),
            ("class/=1+1/student.sh", "kill -SEGV $$"),
            ("class/empty/notes.txt", ""),
            ("class/right/student.sh", &right),
        ]);
        assert_eq!(
            with_compiler(&folder, "exit 1", "test a.src --submissions class").status,
            1
        );
        let rows = [
            "'=1+1,0,1,0,1,500000000,0,0,",
            "empty,0,1,0,1,500000000,0,0,",
            "right,1,0,1,1,6,6,1,",
        ];
        let csv = folder.read("marks.csv");
        assert_eq!(csv.lines().count(), 4, "{csv}");
        for (row, start) in csv.lines().skip(1).zip(rows) {
            assert!(row.starts_with(start), "{csv}");
        }
    }
}
