//! Sorts the words of a text into the classes that are highlighted. Signs and mistakes are passed over.

use super::reference;
use crate::lang::scanner::Vocabulary;
use crate::lang::{lance, upascal, while_lang};
use crate::pipeline::Kind;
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
    match kind {
        Kind::Lance => source_words::<lance::Token>(text),
        Kind::While => source_words::<while_lang::Token>(text),
        Kind::Upascal => source_words::<upascal::Token>(text),
        _ => assembly_words(kind, text),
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
fn source_words<Token: Vocabulary>(text: &str) -> Vec<Word> {
    let (mut words, mut previous_end, name) = (Vec::new(), 0, Token::spelled("name"));
    for (token, range) in Token::lexer(text)
        .spanned()
        .chain([(Err(()), text.len()..text.len())])
    {
        // The lexer skips only white space and comments.
        let skipped = &text[previous_end..range.start];
        if !skipped.trim().is_empty() {
            let span = (range.start - skipped.trim_start().len()
                ..previous_end + skipped.trim_end().len())
                .into();
            words.push(Word {
                span,
                class: Class::Comment,
            });
        }
        previous_end = range.end;
        let class = match text.as_bytes().get(range.start) {
            _ if token.is_err() => continue,
            _ if token.ok() == name => Class::Name,
            Some(b'0'..=b'9') => Class::Number,
            Some(b'\'') => Class::String,
            Some(first) if first.is_ascii_alphabetic() => Class::Keyword,
            _ => continue,
        };
        words.push(Word {
            span: range.into(),
            class,
        });
    }
    words
}

fn assembly_words(kind: Kind, text: &str) -> Vec<Word> {
    let instructions = reference::instructions(kind);
    let class_of = |word: &str, rest: &str| match word {
        _ if rest.starts_with(':') => Class::Label,
        _ if word.starts_with(|first: char| first.is_ascii_digit())
            && !is_local_label(kind, word) =>
        {
            Class::Number
        }
        _ if word.starts_with(['.', '%'])
            || (kind == Kind::Jouette && word.eq_ignore_ascii_case("DATA")) =>
        {
            Class::Keyword
        }
        _ if reference::is_register(kind, word) => Class::Register,
        _ if instructions
            .iter()
            .any(|each| each.mnemonic.eq_ignore_ascii_case(word)) =>
        {
            Class::Instruction
        }
        _ => Class::Label,
    };
    let (mut words, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let rest = &text[start..];
        let word_length = rest
            .find(|next: char| !next.is_ascii_alphanumeric() && !"_.%".contains(next))
            .unwrap_or(rest.len());
        let (class, length) = match (comment_length(kind, rest), string_length(kind, rest)) {
            (Some(length), _) => (Some(Class::Comment), length),
            (_, Some(length)) => (Some(Class::String), length),
            _ if word_length > 0 => (
                Some(class_of(&rest[..word_length], &rest[word_length..])),
                word_length,
            ),
            _ => (None, rest.ceil_char_boundary(1)),
        };
        words.extend(class.map(|class| Word {
            span: (start..start + length).into(),
            class,
        }));
        start += length;
    }
    words
}

/// RV32's `1b` and `1f`.
pub fn is_local_label(kind: Kind, word: &str) -> bool {
    kind == Kind::Rv32
        && word
            .strip_suffix(['b', 'f'])
            .is_some_and(|digits| digits.parse::<u32>().is_ok())
}

fn comment_length(kind: Kind, text: &str) -> Option<usize> {
    let marks: &[(&str, &str)] = match kind {
        Kind::Mace => &[("/*", "*/")],
        Kind::Rv32 => &[("/*", "*/"), ("#", "\n"), ("//", "\n")],
        _ => &[(";", "\n")],
    };
    let (opener, closer) = marks.iter().find(|(opener, _)| text.starts_with(opener))?;
    Some(
        text[opener.len()..]
            .find(closer)
            .map_or(text.len(), |at| opener.len() + at + closer.trim().len()),
    )
}

fn string_length(kind: Kind, text: &str) -> Option<usize> {
    let quote = text
        .chars()
        .next()
        .filter(|&first| first == '"' || (first == '\'' && kind == Kind::Rv32))?;
    let line = text[1..].lines().next().unwrap_or_default();
    let mut is_escaped = false;
    let is_end = |next: char| {
        let was_escaped = is_escaped;
        is_escaped = next == '\\' && !was_escaped;
        next == quote && !was_escaped
    };
    // A string of uCode runs to the last quote on its line.
    let end = if kind == Kind::Ucode {
        line.rfind(quote)
    } else {
        line.find(is_end)
    };
    Some(end.map_or(line.len() + 1, |end| end + 2))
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
