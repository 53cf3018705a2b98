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

#[derive(Clone, Copy)]
pub struct Trace {
    pub shows_operands: bool,
    pub waits_for_keys: bool,
}

impl<'a> Options<'a> {
    /// `None` unless there is exactly one file and every option is known.
    pub fn parse(arguments: &'a [OsString]) -> Option<Self> {
        let (flags, files): (Vec<_>, Vec<_>) = arguments
            .iter()
            .partition(|word| word.as_encoded_bytes().starts_with(b"-"));
        let flags: Vec<&str> = flags
            .into_iter()
            .map(|flag| flag.to_str())
            .collect::<Option<_>>()?;
        let is_known = |flag: &&str| {
            flag.starts_with("-t") || ["-c", "-l", "-di", "-dc", "-y", "-j", "-m"].contains(flag)
        };
        let (&[file], true) = (&files[..], flags.iter().all(is_known)) else {
            return None;
        };
        let traces_with = |letters: &str| {
            flags
                .iter()
                .filter_map(|flag| flag.strip_prefix("-t"))
                .any(|rest| rest.contains(letters))
        };
        Some(Self {
            file: Path::new(file),
            lists_code: flags.contains(&"-c"),
            lists_labels: flags.contains(&"-l"),
            lists_words: flags.contains(&"-di"),
            lists_characters: flags.contains(&"-dc"),
            trace: traces_with("").then(|| Trace {
                shows_operands: traces_with("o"),
                waits_for_keys: traces_with("s"),
            }),
            checks_types: flags.contains(&"-y"),
            no_backward_jumps: flags.contains(&"-j"),
            marking: flags.contains(&"-m"),
        })
    }
}
