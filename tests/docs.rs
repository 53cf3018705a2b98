//! Keeps the documentation true.

mod common;

use std::fs;
use std::path::PathBuf;

fn pages() -> Vec<PathBuf> {
    let top = ["README.md", "ARCHITECTURE.md", "editors/README.md"].map(common::project_path);
    common::files_in("docs")
        .into_iter()
        .chain(top)
        .filter(|path| path.extension().is_some_and(|own| own == "md"))
        .collect()
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in &pages() {
        for rest in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(
                page.with_file_name(target).exists()
                    || target.is_empty()
                    || target.starts_with("https:"),
                "{} links to {target}",
                page.display()
            );
        }
    }
}

/// The contents of each fenced block of a language.
fn blocks(language: &str) -> Vec<String> {
    let text: String = pages()
        .iter()
        .map(|page| fs::read_to_string(page).unwrap())
        .collect();
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

/// Runs a script in a scratch copy of `examples/`. Gives whether it succeeded, and all that it printed.
#[cfg(unix)]
fn shell(script: &str, input: String) -> (bool, String) {
    let (home, lancet) = (
        tempfile::tempdir().unwrap(),
        std::path::Path::new(env!("CARGO_BIN_EXE_lancet")),
    );
    let mut command = assert_cmd::Command::new("sh");
    command
        .args(["-ec", &format!("cp -R \"$0\" .; exec 2>&1; {script}")])
        .arg(common::project_path("examples"));
    command.env(
        "PATH",
        format!(
            "{}:{}",
            lancet.parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        ),
    );
    let output = command
        .env("HOME", home.path())
        .current_dir(&home)
        .write_stdin(input)
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

/// A `console` block is a command and exactly what it prints, but for lines left out at a `...`. What follows the
/// debugger's prompt is typed.
#[cfg(unix)]
#[test]
fn transcripts_are_true() {
    for block in blocks("console") {
        let (command, expected) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
        let typed = expected
            .lines()
            .filter_map(|line| line.strip_prefix("(lancet) "))
            .flat_map(|line| [line, "\n"]);
        let (_, printed) = shell(command, typed.collect());
        if !expected.lines().any(|line| line == "...") {
            assert_eq!(printed.trim(), expected.trim(), "{command}");
            continue;
        }
        let mut rest = printed.as_str();
        for part in format!("\n{expected}").split("\n...") {
            rest = rest
                .split_once(part.trim())
                .unwrap_or_else(|| panic!("{command}\nlacks:{part}\n{printed}"))
                .1;
        }
    }
}

/// Cargo's commands are run by `.ci/run`, since a test cannot wait for them.
#[cfg(unix)]
#[test]
fn commands_work() {
    for block in blocks("sh")
        .iter()
        .filter(|block| !block.contains("cargo "))
    {
        if !block.contains("riscv64") || common::has_tool("riscv64-unknown-elf-as") {
            let (succeeded, printed) = shell(block, String::new());
            assert!(succeeded, "{block}\n{printed}");
        }
    }
}

#[test]
fn quoted_code_is_in_the_source() {
    let squeezed = |text: &str| String::from_iter(text.split_whitespace());
    let source =
        squeezed(&fs::read_to_string(common::project_path("src/lang/lance/lower.rs")).unwrap());
    let quotations = blocks("rust");
    assert!(
        !quotations.is_empty()
            && quotations
                .iter()
                .all(|code| source.contains(&squeezed(code))),
        "{quotations:#?}"
    );
}
