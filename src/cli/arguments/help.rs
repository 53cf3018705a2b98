//! The examples with which each command's `--help` ends, and the shortening of long lists in it.

use clap::Arg;

use crate::drop_in;

pub const RUN: &str = "Examples:
  echo 5 | lancet run factorial.src
  lancet run --check --trace output.asm";

pub const BUILD: &str = "Examples:
  lancet build -O2 --target rv32 factorial.src -o factorial.s
  lancet build --emit ir factorial.src";

pub const CHECK: &str = "Example:
  lancet check factorial.src triangle.w";

pub const DISASM: &str = "Example:
  lancet disasm output.o";

pub const DEBUG: &str = "Example:
  lancet debug output.asm --source factorial.src --input factorial.in";

pub const TEST: &str = "Examples:
  lancet test cases --compiler './acse {src} {out}'
  lancet test cases --submissions class --build make --compiler './acse {src} {out}'";

pub const AUTOGRADER: &str = "Example:
  lancet autograder course --packages bison,flex -o autograder.zip";

pub const MAN_PAGES: &str = "Example:
  lancet man-pages ~/.local/share/man/man1";

pub const FUZZ: &str = "Example:
  lancet fuzz --lang lance --compiler './acse {src} {out}'";

pub const SHRINK: &str = "Example:
  lancet shrink sort.src --compiler './acse {src} {out}'";

pub const COMPARE: &str = "Example:
  lancet compare factorial.src output.asm";

#[cfg(feature = "explore")]
pub const EXPLORE: &str = "Examples:
  lancet explore -O2 factorial.src
  lancet explore output.asm --source factorial.src";

#[cfg(feature = "editor")]
pub const LSP: &str = "Example, of the command to give an editor:
  lancet lsp";

#[cfg(feature = "editor")]
pub const DAP: &str = "Example, of the command to give an editor:
  lancet dap";

pub const SHIMS: &str = "Example:
  lancet shims bin --only asm,mace";

pub const COMPLETIONS: &str = "Example:
  lancet completions bash > ~/.local/share/bash-completion/completions/lancet";

pub fn of_lancet() -> String {
    let example = "Example:\n  echo 5 | lancet run factorial.src";
    format!("{}\n\n{example}", drop_in::help())
}

/// Puts the values of a build option on its own line, without their meanings. A command with many
/// options of its own would be buried under them.
pub fn with_short_list(argument: Arg) -> Arg {
    let values = argument.get_possible_values();
    let is_explained = values.iter().any(|value| value.get_help().is_some());
    if argument.get_help_heading() != Some("Build options") || !is_explained {
        return argument;
    }

    let names = Vec::from_iter(values.iter().map(|value| value.get_name()));
    let list = match argument.get_id().as_str() {
        "passes" => "`lancet build --help` lists them".to_owned(),
        _ => names.join(", "),
    };
    let help = argument.get_help().cloned().unwrap_or_default();
    argument
        .help(format!("{help} [{list}]"))
        .hide_possible_values(true)
}
