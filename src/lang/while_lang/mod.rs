//! While, the language of Bristol's course. It has the same files as LanCE, and goes through the
//! same IR. It is the smallest of the languages, and so the one to read first.

mod check;
mod description;
mod habits;
mod layout;
mod lower;
mod tokens;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/lang/while_lang/grammar.rs"
);

pub use description::DESCRIPTION;
pub use lower::lower;
pub use tokens::Token;

use self::check::Checker;
use super::recovery::{self, Recovered};
use crate::source::{Diagnostics, Source};

pub type Tree = Recovered<tree::Block>;

/// Gives `None` if the syntax errors left no tree worth looking at.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Tree> {
    recovery::parse(source, diagnostics, |tokens| {
        let mut checker = Checker::new(source);
        let tree = grammar::ProgramParser::new().parse(&mut checker, tokens);
        (tree, checker.finish())
    })
}
