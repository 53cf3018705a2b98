//! Sorts the words of a text into the classes that are highlighted. Signs and mistakes are passed
//! over.

use crate::lang::description::Lexicon;
use crate::machine::Description;
use crate::machine::description::{InstructionRow, Reference};
use crate::pipeline::{Form, Kind};
use crate::source::Span;

const BLANKS: [char; 2] = [' ', '\t'];
/// What GNU's syntax puts after an `@`. Any other such word is a name, as in ChocoPy.
const MARKERS: [&str; 5] = ["@plt", "@function", "@object", "@progbits", "@nobits"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Class {
    Comment,
    Keyword,
    Number,
    String,
    Name,
    Instruction,
    Register,
    Label,
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub span: Span,
    pub class: Class,
}

/// The words in order. A comment may run over several lines.
pub fn words(kind: Kind, text: &str) -> Vec<Word> {
    match kind.form() {
        Form::Source(language) => source_words(&language.lexicon, text),
        Form::Assembly(target) => assembly_words(target.description(), text),
        Form::Object(_) => Vec::new(),
    }
}

/// Whether a word of assembly is a label, a constant or a macro that is being defined.
pub fn defines_label(kind: Kind, word: Word, text: &str) -> bool {
    let Some(machine) = kind.machine() else {
        return false;
    };
    if word.class != Class::Label {
        return false;
    }
    let after = text[word.span.end()..].trim_start_matches(BLANKS);
    let before = text[..word.span.start()].trim_end_matches(BLANKS);
    let directives = machine.reference.defining_directives;
    after.starts_with(':')
        || (machine.reference.has_free_names && is_assignment(after))
        || directives
            .iter()
            .any(|directive| before.ends_with(directive))
}

/// Takes the text after a name.
fn is_assignment(after: &str) -> bool {
    after.starts_with('=') && !after.starts_with("==")
}

/// This uses the language's own lexer, so a keyword that a student adds is highlighted too.
fn source_words(lexicon: &Lexicon, text: &str) -> Vec<Word> {
    let mut words = Vec::new();
    let mut previous_end = 0;
    for piece in (lexicon.split)(text) {
        add_comment(&mut words, text, previous_end, piece.range.start);
        previous_end = piece.range.end;
        if !piece.is_token {
            continue;
        }
        let class = match text.as_bytes()[piece.range.start] {
            _ if piece.is_name => Class::Name,
            b'0'..=b'9' => Class::Number,
            b'\'' => Class::String,
            first if first.is_ascii_alphabetic() => Class::Keyword,
            _ => continue,
        };
        words.push(Word {
            span: piece.range.into(),
            class,
        });
    }
    add_comment(&mut words, text, previous_end, text.len());
    words
}

/// A lexer skips only white space and comments. So whatever else is between two tokens is a
/// comment.
fn add_comment(words: &mut Vec<Word>, text: &str, start: usize, end: usize) {
    let skipped = &text[start..end];
    if !skipped.trim().is_empty() {
        let comment_start = end - skipped.trim_start().len();
        let comment_end = start + skipped.trim_end().len();
        words.push(Word {
            span: (comment_start..comment_end).into(),
            class: Class::Comment,
        });
    }
}

fn assembly_words(machine: &Description, text: &str) -> Vec<Word> {
    let mut scanner = AssemblyScanner {
        machine,
        instructions: (machine.reference.instructions)(),
        directives: (machine.reference.directives)(),
        is_at_statement: true,
    };
    let mut words = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let rest = &text[start..];
        let Some((class, length)) = scanner.first_word(rest) else {
            scanner.is_at_statement |= rest.starts_with(['\n', '\r', ';', ':']);
            // Pass over one character, which may be several bytes.
            start += rest.ceil_char_boundary(1);
            continue;
        };
        if class != Class::Comment {
            scanner.is_at_statement = false;
        }
        let span = (start..start + length).into();
        words.push(Word { span, class });
        start += length;
    }
    words
}

/// One scanner serves every machine, guided by the machine's description.
struct AssemblyScanner<'a> {
    machine: &'a Description,
    instructions: Vec<InstructionRow>,
    directives: Vec<&'static str>,
    /// Whether the next word is where a mnemonic or a directive would be.
    is_at_statement: bool,
}

impl AssemblyScanner<'_> {
    /// The class and the length of the word that a text starts with, if it starts with one.
    fn first_word(&self, text: &str) -> Option<(Class, usize)> {
        if let Some(length) = comment_length(self.machine, text) {
            return Some((Class::Comment, length));
        }
        if let Some(length) = string_length(&self.machine.reference, text) {
            return Some((Class::String, length));
        }
        let (word, after) = text.split_at(self.word_length(text));
        if word.is_empty() {
            return None;
        }
        Some((self.class_of(word, after), word.len()))
    }

    fn word_length(&self, text: &str) -> usize {
        let has_free_names = self.machine.reference.has_free_names;
        let is_in_word = |next: char| {
            next.is_ascii_alphanumeric()
                || "_.%".contains(next)
                || (has_free_names && (next.is_alphanumeric() || "$@".contains(next)))
        };
        let word = &text[..text.find(|next| !is_in_word(next)).unwrap_or(text.len())];
        match word.strip_suffix("@plt") {
            Some(name) if !name.is_empty() => name.len(),
            _ => word.len(),
        }
    }

    fn class_of(&self, word: &str, after: &str) -> Class {
        let reference = &self.machine.reference;
        let is_word = |own: &str| own.eq_ignore_ascii_case(word);
        let is_directive = self.directives.iter().any(|own| is_word(own));
        // Hygge's compiler writes `.text:`, and means the directive.
        if after.starts_with(':') && !(is_directive && reference.has_free_names) {
            return Class::Label;
        }

        // Where names are free, only its place tells `.L1` from a directive.
        let is_name = reference.has_free_names
            && (!self.is_at_statement || is_assignment(after.trim_start_matches(BLANKS)));
        if reference.has_local_labels && looks_like_local_label(word) {
            Class::Label
        } else if word.starts_with(|first: char| first.is_ascii_digit()) {
            Class::Number
        } else if is_directive || word.starts_with('%') || MARKERS.contains(&word) {
            Class::Keyword
        } else if (reference.is_register)(word) {
            Class::Register
        } else if is_name {
            Class::Label
        } else if word.starts_with('.') {
            Class::Keyword
        } else if self.instructions.iter().any(|row| is_word(row.mnemonic)) {
            Class::Instruction
        } else {
            Class::Label
        }
    }
}

/// `1b` and `1f`, on a machine that has such labels.
pub fn is_local_label(kind: Kind, word: &str) -> bool {
    let has_them = kind
        .machine()
        .is_some_and(|machine| machine.reference.has_local_labels);
    has_them && looks_like_local_label(word)
}

fn looks_like_local_label(word: &str) -> bool {
    word.strip_suffix(['b', 'f'])
        .is_some_and(|digits| digits.parse::<u32>().is_ok())
}

fn comment_length(machine: &Description, text: &str) -> Option<usize> {
    let (opener, closer) = machine
        .comments
        .iter()
        .find(|(opener, _)| text.starts_with(opener))?;
    match text[opener.len()..].find(closer) {
        // A line end closes a comment without being part of it.
        Some(inside) => Some(opener.len() + inside + closer.trim().len()),
        None => Some(text.len()),
    }
}

/// A string that is not closed runs to the end of its line.
fn string_length(reference: &Reference, text: &str) -> Option<usize> {
    let quote = text.chars().next()?;
    if !reference.quotes.contains(quote) {
        return None;
    }
    let line = text[1..].lines().next().unwrap_or_default();
    let end = if reference.strings_are_greedy {
        line.rfind(quote)
    } else {
        unescaped(quote, line)
    };
    match end {
        Some(inside) => Some(inside + 2),
        None => Some(line.len() + 1),
    }
}

/// The place of the first such quote that has no backslash of its own.
fn unescaped(quote: char, line: &str) -> Option<usize> {
    let mut characters = line.char_indices();
    while let Some((place, character)) = characters.next() {
        if character == quote {
            return Some(place);
        }
        if character == '\\' {
            characters.next();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(kind: Kind, text: &str) -> String {
        let shown = words(kind, text)
            .into_iter()
            .map(|word| format!("{:?}<{}>", word.class, &text[word.span.range()]));
        Vec::from_iter(shown).join(" ")
    }

    #[test]
    fn a_name_is_one_word_in_every_dialect_of_rv32() {
        assert_eq!(
            classes(Kind::Rv32, ".L1: .loc 1; j .L1; call add@plt"),
            "Label<.L1> Keyword<.loc> Number<1> Instruction<j> Label<.L1> \
             Instruction<call> Label<add> Keyword<@plt>"
        );
        assert_eq!(
            classes(Kind::Rv32, ".text:\n$a$b: li a0, @f.size"),
            "Keyword<.text> Label<$a$b> Instruction<li> Register<a0> Label<@f.size>"
        );
    }

    #[test]
    fn each_language_has_its_own_words() {
        assert_eq!(
            classes(Kind::Lance, "int é a /* ü */ = 1; // x"),
            "Keyword<int> Name<a> Comment</* ü */> Number<1> Comment<// x>"
        );
        assert_eq!(
            classes(Kind::Upascal, "{c} WRITE('{')"),
            "Comment<{c}> Keyword<WRITE> String<'{'>"
        );
        assert_eq!(
            classes(Kind::Mace, "a: BT a /* x"),
            "Label<a> Instruction<BT> Label<a> Comment</* x>"
        );
        assert_eq!(
            classes(Kind::Rv32, r##"li a0, 1f "\"#" # x"##),
            r##"Instruction<li> Register<a0> Label<1f> String<"\"#"> Comment<# x>"##
        );
        assert_eq!(
            classes(Kind::Ucode, "WRT #\"a\";\"\n; é"),
            "Instruction<WRT> String<\"a\";\"> Comment<; é>"
        );
    }
}
