//! What the rest of Lancet knows of a language. Each language fills this in once, in its own folder.

use super::lance::Dialect;
use super::scanner::{self, Vocabulary};
use crate::ir;
use crate::machine::{Fault, Target};
use crate::source::sample::SampleLine;
use crate::source::{Declarations, Diagnostics, Listing, Source};

pub struct Description {
    pub name: &'static str,
    /// Those of its files, the usual one first.
    pub extensions: &'static [&'static str],
    /// Whether a line could well be of this language.
    pub looks_like: fn(&SampleLine<'_>) -> bool,
    /// Whether a file with this extension is sure not to be a compiler's output under a wrong name.
    pub is_never_assembly: fn(&str) -> bool,
    /// Whether one line that looks like it settles what a file is, even if it has errors.
    pub is_unmistakable: bool,
    /// The machine that it is compiled for, unless another is asked for.
    pub own_target: fn(Dialect) -> Target,
    pub machines: Machines,
    /// About the simplest valid program. It prints 1.
    pub trivial_program: &'static str,
    pub lexicon: Lexicon,
    /// Gives `None` if the syntax errors left no tree worth looking at.
    pub parse: fn(&Source, Dialect, &mut Diagnostics) -> Option<Box<dyn Tree>>,
    /// Whether unoptimised code must keep every variable in a place of its own, to the end.
    pub keeps_variables: bool,
    /// Puts a fault of the machine into the terms of the language.
    pub restate_fault: fn(Fault) -> Fault,
}

/// Which machines a language is compiled for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machines {
    /// Students' compilers differ in which they are for.
    Several,
    /// Students' compilers are all for its own, though Lancet's is for any.
    UsuallyOwn,
    OnlyOwn,
}

/// A program that has been parsed.
pub trait Tree {
    /// What `--emit ast` prints.
    fn outline(&self, source: &Source) -> Listing;

    fn lower(&self, source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Lowered;
}

pub enum Lowered {
    Ir(Box<ir::Program>),
    /// For a language that the IR cannot express.
    Checked(Box<dyn OwnBackEnd>),
}

/// A checked program that makes its own assembly.
pub trait OwnBackEnd {
    fn declarations(&self, source: &Source) -> Declarations;

    /// What `--emit symbols` prints.
    fn symbol_table(&self, source: &Source) -> Listing;

    fn assembly(&self, source: &Source, is_optimised: bool) -> Listing;
}

/// What can be done with a language's tokens, without knowing their type.
pub struct Lexicon {
    /// What `--emit tokens` prints.
    pub print_tokens: fn(&Source, &mut Diagnostics) -> Listing,
    pub keywords: fn() -> Vec<&'static str>,
    pub split: fn(&str) -> Vec<Piece>,
}

impl Lexicon {
    pub const fn of<Token: Vocabulary>() -> Self {
        Self {
            print_tokens: scanner::print_tokens::<Token>,
            keywords: || Token::KEYWORDS.to_vec(),
            split: split::<Token>,
        }
    }
}

/// A token, or some text that is none, as a highlighter sees it.
pub struct Piece {
    pub range: std::ops::Range<usize>,
    pub is_token: bool,
    pub is_name: bool,
}

fn split<Token: Vocabulary>(text: &str) -> Vec<Piece> {
    let name = Token::spelled("name");
    let mut pieces = Vec::new();
    for (token, range) in Token::lexer(text).spanned() {
        pieces.push(Piece {
            range,
            is_token: token.is_ok(),
            is_name: token.ok() == name,
        });
    }
    pieces
}
