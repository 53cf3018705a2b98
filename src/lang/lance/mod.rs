//! LanCE, the language of ACSE. One grammar reads every dialect, and `check` refuses what the
//! chosen one lacks.
//!
//! To add a construct, give it a rule in `grammar.lalrpop`, a node in `tree` and an arm in `lower`.
//! `docs/extending.md` is the guide.

mod check;
mod declarations;
mod description;
mod habits;
mod layout;
mod lower;
mod names;
mod tokens;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/lang/lance/grammar.rs"
);

pub use check::Dialect;
pub use description::DESCRIPTION;
pub use lower::lower;
pub use tokens::Token;

use self::check::Checker;
use super::recovery::{self, Recovered};
use crate::source::{Diagnostics, Source};

pub type Tree = Recovered<tree::Block>;

/// Gives `None` if the syntax errors left no tree worth looking at.
pub fn parse(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Tree> {
    recovery::parse(source, diagnostics, |tokens| {
        let mut checker = Checker::new(source, dialect);
        let result = grammar::ProgramParser::new().parse(&mut checker, tokens);
        (result, checker.finish())
    })
}
