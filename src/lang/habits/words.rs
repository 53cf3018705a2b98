//! Splits a text into words as C, Java or Python would, whatever language it is meant to be in.
//!
//! To While's own scanner `"a b" != 1.5` is mostly stray characters. Here it is three words.

use crate::lang::scanner::Vocabulary;
use crate::source::{Source, Span};

/// A string or a foreign comment that is longer than this is not recognised, so that looking for
/// its end cannot take long.
const LONGEST_WORD: usize = 2000;

/// The longer come first.
const LONG_SIGNS: [&str; 31] = [
    "#include", "#define", "===", "!==", "<<=", ">>=", "==", "!=", "<>", "<=", ">=", "=<", "=>",
    ":=", "&&", "||", "<<", ">>", "++", "--", "**", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "->", "..",
];
const BRACKETS: [(&str, &str); 4] = [("(", ")"), ("[", "]"), ("{", "}"), ("begin", "end")];
const FOREIGN_COMMENTS: [(&str, &str); 4] = [("//", "\n"), ("#", "\n"), ("/*", "*/"), ("(*", "*)")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Name,
    /// One of the language's own.
    Keyword,
    Number,
    Fraction,
    Hexadecimal,
    /// A string between `'` marks.
    Single,
    /// A string between `"` marks, or curly ones of either kind.
    Double,
    /// A comment of another language. The language's own are left out.
    Comment,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
    pub class: Class,
    /// For an opening bracket, the index of its closer.
    pub closer: Option<usize>,
}

impl Word<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_closer(&self) -> bool {
        BRACKETS.iter().any(|(_, closer)| self.is(closer))
    }
}

pub struct Words<'a> {
    pub source: &'a Source,
    pub all: Vec<Word<'a>>,
}

impl<'a> Words<'a> {
    pub fn of<T: Vocabulary>(source: &'a Source) -> Self {
        let mut words = Self {
            source,
            all: Vec::new(),
        };
        let name_token = T::spelled("name");
        let mut rest = source.text().trim_start();
        while !rest.is_empty() {
            let own_comment = own_comment_length::<T>(rest);
            let length = match own_comment {
                Some(length) if !words.may_start_block(&rest[..length]) => length,
                _ => {
                    let (mut class, length) = first_word(rest);
                    let text = &rest[..length];
                    let is_reserved = T::KEYWORDS
                        .iter()
                        .any(|word| text.eq_ignore_ascii_case(word));
                    if is_reserved && T::spelled(text) != name_token {
                        class = Class::Keyword;
                    }
                    words.push(text, class);
                    length
                }
            };
            rest = rest[length..].trim_start();
        }
        words.pair_brackets();
        words
    }

    /// Whether there is such a word, and it is spelt so.
    pub fn is(&self, index: usize, text: &str) -> bool {
        self.all.get(index).is_some_and(|word| word.is(text))
    }

    /// The index of the first word that does not end before an offset.
    pub fn index_at(&self, offset: usize) -> usize {
        self.all.partition_point(|word| word.span.end() <= offset)
    }

    pub fn starts_line(&self, index: usize) -> bool {
        let line = |index: usize| self.source.line_number(self.all[index].span);
        index == 0 || line(index - 1) < line(index)
    }

    /// The index after a word, or after its closer if it has one.
    pub fn after(&self, index: usize) -> usize {
        self.all[index].closer.unwrap_or(index) + 1
    }

    fn push(&mut self, text: &'a str, class: Class) {
        self.all.push(Word {
            text,
            span: self.source.span_of(text),
            class,
            closer: None,
        });
    }

    /// The `{ }` of a block from C is a comment to While and uPascal. It is read as a block if it
    /// has statements in it, and follows the head of a statement.
    fn may_start_block(&self, comment: &str) -> bool {
        let Some(last) = self.all.last() else {
            return false;
        };
        let line = self.source.line_span(self.source.line_number(last.span));
        let mut on_line = self.all.iter().rev().take(40);
        let has_head = on_line.any(|word| {
            word.span.start() >= line.start()
                && word.is_any(&["if", "while", "for", "else", "then", "do", "main"])
        });
        let is_head_open = has_head && !last.is_any(&[";", "begin", "("]);
        is_head_open && looks_like_block(comment)
    }

    fn pair_brackets(&mut self) {
        let mut open: Vec<(usize, &str)> = Vec::new();
        for index in 0..self.all.len() {
            let word = self.all[index];
            if let Some((_, closer)) = BRACKETS.iter().find(|(opener, _)| word.is(opener)) {
                open.push((index, closer));
            } else if let Some((opener, _)) = open.pop_if(|(_, closer)| word.is(closer)) {
                self.all[opener].closer = Some(index);
            }
        }
    }
}

/// Whether a comment is between braces, and has what look like statements in it.
pub fn looks_like_block(comment: &str) -> bool {
    let signs = [":=", "write(", "writeln(", "read(", ";\n", "skip"];
    comment.starts_with('{') && signs.iter().any(|sign| comment.contains(sign))
}

fn own_comment_length<T: Vocabulary>(text: &str) -> Option<usize> {
    let (opener, closer) = T::COMMENTS.iter().find(|pair| text.starts_with(pair.0))?;
    match text[opener.len()..].find(closer) {
        Some(offset) => Some(opener.len() + offset + closer.len()),
        None => Some(text.len()),
    }
}

/// The class and the length of the word that a text starts with.
fn first_word(text: &str) -> (Class, usize) {
    let text = &text[..text.floor_char_boundary(LONGEST_WORD)];
    if let Some(sign) = LONG_SIGNS.iter().find(|sign| text.starts_with(**sign)) {
        return (Class::Sign, sign.len());
    }
    if let Some(length) = foreign_comment_length(text) {
        return (Class::Comment, length);
    }
    if let Some(string) = string(text) {
        return string;
    }
    if let Some(number) = number(text) {
        return number;
    }
    match run_of(text, |letter| {
        letter.is_ascii_alphanumeric() || letter == '_'
    }) {
        0 => (Class::Sign, text.ceil_char_boundary(1)),
        length => (Class::Name, length),
    }
}

fn foreign_comment_length(text: &str) -> Option<usize> {
    let (opener, closer) = FOREIGN_COMMENTS
        .iter()
        .find(|pair| text.starts_with(pair.0))?;
    let offset = text[opener.len()..].find(closer);
    match *closer {
        "\n" => Some(offset.map_or(text.len(), |offset| opener.len() + offset)),
        _ => Some(opener.len() + offset? + closer.len()),
    }
}

fn string(text: &str) -> Option<(Class, usize)> {
    let opener = text.chars().next()?;
    let closers: &[char] = match opener {
        '\'' => &['\''],
        '"' | '“' | '”' => &['"', '”'],
        '‘' | '’' | '`' => &['’', '`', '\''],
        _ => return None,
    };
    let class = if opener == '\'' {
        Class::Single
    } else {
        Class::Double
    };

    let mut rest = &text.lines().next()?[opener.len_utf8()..];
    let line_length = opener.len_utf8() + rest.len();
    loop {
        let (inside, after) = rest.split_once(closers)?;
        // The string goes on after `''`, after `\"`, and after the apostrophe of `it's`.
        let is_doubled = class == Class::Single && after.starts_with('\'');
        let is_apostrophe = inside.ends_with(char::is_alphabetic)
            && after.starts_with(char::is_alphabetic)
            && after.contains(closers);
        let is_escaped = inside.ends_with('\\') && !after.starts_with([')', ',', ';']);
        rest = if is_doubled { &after[1..] } else { after };
        if !is_doubled && !is_apostrophe && !is_escaped {
            return Some((class, line_length - rest.len()));
        }
    }
}

fn number(text: &str) -> Option<(Class, usize)> {
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        let length = run_of(digits, |digit| digit.is_ascii_hexdigit());
        return Some((Class::Hexadecimal, 2 + length));
    }
    let whole = run_of(text, |digit| digit.is_ascii_digit());
    let Some(after_point) = text[whole..].strip_prefix('.') else {
        return (whole > 0).then_some((Class::Number, whole));
    };
    match run_of(after_point, |digit| digit.is_ascii_digit()) {
        0 if whole == 0 => None,
        0 if after_point.starts_with('.') => Some((Class::Number, whole)),
        fraction => Some((Class::Fraction, whole + 1 + fraction)),
    }
}

/// The length of the run of characters of some kind with which a text starts.
fn run_of(text: &str, is_of_kind: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(is_of_kind).len()
}
