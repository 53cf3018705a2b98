//! A file, roughly taken apart in a way that suits every dialect.

use rustc_hash::FxHashSet;

use crate::machine::rv32::assembler::number_value;

/// The calls that end a program in Venus.
const VENUS_EXITS: [i32; 2] = [10, 17];

#[derive(Default)]
pub struct Words<'a> {
    labels: FxHashSet<&'a str>,
    /// The mnemonics and directives, in lower case.
    first_words: FxHashSet<String>,
    /// What is called or jumped to.
    targets: FxHashSet<&'a str>,
    pub writes_a7: bool,
    /// The numbers that are put in `a7` for an `ecall`.
    pub calls: FxHashSet<i32>,
    pub has_names_of_chocopy: bool,

    /// What has been put in these since the last label or `ecall`.
    a0: Contents,
    a7: Contents,
    /// Whether any `ecall` comes after a write to `a7`, or after none to `a0`.
    has_call_by_a7: bool,
    has_exit_by_a0: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Contents {
    #[default]
    NotWritten,
    Number(i32),
    Unknown,
}

impl<'a> Words<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut words = Self::default();
        let mut rest = text;
        while !rest.is_empty() {
            let end = rest.find(['\n', ';', '#', '"', '/']).unwrap_or(rest.len());
            words.add(&rest[..end]);
            rest = after_separator(&rest[end..]);
        }
        words
    }

    /// Whether any statement starts with a mnemonic or a directive.
    pub fn has(&self, word: &str) -> bool {
        self.first_words.contains(word)
    }

    pub fn defines(&self, label: &str) -> bool {
        self.labels.contains(label)
    }

    pub fn has_dotted_label(&self) -> bool {
        self.labels.iter().any(|label| label.contains('.'))
    }

    /// Whether a label is called or jumped to, and yet not defined.
    pub fn lacks_target(&self, label: &str) -> bool {
        self.targets.contains(label) && !self.defines(label)
    }

    pub fn makes_any(&self, calls: &[i32]) -> bool {
        calls.iter().any(|call| self.calls.contains(call))
    }

    /// A compiler for Venus may use `a7` like any other register.
    pub fn numbers_its_calls_in_a0(&self) -> bool {
        self.has_exit_by_a0 && !self.has_call_by_a7
    }

    fn add(&mut self, mut statement: &'a str) {
        while let Some((before, rest)) = statement.split_once(':') {
            let label = before.split_ascii_whitespace().next_back();
            self.add_label(label.unwrap_or_default());
            statement = rest;
        }
        let mut parts = statement
            .split([' ', '\t', ','])
            .filter(|part| !part.is_empty());
        let Some(first) = parts.next() else { return };
        let operand = parts.next().unwrap_or_default();
        let last = parts.next_back().unwrap_or(operand);
        if !self.first_words.contains(first) {
            self.first_words.insert(first.to_ascii_lowercase());
        }

        match first {
            "call" | "tail" | "jal" | "j" => {
                self.targets.insert(last.trim_end_matches("@plt"));
            }
            ".equiv" => self.has_names_of_chocopy |= operand.starts_with('@'),
            _ if first.eq_ignore_ascii_case("ecall") => self.add_system_call(),
            // A store or a branch only reads its first operand.
            "sw" | "sh" | "sb" => {}
            _ if first.starts_with('b') => {}
            _ => self.add_write(operand, last),
        }
    }

    fn add_label(&mut self, label: &'a str) {
        self.labels.insert(label);
        self.has_names_of_chocopy |= label == "$object$prototype";
        self.a0 = Contents::NotWritten;
        // An `ecall` in a loop or a routine may have its number chosen before the label.
        self.forget_a7();
    }

    /// The last operand is taken for the value, as it is in `li` and in `addi` to `zero`.
    fn add_write(&mut self, register: &str, last_operand: &str) {
        let is = |name: &str| register.eq_ignore_ascii_case(name);
        if is("a7") || is("x17") {
            self.writes_a7 = true;
            self.a7 = Contents::of(last_operand);
        } else if is("a0") || is("x10") {
            self.a0 = Contents::of(last_operand);
        }
    }

    fn add_system_call(&mut self) {
        self.has_call_by_a7 |= self.a7 != Contents::NotWritten || self.a0 == Contents::NotWritten;
        if let Contents::Number(number) = self.a0 {
            self.has_exit_by_a0 |= VENUS_EXITS.contains(&number);
        }
        self.a0 = Contents::NotWritten;
        self.forget_a7();
    }

    fn forget_a7(&mut self) {
        if let Contents::Number(number) = self.a7 {
            self.calls.insert(number);
        }
        self.a7 = Contents::NotWritten;
    }
}

impl Contents {
    fn of(operand: &str) -> Self {
        number_value(operand).map_or(Self::Unknown, Self::Number)
    }
}

/// Passes over what has ended a statement: a line end, a `;`, a comment, or a string and the rest
/// of its line.
fn after_separator(text: &str) -> &str {
    let closer = match text.as_bytes() {
        [b';', ..] => ";",
        [b'/', b'*', ..] => "*/",
        [b'/', second, ..] if *second != b'/' => "/",
        _ => "\n",
    };
    text.split_once(closer).map_or("", |(_, rest)| rest)
}
