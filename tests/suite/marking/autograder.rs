//! `lancet autograder`: its zip file is unpacked and run as Gradescope does.

use std::fs::File;

use serde_json::Value;

use crate::common::folder::Folder;

const SETTINGS: &str = "\
compiler = \"./compile {src} {out}\"
submissions = \"class\"
html = \"reports/marks.html\"
timeout = 600
";

fn course() -> Folder {
    Folder::with(&[
        ("course/lancet.toml", SETTINGS),
        ("course/setup.sh", "echo done > ../../was-set-up\r\n"),
        ("course/sum.w", "read(a); write(a + 1)"),
        ("course/sum.in", "41"),
        ("course/sum.out", "42"),
        ("course/sum.points", "3"),
        ("course/more/bad.w", "write("),
        ("course/more/bad.reject", ""),
        ("course/class/first/compile", "a student's work"),
        ("course/reports/marks.html", "a student's mark"),
    ])
}

/// Gives the names in it.
fn unpack(folder: &Folder, options: &str) -> Vec<String> {
    let done = folder.lancet(&format!("autograder course {options}"), "");
    assert_eq!(done.status, 0, "{done:?}");
    let mut zip = zip::ZipArchive::new(File::open(folder.path("autograder.zip")).unwrap()).unwrap();
    zip.extract(folder.path("root/source")).unwrap();

    let set_up = "mkdir root/submission root/results; cp root/source/run_autograder root; \
                  AUTOGRADER=$PWD/root bash root/source/setup.sh";
    assert_eq!(folder.shell(set_up).status, 0);
    assert!(folder.has("root/was-set-up"));
    Vec::from_iter(
        (0..zip.len()).map(|index| zip.by_index(index).unwrap().name().unwrap().into_owned()),
    )
}

/// The submission's script comes without the right to be run, as an upload does.
fn results_of(folder: &Folder, script: &str) -> Value {
    folder.write("root/submission/compile", format!("#!/bin/sh\n{script}\n"));
    let done = folder.shell("cd root; PATH=/usr/bin:/bin AUTOGRADER=$PWD ./run_autograder");
    assert_eq!(done.status, 0, "{done:?}");
    folder.read_json("root/results/results.json")
}

fn score_of(results: &Value) -> f64 {
    let tests = results["tests"].as_array().unwrap();
    tests
        .iter()
        .map(|test| test["score"].as_f64().unwrap())
        .sum()
}

#[test]
fn a_right_and_a_wrong_compiler_are_marked_and_the_class_stays_at_home() {
    let folder = course();
    let names = unpack(&folder, "");
    assert!(
        names.contains(&"course/more/bad.reject".to_owned()),
        "{names:?}"
    );
    assert!(
        !names
            .iter()
            .any(|name| name.contains("class") || name.contains("marks")),
        "{names:?}"
    );
    assert!(
        folder
            .read("root/run_autograder")
            .contains("--deadline 540")
    );

    assert_eq!(
        score_of(&results_of(&folder, r#"lancet build "$1" -o "$2""#)),
        4.0
    );
    let wrong = r#"lancet build "$1" -o a.ass && sed 's/WR R/WRR R/' a.ass > "$2""#;
    assert_eq!(score_of(&results_of(&folder, wrong)), 1.0);
}

#[test]
fn a_hanging_compiler_gets_its_results_before_the_time_limit() {
    let folder = course();
    unpack(&folder, "--time-limit 2");
    let results = results_of(&folder, "sleep 600");
    assert_eq!(results["tests"].as_array().unwrap().len(), 2);
    assert_eq!(score_of(&results), 0.0);
}

#[test]
fn what_would_fail_on_gradescope_is_refused_at_home() {
    for (settings, options, reason) in [
        ("timeout = 5", "", "the key `compiler`"),
        ("compiler = 'cc'\ncases = 'reports'", "", "no case"),
        ("compiler = 'cc'\ncases = '../course'", "", "is not inside"),
        ("compiler = 'cc'", "--binary course/sum.w", "x86-64 Linux"),
    ] {
        let folder = course();
        folder.write("course/lancet.toml", settings);
        let done = folder.lancet(&format!("autograder course {options}"), "");
        assert!(done.status == 2 && done.stderr.contains(reason), "{done:?}");
        assert!(!folder.has("autograder.zip"));
    }
}
