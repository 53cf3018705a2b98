//! A line of a file whose language is not known yet, roughly taken apart as one of assembly. Each
//! language and each machine says whether such a line looks like one of its own.

/// How much of a line is looked at.
pub const SAMPLED_BYTES: usize = 200;

pub struct SampleLine<'a> {
    /// Without the white space at its ends.
    pub text: &'a str,
    /// In capitals, and after any label.
    pub first_word: String,
    pub operands: Vec<&'a str>,
    pub has_comma: bool,
}

impl<'a> SampleLine<'a> {
    pub fn new(line: &'a str) -> Self {
        let text = line[..line.floor_char_boundary(SAMPLED_BYTES)].trim();
        // What follows one of these is a comment or a string, on one machine or another.
        let mut code = text.split([';', '"', '/']).next().unwrap_or_default();
        if let Some((_label, rest)) = code.split_once(':') {
            code = rest;
        }
        let mut words = code.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let first_word = words.next().unwrap_or_default().to_uppercase();
        Self {
            text,
            first_word,
            operands: words.collect(),
            has_comma: code.contains(','),
        }
    }

    /// Whether it has nothing but a comment or a label.
    pub fn is_empty(&self) -> bool {
        let is_label = self.text.ends_with(':') && !self.text.contains(' ');
        self.text.is_empty() || is_label || self.text.starts_with([';', '#', '/', '*'])
    }

    /// Whether it has an operand such as `R3` or `(R3)`.
    pub fn has_r_register(&self) -> bool {
        self.operands
            .iter()
            .any(|operand| is_numbered(operand.trim_matches(['(', ')']), 'R'))
    }
}

/// Whether a word is a letter, in either case, and then a number.
pub fn is_numbered(word: &str, letter: char) -> bool {
    match word.strip_prefix([letter, letter.to_ascii_lowercase()]) {
        Some(digits) => digits.parse::<u64>().is_ok(),
        None => false,
    }
}
