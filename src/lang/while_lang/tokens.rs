//! The tokens of While.

use logos::Logos;

use crate::lang::habits::Habit;
use crate::lang::scanner::{Vocabulary, unclosed};
use crate::source::{Diagnostic, Span};

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c]+")]
#[logos(skip r"\{[^}]*\}")]
pub enum Token {
    #[regex("[A-Za-z][A-Za-z0-9_]*")] Name,
    #[regex("[0-9]+")] Number,
    #[regex(r"'([^'\n]|'')*'")] String,

    #[token("do")] Do,
    #[token("else")] Else,
    #[token("false")] False,
    #[token("if")] If,
    #[token("read")] Read,
    #[token("skip")] Skip,
    #[token("then")] Then,
    #[token("true")] True,
    #[token("while")] While,
    #[token("write")] Write,
    #[token("writeln")] Writeln,

    #[token(":=")] Assign,
    #[token(";")] Semicolon,
    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("=")] Equal,
    #[token("<=")] LessOrEqual,
    #[token("&")] And,
    #[token("!")] Not,

    // The grammar has none of these. They are tokens so that `mistake` can explain them.
    #[regex(r"'([^'\n]|'')*")] UnclosedString,
    #[regex(r"\{[^}]*")] UnclosedComment,
    #[regex("<|>|>=|!=|<>|==")] OtherComparison,
    #[regex(r"/|%|\|\|?")] OtherOperator,
}

impl Vocabulary for Token {
    const SUMMARIES: &[(&str, &str)] = &[
        ("if", "a statement"),
        ("true", "a condition"),
        ("Number", "an expression"),
    ];
    const KEYWORDS: &[&str] = &[
        "do", "else", "false", "if", "read", "skip", "then", "true", "while", "write", "writeln",
    ];
    const BLOCKS: &[(&str, &str)] = &[("(", ")")];
    const COMMENTS: &[(&str, &str)] = &[("{", "}")];
    const HABITS: &[Habit] = super::habits::HABITS;
    const STRAY: Self = Self::UnclosedComment;

    fn mistake(self, span: Span) -> Option<Diagnostic> {
        let error = match self {
            Self::UnclosedString => unclosed(span, "string", "'"),
            Self::UnclosedComment => unclosed(span, "comment", "}"),
            Self::OtherComparison => missing_operator(
                span,
                "it compares only with `=` and `<=`; for `a < b`, write `!(b <= a)`",
            ),
            Self::OtherOperator => missing_operator(
                span,
                "it has only `+`, `-` and `*` for numbers, and `&` and `!` for conditions",
            ),
            _ => return None,
        };
        Some(error)
    }
}

fn missing_operator(span: Span, help: &str) -> Diagnostic {
    Diagnostic::error(span, "While does not have this operator").with_help(help)
}
