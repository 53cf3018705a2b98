//! The house rules of the source tree, which ARCHITECTURE.md explains.

use std::fs;
use std::path::Path;

use crate::common;

/// Each folder of `src/` may use only those before it.
const LAYERS: &[&str] = &[
    "source", "machine", "engine", "ir", "lang", "codegen", "pipeline", "debug", "grade", "host",
    "assist", "explore", "editor", "course", "drop_in", "cli",
];
/// The folders and files that may touch files, terminals, sockets and other processes.
const SHELLS: &[&str] = &[
    "host/",
    "course/",
    "drop_in/",
    "cli/",
    "explore/",
    "editor/",
    "grade/compiler/",
];

/// The layer, path and text of each source file, without its tests and comments.
fn sources() -> Vec<(usize, String, String)> {
    let root = common::project_path("src");
    let in_layer = |path: &Path| {
        let relative = path
            .strip_prefix(&root)
            .unwrap()
            .to_str()
            .unwrap()
            .replace('\\', "/");
        let (folder, _) = relative.split_once('/')?;
        let layer = LAYERS
            .iter()
            .position(|&layer| layer == folder)
            .unwrap_or_else(|| panic!("{folder} is in no layer"));
        let text = fs::read_to_string(path)
            .ok()
            .filter(|_| !relative.ends_with("tests.rs"))?;
        let code = text
            .lines()
            .take_while(|line| *line != "mod tests {")
            .filter(|line| !line.trim_start().starts_with("//"));
        Some((layer, relative, code.collect::<Vec<_>>().join("\n")))
    };
    common::files_in("src")
        .iter()
        .filter_map(|path| in_layer(path))
        .collect()
}

#[test]
fn a_layer_uses_only_those_before_it() {
    for (layer, path, code) in sources() {
        for rest in code.split("crate::").skip(1) {
            let used: String = rest
                .chars()
                .take_while(|&character| character.is_alphanumeric() || character == '_')
                .collect();
            // What the crate's root exports comes from any layer up to `pipeline`.
            let used = if LAYERS.contains(&&*used) {
                &used
            } else {
                "debug"
            };
            assert!(
                LAYERS[..=layer].contains(&used),
                "{path} uses `crate::{}`",
                rest.lines().next().unwrap()
            );
        }
        let depth = path.matches('/').count() + usize::from(!path.ends_with("/mod.rs"));
        assert!(
            !code.contains(&"super::".repeat(depth)),
            "{path} leaves its layer by way of `super`"
        );
    }
}

#[test]
fn only_the_shells_touch_the_outside_world() {
    for (_, path, code) in sources()
        .iter()
        .filter(|(_, path, _)| !SHELLS.iter().any(|shell| path.starts_with(shell)))
    {
        for forbidden in [
            "fs::",
            "env::",
            "net::",
            "std::process",
            "stdin(",
            "stdout(",
            "stderr(",
            "println!",
        ] {
            assert!(!code.contains(forbidden), "{path} uses `{forbidden}`");
        }
    }
}

#[test]
fn unsafe_code_is_in_one_file() {
    let allowing: Vec<_> = sources()
        .into_iter()
        .filter(|(_, path, code)| path.ends_with(".rs") && code.contains("unsafe"))
        .map(|(_, path, _)| path)
        .collect();
    assert_eq!(allowing, ["engine/jit/native.rs"]);
}

#[test]
fn every_file_starts_by_saying_what_it_is_for() {
    for path in common::files_in("src")
        .iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
    {
        assert!(
            fs::read_to_string(path).unwrap().starts_with("//! "),
            "{}",
            path.display()
        );
    }
}
