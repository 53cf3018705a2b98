//! The tokens of LanCE.
//!
//! A keyword or a sign is a token just by being written, in quotes, in a rule of `grammar.lalrpop`.
//! `build.rs` collects and numbers them. Only a token with a pattern, such as a number, is declared
//! here, on a line of its own so that `build.rs` can tell the grammar of it.

use logos::{Lexer, Logos};

use crate::lang::habits::Habit;
use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Span, block_comment};

// This has `SPELLINGS`, of every keyword and sign; `number_of`, which finds the index of one of
// those; `KEYWORDS`; and `LONGEST_SIGN`.
include!(concat!(env!("OUT_DIR"), "/lang/lance/quoted.rs"));

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", name_or_keyword)] Name,
    #[regex("[0-9]+")] Number,
    /// A keyword or a sign, by its index in `SPELLINGS`. They are not variants, since any change to
    /// this enum more than doubles the time of the next build.
    #[regex("[[:punct:]&&[^_]]", longest_sign)] Quoted(u8),
    #[token("/*", block_comment)] UnclosedComment,
}

/// The keywords that are not reserved, and are only names to ACSE.
#[allow(non_upper_case_globals)]
impl Token {
    pub const For: Self = Self::Quoted(number_of(b"for").unwrap());
    pub const Break: Self = Self::Quoted(number_of(b"break").unwrap());
    pub const Continue: Self = Self::Quoted(number_of(b"continue").unwrap());
}

fn name_or_keyword(lexer: &mut Lexer<'_, Token>) -> Token {
    match number_of(lexer.slice().as_bytes()) {
        Some(number) => Token::Quoted(number),
        None => Token::Name,
    }
}

/// Reads the rest of a sign whose first character has been read: `<=` is one sign, and not two.
fn longest_sign(lexer: &mut Lexer<'_, Token>) -> Option<u8> {
    let text = &lexer.source().as_bytes()[lexer.span().start..];
    for length in (1..=LONGEST_SIGN.min(text.len())).rev() {
        if let Some(number) = number_of(&text[..length]) {
            lexer.bump(length - 1);
            return Some(number);
        }
    }
    None
}

/// What `--emit tokens` calls each sign. One that is not here is called `Sign`.
const SIGN_NAMES: &[(&str, &str)] = &[
    ("{", "LeftBrace"),
    ("}", "RightBrace"),
    ("[", "LeftBracket"),
    ("]", "RightBracket"),
    ("(", "LeftParen"),
    (")", "RightParen"),
    (";", "Semicolon"),
    (",", "Comma"),
    ("=", "Assign"),
    ("+", "Plus"),
    ("-", "Minus"),
    ("*", "Star"),
    ("/", "Slash"),
    ("%", "Percent"),
    ("&", "Ampersand"),
    ("|", "Bar"),
    ("^", "Caret"),
    ("!", "Not"),
    ("<<", "ShiftLeft"),
    (">>", "ShiftRight"),
    ("<", "Less"),
    ("<=", "LessOrEqual"),
    (">", "Greater"),
    (">=", "GreaterOrEqual"),
    ("==", "Equal"),
    ("!=", "NotEqual"),
    ("&&", "AndAnd"),
    ("||", "OrOr"),
];

impl Vocabulary for Token {
    const SUMMARIES: &[(&str, &str)] = &[
        ("if", "a statement"),
        ("!", "an expression"),
        ("*", "an operator"),
    ];
    const KEYWORDS: &[&str] = KEYWORDS;
    const BLOCKS: &[(&str, &str)] = &[("{", "}")];
    const COMMENTS: &[(&str, &str)] = &[("/*", "*/"), ("//", "\n")];
    const HABITS: &[Habit] = super::habits::HABITS;
    const STRAY: Self = Self::UnclosedComment;

    fn name(self) -> String {
        let Self::Quoted(number) = self else {
            return format!("{self:?}");
        };
        let spelling = SPELLINGS[usize::from(number)];
        if KEYWORDS.contains(&spelling) {
            return spelling[..1].to_uppercase() + &spelling[1..];
        }
        match SIGN_NAMES.iter().find(|&&(sign, _)| sign == spelling) {
            Some(&(_, name)) => name.to_owned(),
            None => "Sign".to_owned(),
        }
    }

    fn mistake(self, span: Span) -> Option<Diagnostic> {
        if self != Self::UnclosedComment {
            return None;
        }
        let opener = Span::from(span.start()..span.start() + 2);
        let error = Diagnostic::error(span.after(), "the file ends inside a comment");
        let error = error.with_related(opener, "this `/*` has no `*/`");
        Some(error.with_help("end the comment with `*/`"))
    }
}
