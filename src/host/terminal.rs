//! What Lancet itself says to the user. All of it goes to stderr, in colour where that is a
//! terminal.

use std::io::{self, IsTerminal, Read, Write};

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::AnsiColor;

use crate::source::printable;
use crate::{Diagnostic, Source};

/// Prints each diagnostic with its excerpt, and an empty line after it.
pub fn show<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, source: &Source) {
    for diagnostic in diagnostics {
        let is_plain = AutoStream::choice(&io::stderr()) == ColorChoice::Never;
        let text = if is_plain {
            diagnostic.render(source)
        } else {
            diagnostic.render_in_colour(source)
        };
        say(&format!("{text}\n"));
    }
}

/// Prints an error that has no place in any source.
pub fn error(message: &str) {
    let style = AnsiColor::BrightRed.on_default().bold();
    say(&format!("{style}error{style:#}: {}", printable(message)));
}

/// Prints a line that may have users' text in it.
pub fn note(message: &str) {
    say(&printable(message));
}

/// Prints a line. If even stderr is closed, there is nobody left to tell.
pub fn say(text: &str) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Prompts on stderr, if it is a person who will type the program's input.
pub fn prompt_for_input() {
    if io::stdin().is_terminal() {
        prompt("input> ");
    }
}

/// Prints a text with no line end.
pub fn prompt(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Standard input, which prompts whenever it has to wait.
pub struct PromptingInput;

impl Read for PromptingInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        prompt_for_input();
        io::stdin().read(buffer)
    }
}
