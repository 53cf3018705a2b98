//! uPascal, the language of Montana State's course.
//!
//! It has routines, floats and strings, which the IR has not, and its course is about stack code.
//! So it does not go through the IR: `check` makes a `typed` tree, and `lower` turns that straight
//! into uCode. `symbols` describes the names of a typed tree to the user and the debugger.

mod check;
mod description;
mod habits;
mod layout;
mod lower;
mod surroundings;
mod symbols;
mod tokens;
mod tree;
mod typed;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/lang/upascal/grammar.rs"
);

pub use check::check;
pub use description::DESCRIPTION;
pub use lower::lower;
pub use tokens::Token;

use super::nesting::Nesting;
use super::recovery::{self, Recovered};
use crate::source::{Diagnostics, Source};

pub type Tree = Recovered<tree::Routine>;

/// Gives `None` if the syntax errors left no tree worth looking at.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Tree> {
    recovery::parse(source, diagnostics, |tokens| {
        let tree = grammar::ProgramParser::new().parse(&mut Nesting::default(), tokens);
        // The actions of this grammar report nothing. All the checking is left to `check`.
        (tree, Vec::new())
    })
}
