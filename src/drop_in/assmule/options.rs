//! The options of `assmule`. They may stand anywhere and repeat, but cannot be joined.

use std::ffi::OsString;
use std::path::Path;

pub const USAGE: &str = "Usage: assmule [-options] filename

Assembler options:
  -c   show internal code
  -l   show label definitions
  -di  show data memory (hexadecimal format)
  -dc  show data memory (character format)

Emulator options:
  -t   trace execution
  -to  trace execution showing operands
  -ts  trace execution single step
  -y   check types
  -j   disable backward jumps
";

pub struct Options<'a> {
    pub file: &'a Path,
    pub lists_code: bool,
    pub lists_labels: bool,
    pub lists_words: bool,
    pub lists_characters: bool,
    pub trace: Option<Trace>,
    pub checks_types: bool,
    pub no_backward_jumps: bool,
    /// Leaves out the banner, the statistics and the instruction in each warning.
    pub marking: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Trace {
    pub shows_operands: bool,
    pub waits_for_keys: bool,
}

impl<'a> Options<'a> {
    /// `None` unless there is exactly one file and every option is known.
    pub fn parse(arguments: &'a [OsString]) -> Option<Self> {
        let mut options = Self {
            file: Path::new(""),
            lists_code: false,
            lists_labels: false,
            lists_words: false,
            lists_characters: false,
            trace: None,
            checks_types: false,
            no_backward_jumps: false,
            marking: false,
        };
        let mut file_count = 0;
        for word in arguments {
            if !word.as_encoded_bytes().starts_with(b"-") {
                options.file = Path::new(word);
                file_count += 1;
                continue;
            }
            match word.to_str()? {
                "-c" => options.lists_code = true,
                "-l" => options.lists_labels = true,
                "-di" => options.lists_words = true,
                "-dc" => options.lists_characters = true,
                "-y" => options.checks_types = true,
                "-j" => options.no_backward_jumps = true,
                "-m" => options.marking = true,
                flag if flag.starts_with("-t") => options.add_trace(flag),
                _ => return None,
            }
        }
        if file_count != 1 {
            return None;
        }
        Some(options)
    }

    /// Any letters may follow `-t`, and only `o` and `s` mean anything.
    fn add_trace(&mut self, flag: &str) {
        let trace = self.trace.get_or_insert_default();
        if flag.contains('o') {
            trace.shows_operands = true;
        }
        if flag.contains('s') {
            trace.waits_for_keys = true;
        }
    }
}
