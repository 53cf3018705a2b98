//! What a compiler said, and the part of that which is worth showing.

use super::complaint;
use crate::source::{decode, hints};

const FIRST_LINES: usize = 3;
const LAST_LINES: usize = 6;
/// How many lines that speak of an error are picked out of the middle.
const ERROR_LINES: usize = 3;
const LONGEST_LINE: usize = 160;

#[derive(Clone, Debug, Default)]
pub struct Log {
    /// Empty if what went there was the assembly.
    pub stdout: String,
    pub stderr: String,
}

impl Log {
    pub fn new(stdout: &[u8], stderr: &[u8]) -> Self {
        Self {
            stdout: plain_text(stdout),
            stderr: plain_text(stderr),
        }
    }

    /// Those that are not blank. Errors tend to come last, and so does stderr.
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.stdout
            .lines()
            .chain(self.stderr.lines())
            .filter(|line| !line.trim().is_empty())
    }

    /// Everything, for a file of its own.
    pub fn whole(&self) -> String {
        let mut whole = String::new();
        for (name, text) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            if !text.is_empty() {
                whole += &format!("--- {name} ---\n{}\n", text.trim_end_matches('\n'));
            }
        }
        whole
    }

    /// The first lines, the last lines and the first errors, each after a line end and a bar.
    /// Nothing if nothing was said.
    pub fn excerpt(&self) -> String {
        let lines = without_stack_traces(self.lines());
        let count = lines.len();
        let mut excerpt = String::new();
        let mut errors = 0;
        let mut left_out = 0;
        for (number, line) in lines.into_iter().enumerate() {
            let is_at_an_end = number < FIRST_LINES
                || number + LAST_LINES >= count
                || count <= FIRST_LINES + LAST_LINES + 1;
            if !is_at_an_end {
                if errors == ERROR_LINES || !complaint::speaks_of_error(line) {
                    left_out += 1;
                    continue;
                }
                errors += 1;
            }
            if left_out > 0 {
                excerpt += &format!(
                    "\n  : {}, which `--logs DIR` keeps",
                    hints::counted(left_out, "more line")
                );
                left_out = 0;
            }
            excerpt += &quoted_line(line);
        }
        excerpt
    }
}

pub fn quoted_line(line: &str) -> String {
    format!(
        "\n  | {}",
        hints::shortened(line.trim_end(), LONGEST_LINE).replace('\t', "    ")
    )
}

/// Keeps only the innermost frame of each, so that a trace does not push the exception itself out
/// of sight.
fn without_stack_traces<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut kept = Vec::new();
    let mut follows_a_frame = false;
    for line in lines {
        let is_frame = is_stack_frame(line);
        if !(is_frame && follows_a_frame) {
            kept.push(line);
        }
        follows_a_frame = is_frame;
    }
    kept
}

/// As Java, C# and JavaScript print them.
pub fn is_stack_frame(line: &str) -> bool {
    line.starts_with([' ', '\t']) && line.trim_start().starts_with("at ")
}

/// Decodes what was printed, and takes out the codes that colour it.
fn plain_text(bytes: &[u8]) -> String {
    let (text, _) = decode(bytes);
    let mut pieces = text.split("\x1b[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let after_numbers =
            piece.trim_start_matches(|other: char| other.is_ascii_digit() || other == ';');
        plain += after_numbers.strip_prefix(['m', 'K']).unwrap_or(piece);
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reason_is_shown_wherever_it_is() {
        let tokens = "token\n".repeat(50);
        let frames = "\tat Parser.next\n".repeat(40);
        let stdout = format!("{tokens}\x1b[31merror\x1b[0m: middle\n{tokens}");
        let excerpt =
            Log::new(stdout.as_bytes(), format!("the end\n{frames}").as_bytes()).excerpt();
        assert!(
            excerpt.contains("| error: middle") && excerpt.contains("| the end"),
            "{excerpt}"
        );
        assert!(excerpt.lines().count() < 16, "{excerpt}");
    }
}
