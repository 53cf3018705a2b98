//! Keeps the documentation true.

use std::fs;
use std::path::PathBuf;

use crate::common;

fn pages() -> Vec<PathBuf> {
    let mut pages = common::files_with_extension("docs", "md");
    for name in ["README.md", "ARCHITECTURE.md", "editors/README.md"] {
        pages.push(common::project_path(name));
    }
    pages
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in &pages() {
        for rest in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            // A link to a heading of the same page names no file.
            if target.is_empty() || target.starts_with("https:") {
                continue;
            }
            let exists = page.with_file_name(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn each_page_of_the_manual_has_an_example_that_is_run() {
    for page in common::files_with_extension("docs", "md") {
        let text = fs::read_to_string(&page).unwrap();
        let has_example = text.contains("```sh\n") || text.contains("```console\n");
        assert!(has_example, "{}", page.display());
    }
}

/// The contents of each fenced block of a language.
fn blocks(language: &str) -> Vec<String> {
    let opening = format!("```{language}\n");
    let mut blocks = Vec::new();
    for page in pages() {
        for rest in fs::read_to_string(page).unwrap().split(&opening).skip(1) {
            blocks.push(rest.split("```").next().unwrap().to_owned());
        }
    }
    blocks
}

/// Runs a script in a scratch copy of `examples/`. Its stderr goes to its stdout.
#[cfg(unix)]
fn shell(script: &str, input: String) -> std::process::Output {
    let home = tempfile::tempdir().unwrap();
    let mut command = assert_cmd::Command::new("sh");
    command
        .args(["-ec", &format!("cp -R \"$0\" .; exec 2>&1; {script}")])
        .arg(common::project_path("examples"))
        .env("PATH", common::shell::search_path())
        .env("HOME", home.path())
        .current_dir(&home)
        .write_stdin(input);
    command.output().unwrap()
}

/// Elsewhere it needs a download, for Gradescope's platform.
#[cfg(unix)]
fn can_make_autograder() -> bool {
    cfg!(all(target_os = "linux", target_arch = "x86_64"))
}

/// A `console` block is a command and exactly what it prints, but for lines left out at a `...`.
/// What follows the debugger's prompt is typed.
#[cfg(unix)]
#[test]
fn transcripts_are_true() {
    for block in blocks("console") {
        if !can_make_autograder() && block.contains("lancet autograder") {
            continue;
        }
        let (command, expected) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
        let mut typed = String::new();
        for line in expected.lines() {
            if let Some(words) = line.strip_prefix("(lancet) ") {
                typed += words;
                typed += "\n";
            }
        }

        let printed = String::from_utf8(shell(command, typed).stdout).unwrap();
        if !expected.lines().any(|line| line == "...") {
            assert_eq!(printed.trim(), expected.trim(), "{command}");
            continue;
        }

        // The parts between the gaps must come in their order.
        let mut rest = printed.as_str();
        for part in format!("\n{expected}").split("\n...") {
            let Some((_, after)) = rest.split_once(part.trim()) else {
                panic!("{command}\nlacks:{part}\n{printed}");
            };
            rest = after;
        }
    }
}

/// Cargo's commands are run by `.ci/run`, since a test cannot wait for them.
#[cfg(unix)]
#[test]
fn commands_work() {
    for block in blocks("sh") {
        if block.contains("cargo ") {
            continue;
        }
        if block.contains("riscv64") && !common::has_tool("riscv64-unknown-elf-as") {
            continue;
        }
        if !can_make_autograder() && block.contains("lancet autograder") {
            continue;
        }
        if block.contains("python3") && !common::has_tool("python3") {
            continue;
        }
        let output = shell(&block, String::new());
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success(), "{block}\n{printed}");
    }
}

#[test]
fn quoted_code_is_in_the_source() {
    let path = common::project_path("src/lang/lance/lower.rs");
    let source = without_blanks(&fs::read_to_string(path).unwrap());
    let quotations = blocks("rust");
    assert!(!quotations.is_empty());
    for code in quotations {
        assert!(source.contains(&without_blanks(&code)), "{code}");
    }
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}
