//! What a release offered and stored keeps working. `tests/released/` has the samples.

#[rustfmt::skip]
#[path = "../released/6bfb009/library.rs"]
mod library_of_6bfb009;

use std::fs;

use serde_json::Value;

use crate::common::folder::Folder;
use crate::common::project_path;

const RELEASE: &str = "tests/released/6bfb009";

fn sample(name: &str) -> String {
    fs::read_to_string(project_path(RELEASE).join(name)).unwrap()
}

pub fn json_lines(name: &str) -> Vec<Value> {
    Vec::from_iter(
        sample(name)
            .lines()
            .map(|line| serde_json::from_str(line).unwrap()),
    )
}

/// Fields and items may have been added. A promised `null` stands for any value.
pub fn check_kept(promised: &Value, actual: &Value, place: &str) {
    match promised {
        Value::Null => {}
        Value::Object(fields) => {
            for (name, field) in fields {
                assert!(actual.get(name).is_some(), "{place} has lost `{name}`");
                check_kept(field, &actual[name], &format!("{place}.{name}"));
            }
        }
        Value::Array(items) => {
            assert!(
                actual
                    .as_array()
                    .is_some_and(|own| own.len() >= items.len()),
                "{place}"
            );
            for (index, item) in items.iter().enumerate() {
                check_kept(item, &actual[index], &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(promised, actual, "{place}"),
    }
}

#[cfg(all(feature = "explore", feature = "editor"))]
#[test]
fn every_command_has_its_options() {
    for line in sample("options.txt").lines() {
        let (command, options) = line.split_once(' ').unwrap();
        let help = Folder::with(&[])
            .lancet(&format!("{command} --help"), "")
            .stdout;
        let words = Vec::from_iter(help.split([' ', ',', '\n']));
        for option in options.split(' ') {
            assert!(words.contains(&option), "{command} {option}");
        }
    }
}

#[cfg(unix)]
#[test]
fn command_lines_do_what_they_did_with_the_files_that_were_stored() {
    for promise in json_lines("commands.jsonl") {
        let folder = Folder::with(&[]);
        let command = promise["command"].as_str().unwrap();
        let mut shell = folder.shell_command(&format!("cp -R \"$0\"/. . && {command}"));
        shell.arg(project_path(RELEASE).join("files"));
        let done = folder.finish(&mut shell.into(), promise["input"].as_str().unwrap());
        assert_eq!(promise["status"], done.status, "{command}: {done:?}");
        assert_eq!(promise["stdout"], done.stdout, "{command}");

        if !promise["report"].is_null() {
            check_kept(&promise["report"], &folder.read_json("out.json"), command);
        }
        if let Some(columns) = promise["columns"].as_str() {
            let table = folder.read("marks.csv");
            assert!(table.starts_with(columns), "{table}");
        }
    }
}
