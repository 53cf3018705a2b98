//! The tokens of LanCE.

use logos::Logos;

use crate::lang::scanner::Vocabulary;
use crate::source::{Diagnostic, Span, block_comment};

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Name,
    #[regex("[0-9]+")] Number,

    #[token("break")] Break,
    #[token("continue")] Continue,
    #[token("do")] Do,
    #[token("else")] Else,
    #[token("for")] For,
    #[token("if")] If,
    #[token("int")] Int,
    #[token("read")] Read,
    #[token("return")] Return,
    #[token("while")] While,
    #[token("write")] Write,

    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token(";")] Semicolon,
    #[token(",")] Comma,
    #[token("=")] Assign,

    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("&")] Ampersand,
    #[token("|")] Bar,
    #[token("^")] Caret,
    #[token("!")] Not,
    #[token("<<")] ShiftLeft,
    #[token(">>")] ShiftRight,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("&&")] AndAnd,
    #[token("||")] OrOr,

    #[token("/*", block_comment)] UnclosedComment,
}

impl Vocabulary for Token {
    const SUMMARIES: &[(&str, &str)] = &[
        ("if", "a statement"),
        ("!", "an expression"),
        ("*", "an operator"),
    ];
    const KEYWORDS: &[&str] = &[
        "do", "else", "for", "if", "int", "read", "return", "while", "write", "break", "continue",
    ];

    fn mistake(self, span: Span) -> Option<Diagnostic> {
        (self == Self::UnclosedComment).then(|| {
            Diagnostic::error(span.after(), "the file ends inside a comment").with_related(
                Span::from(span.start()..span.start() + 2),
                "this `/*` has no `*/`",
            )
        })
    }

    fn advice(around: [&str; 3]) -> Option<&'static str> {
        Some(match around {
            [_, "+" | "-", "+" | "-"] | ["+", "+", _] => {
                "LanCE has no `++` or `--`; write `a = a + 1`"
            }
            [_, "+" | "-" | "*" | "/", "="] => {
                "LanCE has no operators such as `+=`; write `a = a + b`"
            }
            ["0", hexadecimal, _] if hexadecimal.starts_with(['x', 'X']) => {
                "numbers are written in decimal only"
            }
            ["return", ..] => "`return` takes no value, and ends with `;`",
            [";" | "{" | "}", "{", _] => {
                "braces can only enclose the body of `if`, `else` or a loop"
            }
            _ => return None,
        })
    }
}
