//! A program's real syntax tree and its tokens, in one form for every language.
//!
//! The tree comes from the language's own parser, by way of `#[derive(Serialize)]`, as that of
//! `--emit ast` does. So a construct that is added to a language can be shrunk with no new code
//! here.

mod constants;
mod ingredients;
mod spelling;

use std::ops::Range;

pub use constants::operator_spelled;
pub use ingredients::{Ingredients, is_construct, is_number_class, is_pressure};
use serde_json::Value;
pub use spelling::is_token_pair;

use super::generate::Language;
use crate::lang::lance::Dialect;
use crate::lang::scanner::{Vocabulary, scan};
use crate::lang::{self, lance, upascal, while_lang};
use crate::source::{Diagnostics, Encoding, Source};

/// The fields, and kinds of node, that hold statements. The program itself has the empty name.
const ROLES_OF_STATEMENTS: [&str; 8] = [
    "",
    "body",
    "otherwise",
    "Group",
    "Compound",
    "start",
    "step",
    "routines",
];
/// Anything deeper is taken as one piece, so that walking the tree needs little stack.
const DEEPEST: usize = 100;

pub struct Syntax<'a> {
    pub text: &'a str,
    pub language: Language,
    pub tokens: Vec<Token>,
    pub root: Piece,
}

pub struct Token {
    pub span: Range<usize>,
    pub class: TokenClass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    Name,
    Number,
    String,
    Symbol,
}

/// A node of the tree.
pub struct Piece {
    /// The name of the node's variant, such as `While`.
    pub kind: String,
    /// The field of its parent that holds it, such as `condition`.
    pub role: String,
    pub sort: Sort,
    pub span: Range<usize>,
    pub children: Vec<Piece>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Statement,
    Expression,
    /// A name, a literal or an operator.
    Word,
}

impl<'a> Syntax<'a> {
    /// Gives `None` if there is a syntax error, or the text has line ends other than LF.
    pub fn parse(text: &'a str, language: Language, dialect: Dialect) -> Option<Self> {
        let source = Source::new("", text)
            .ok()
            .filter(|source| source.text() == text)?;
        let errors = &mut Diagnostics::default();
        let children =
            lang::with_room_to_nest(text, || pieces_of(&source, language, dialect, errors))?;
        if errors.has_errors() {
            return None;
        }
        let mut syntax = Self::of_tokens(text, language);
        syntax.root.children = children;
        for child in &mut syntax.root.children {
            child.trim(text);
        }
        Some(syntax)
    }

    /// The tokens alone, with an empty tree. The text must have no line ends but LF.
    pub fn of_tokens(text: &'a str, language: Language) -> Self {
        let source = Source::from_text(String::new(), text.to_owned(), Encoding::default());
        let root = Piece {
            kind: String::new(),
            role: String::new(),
            sort: Sort::Word,
            span: 0..text.len(),
            children: Vec::new(),
        };
        Self {
            text,
            language,
            tokens: tokens_of(&source, language),
            root,
        }
    }

    pub fn slice(&self, span: &Range<usize>) -> &'a str {
        &self.text[span.clone()]
    }

    /// The tokens that lie within a span.
    pub fn tokens_in(&self, span: &Range<usize>) -> &[Token] {
        let first = self
            .tokens
            .partition_point(|token| token.span.start < span.start);
        let end = self
            .tokens
            .partition_point(|token| token.span.end <= span.end);
        &self.tokens[first..end.max(first)]
    }

    pub fn token_after(&self, offset: usize) -> Option<&Token> {
        self.tokens_in(&(offset..self.text.len())).first()
    }

    pub fn token_before(&self, offset: usize) -> Option<&Token> {
        self.tokens_in(&(0..offset)).last()
    }

    /// A token's text, in lower case if the language does not care.
    pub fn word(&self, token: &Token) -> String {
        let text = self.slice(&token.span);
        if self.language == Language::Upascal {
            text.to_lowercase()
        } else {
            text.to_owned()
        }
    }
}

impl Piece {
    /// This piece and all that are inside it, each before its children.
    pub fn all(&self) -> Vec<&Piece> {
        let mut all = Vec::new();
        let mut waiting = vec![self];
        while let Some(piece) = waiting.pop() {
            all.push(piece);
            waiting.extend(piece.children.iter().rev());
        }
        all
    }

    /// A statement that ends with an empty one reaches up to the next token.
    fn trim(&mut self, text: &str) {
        self.span.end = self.span.start + text[self.span.clone()].trim_end().len();
        for child in &mut self.children {
            child.trim(text);
        }
    }

    pub fn contains(&self, span: &Range<usize>) -> bool {
        self.span.start <= span.start && span.end <= self.span.end
    }

    /// The children that are expressions.
    pub fn operands(&self) -> Vec<&Piece> {
        self.children
            .iter()
            .filter(|child| child.sort == Sort::Expression)
            .collect()
    }

    /// The runs of statements that are its children, such as the two branches of an `if`.
    pub fn statement_lists(&self) -> Vec<&[Piece]> {
        let runs = self
            .children
            .chunk_by(|first, second| first.role == second.role);
        runs.filter(|run| run[0].sort == Sort::Statement).collect()
    }

    pub fn is_output(&self) -> bool {
        self.sort == Sort::Statement && self.kind.starts_with("Write")
    }
}

/// Parses a program, and gives its outermost pieces.
fn pieces_of(
    source: &Source,
    language: Language,
    dialect: Dialect,
    errors: &mut Diagnostics,
) -> Option<Vec<Piece>> {
    let tree = match language {
        Language::Lance => serde_json::to_value(lance::parse(source, dialect, errors)?.tree),
        Language::While => serde_json::to_value(while_lang::parse(source, errors)?.tree),
        Language::Upascal => serde_json::to_value(upascal::parse(source, errors)?.tree),
    };
    let mut pieces = Vec::new();
    collect_pieces(&tree.ok()?, "", 0, &mut pieces);
    Some(pieces)
}

fn tokens_of(source: &Source, language: Language) -> Vec<Token> {
    match language {
        Language::Lance => scan_all::<lance::Token>(source),
        Language::While => scan_all::<while_lang::Token>(source),
        Language::Upascal => scan_all::<upascal::Token>(source),
    }
}

pub fn keywords_of(language: Language) -> &'static [&'static str] {
    match language {
        Language::Lance => lance::Token::KEYWORDS,
        Language::While => while_lang::Token::KEYWORDS,
        Language::Upascal => upascal::Token::KEYWORDS,
    }
}

fn scan_all<T: Vocabulary>(source: &Source) -> Vec<Token> {
    let name = T::spelled("x");
    let mut tokens = Vec::new();
    for lexeme in scan::<T>(source, &mut Diagnostics::default()) {
        let class = match source.slice(lexeme.span).as_bytes().first() {
            _ if Some(lexeme.token) == name => TokenClass::Name,
            Some(b'0'..=b'9') => TokenClass::Number,
            Some(b'\'') => TokenClass::String,
            Some(first) if first.is_ascii_alphabetic() => TokenClass::Keyword,
            _ => TokenClass::Symbol,
        };
        tokens.push(Token {
            span: lexeme.span.range(),
            class,
        });
    }
    tokens
}

/// Adds the outermost parts of a value that know where they are in the text.
fn collect_pieces(value: &Value, role: &str, depth: usize, pieces: &mut Vec<Piece>) {
    match value {
        Value::Array(items) => {
            for item in items {
                collect_pieces(item, role, depth, pieces);
            }
        }
        Value::Object(fields) if fields.contains_key("@span") || fields.contains_key("@text") => {
            if let Some(piece) = piece_of(value, role, depth) {
                pieces.push(piece);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                collect_pieces(field, name, depth, pieces);
            }
        }
        _ => {}
    }
}

/// Gives `None` for an empty statement, which has no text.
fn piece_of(node: &Value, role: &str, depth: usize) -> Option<Piece> {
    let ends = node.get("@span").or(node.get("@text"))?;
    let span = ends[0].as_u64()? as usize..ends[1].as_u64()? as usize;
    let mut piece = Piece {
        kind: String::new(),
        role: role.to_owned(),
        sort: Sort::Word,
        span,
        children: Vec::new(),
    };
    if role != "operator"
        && let Some(content) = node.get("@kind")
    {
        piece.sort = if ROLES_OF_STATEMENTS.contains(&role) {
            Sort::Statement
        } else {
            Sort::Expression
        };
        piece.kind = match content {
            Value::String(variant) => variant.clone(),
            Value::Object(fields) if fields.len() == 1 => fields.keys().next()?.clone(),
            _ => "Routine".to_owned(),
        };
        if depth < DEEPEST {
            collect_pieces(content, role, depth + 1, &mut piece.children);
        }
        piece.children.sort_by_key(|child| child.span.start);
    }
    if piece.span.is_empty() {
        None
    } else {
        Some(piece)
    }
}
