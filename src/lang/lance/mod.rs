//! LanCE, the language of ACSE. One grammar reads every dialect; `check` then refuses what the chosen one lacks.
//!
//! To add a construct, give it a token in `tokens`, a node in `tree`, a rule in `grammar.lalrpop` and an arm in `lower`.

mod check;
mod description;
mod lower;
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
        (
            grammar::ProgramParser::new().parse(&mut checker, tokens),
            checker.finish(),
        )
    })
}
