//! What the rest of Lancet knows of While.

use super::{Token, Tree};
use crate::lang::description::{self, Description, Lexicon, Lowered, Machines};
use crate::lang::lance::Dialect;
use crate::lang::outline;
use crate::machine::Target;
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Listing, Source};

pub static DESCRIPTION: Description = Description {
    name: "While",
    extensions: &["w"],
    looks_like,
    is_never_assembly: |_| false,
    is_unmistakable: false,
    own_target: |_| Target::Jouette,
    machines: Machines::UsuallyOwn,
    trivial_program: "write(1)\n",
    lexicon: Lexicon::of::<Token>(),
    parse: |source, _, diagnostics| Some(Box::new(super::parse(source, diagnostics)?)),
    // The course also runs programs with backward jumps turned off. That takes them along ways
    // which liveness cannot know of.
    keeps_variables: true,
    restate_fault: |fault| fault,
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let text = line.text;
    let mut words = text.split(|other: char| !other.is_alphanumeric());
    text.contains(":=")
        || text.starts_with("write('")
        || text.starts_with("writeln")
        || (text.starts_with("write(") && text.ends_with(')'))
        || (text.starts_with("if ") && words.any(|word| word == "then"))
}

impl description::Tree for Tree {
    fn outline(&self, source: &Source) -> Listing {
        outline::print(&self.tree, source)
    }

    fn lower(&self, source: &Source, _: Dialect, diagnostics: &mut Diagnostics) -> Lowered {
        Lowered::Ir(Box::new(super::lower(self, source, diagnostics)))
    }
}
