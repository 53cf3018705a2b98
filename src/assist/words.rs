//! Sorts the words of a text into the classes that are highlighted. Signs and mistakes are passed
//! over.

use crate::lang::description::Lexicon;
use crate::machine::Description;
use crate::machine::description::{InstructionRow, Reference};
use crate::pipeline::{Form, Kind};
use crate::source::Span;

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

/// Whether a word of assembly is a label that is being defined.
pub fn defines_label(word: Word, text: &str) -> bool {
    word.class == Class::Label
        && text[word.span.end()..]
            .trim_start_matches([' ', '\t'])
            .starts_with(':')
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

/// One scanner serves every machine, guided by the machine's description.
fn assembly_words(machine: &Description, text: &str) -> Vec<Word> {
    let instructions = (machine.reference.instructions)();
    let mut words = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let rest = &text[start..];
        match first_word(rest, machine, &instructions) {
            Some((class, length)) => {
                let span = (start..start + length).into();
                words.push(Word { span, class });
                start += length;
            }
            // Pass over one character, which may be several bytes.
            None => start += rest.ceil_char_boundary(1),
        }
    }
    words
}

/// The class and the length of the word that a text starts with, if it starts with one.
fn first_word(
    text: &str,
    machine: &Description,
    instructions: &[InstructionRow],
) -> Option<(Class, usize)> {
    if let Some(length) = comment_length(machine, text) {
        return Some((Class::Comment, length));
    }
    if let Some(length) = string_length(&machine.reference, text) {
        return Some((Class::String, length));
    }

    let ends_word = |next: char| !next.is_ascii_alphanumeric() && !"_.%".contains(next);
    let length = text.find(ends_word).unwrap_or(text.len());
    if length == 0 {
        return None;
    }
    let class = if text[length..].starts_with(':') {
        Class::Label
    } else {
        class_of(&text[..length], &machine.reference, instructions)
    };
    Some((class, length))
}

fn class_of(word: &str, reference: &Reference, instructions: &[InstructionRow]) -> Class {
    let is_directive = reference
        .directives
        .iter()
        .any(|own| own.eq_ignore_ascii_case(word));
    if reference.has_local_labels && looks_like_local_label(word) {
        Class::Label
    } else if word.starts_with(|first: char| first.is_ascii_digit()) {
        Class::Number
    } else if is_directive || word.starts_with(['.', '%']) {
        Class::Keyword
    } else if (reference.is_register)(word) {
        Class::Register
    } else if instructions
        .iter()
        .any(|row| row.mnemonic.eq_ignore_ascii_case(word))
    {
        Class::Instruction
    } else {
        Class::Label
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
