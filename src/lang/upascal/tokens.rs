//! The tokens of uPascal. Their names are the course's, without its `MP_`.

use logos::Logos;

use crate::lang::habits::Habit;
use crate::lang::scanner::{Vocabulary, unclosed};
use crate::source::{Diagnostic, Span};

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0b\x0c]+")]
#[logos(skip r"\{[^}]*\}")]
pub enum Token {
    #[regex("([A-Za-z]|_[A-Za-z0-9])(_?[A-Za-z0-9])*", priority = 2)] Identifier,
    #[regex("[0-9]+")] IntegerLit,
    #[regex(r"[0-9]+\.[0-9]+")] FixedLit,
    #[regex(r"[0-9]+(\.[0-9]+)?[eE][+-]?[0-9]+")] FloatLit,
    #[regex(r"'([^'\n]|'')*'")] StringLit,

    #[token("and", ignore(case))] And,
    #[token("begin", ignore(case))] Begin,
    #[token("boolean", ignore(case))] Boolean,
    #[token("div", ignore(case))] Div,
    #[token("do", ignore(case))] Do,
    #[token("downto", ignore(case))] Downto,
    #[token("else", ignore(case))] Else,
    #[token("end", ignore(case))] End,
    #[token("false", ignore(case))] False,
    #[token("fixed", ignore(case))] Fixed,
    #[token("float", ignore(case))] Float,
    #[token("for", ignore(case))] For,
    #[token("function", ignore(case))] Function,
    #[token("if", ignore(case))] If,
    #[token("integer", ignore(case))] Integer,
    #[token("mod", ignore(case))] Mod,
    #[token("not", ignore(case))] Not,
    #[token("or", ignore(case))] Or,
    #[token("procedure", ignore(case))] Procedure,
    #[token("program", ignore(case))] Program,
    #[token("read", ignore(case))] Read,
    #[token("repeat", ignore(case))] Repeat,
    #[token("string", ignore(case))] String,
    #[token("then", ignore(case))] Then,
    #[token("to", ignore(case))] To,
    #[token("true", ignore(case))] True,
    #[token("type", ignore(case))] Type,
    #[token("until", ignore(case))] Until,
    #[token("var", ignore(case))] Var,
    #[token("while", ignore(case))] While,
    #[token("write", ignore(case))] Write,
    #[token("writeln", ignore(case))] Writeln,

    #[token(":=")] Assign,
    #[token(":")] Colon,
    #[token(";")] Scolon,
    #[token(",")] Comma,
    #[token(".")] Period,
    #[token("(")] Lparen,
    #[token(")")] Rparen,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Times,
    #[token("/")] FloatDivide,
    #[token("=")] Equal,
    #[token("<>")] Nequal,
    #[token("<")] Lthan,
    #[token("<=")] Lequal,
    #[token(">")] Gthan,
    #[token(">=")] Gequal,

    // The grammar has none of these. They are tokens so that `mistake` can explain them.
    #[regex(r"'([^'\n]|'')*")] RunString,
    #[regex(r"\{[^}]*")] RunComment,
    #[regex("[A-Za-z_][A-Za-z0-9_]*", priority = 1)] BadIdentifier,
    #[regex(r#""[^"\n]*""#)] DoubleQuoted,
}

impl Vocabulary for Token {
    const SUMMARIES: &[(&str, &str)] = &[
        ("if", "a statement"),
        ("not", "an expression"),
        ("*", "an operator"),
    ];
    const KEYWORDS: &[&str] = &[
        "and",
        "begin",
        "boolean",
        "div",
        "do",
        "downto",
        "else",
        "end",
        "false",
        "fixed",
        "float",
        "for",
        "function",
        "if",
        "integer",
        "mod",
        "not",
        "or",
        "procedure",
        "program",
        "read",
        "repeat",
        "string",
        "then",
        "to",
        "true",
        "type",
        "until",
        "var",
        "while",
        "write",
        "writeln",
    ];
    const BLOCKS: &[(&str, &str)] = &[("begin", "end"), ("repeat", "until")];
    const COMMENTS: &[(&str, &str)] = &[("{", "}")];
    const HABITS: &[Habit] = super::habits::HABITS;
    const STRAY: Self = Self::RunComment;
    const END: Option<&str> = Some("MP_EOF");

    fn mistake(self, span: Span) -> Option<Diagnostic> {
        let error = match self {
            Self::RunString => unclosed(span, "string", "'"),
            Self::RunComment => unclosed(span, "comment", "}"),
            Self::BadIdentifier => Diagnostic::error(
                span,
                "in a name, each `_` must be followed by a letter or a digit",
            )
            .with_help("remove the spare `_`, wherever the name is written"),
            Self::DoubleQuoted => Diagnostic::error(span, "a string is written between `'` marks"),
            _ => return None,
        };
        Some(error)
    }

    /// `FloatDivide` is `MP_FLOAT_DIVIDE`.
    fn name(self) -> String {
        let mut name = "MP".to_owned();
        for letter in format!("{self:?}").chars() {
            if letter.is_ascii_uppercase() {
                name.push('_');
            }
            name.push(letter.to_ascii_uppercase());
        }
        name
    }
}
