//! What the rest of Lancet knows of uPascal.

use super::{Token, Tree, typed};
use crate::lang::description::{self, Description, Lexicon, Lowered, Machines, OwnBackEnd};
use crate::lang::lance::Dialect;
use crate::lang::outline;
use crate::machine::{Fault, FaultKind, Target};
use crate::source::sample::SampleLine;
use crate::source::{Declarations, Diagnostics, Listing, Source};

pub static DESCRIPTION: Description = Description {
    name: "uPascal",
    extensions: &["mp", "up", "pas"],
    looks_like,
    is_never_assembly: |_| false,
    is_unmistakable: true,
    own_target: |_| Target::UMachine,
    machines: Machines::OnlyOwn,
    trivial_program: "program trivial;\nvar a: integer;\nbegin\n  a := 1;\n  write(a)\nend.\n",
    lexicon: Lexicon::of::<Token>(),
    parse: |source, _, diagnostics| Some(Box::new(super::parse(source, diagnostics)?)),
    keeps_variables: false,
    restate_fault,
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let start = line.text.get(.."program ".len()).unwrap_or_default();
    start.eq_ignore_ascii_case("program ") && line.text.contains(';')
}

/// The only address that this code can get wrong is one in a frame for which there was no room.
fn restate_fault(fault: Fault) -> Fault {
    if fault.kind() != FaultKind::BadAddress {
        return fault;
    }
    Fault::new(
        FaultKind::StackOverflow,
        "stack overflow: there is no room for this frame",
    )
    .with_help("look for recursion without end; `--memory` gives more cells")
}

impl description::Tree for Tree {
    fn outline(&self, source: &Source) -> Listing {
        outline::print(&self.tree, source)
    }

    fn lower(&self, source: &Source, _: Dialect, diagnostics: &mut Diagnostics) -> Lowered {
        Lowered::Checked(Box::new(super::check(self, source, diagnostics)))
    }
}

impl OwnBackEnd for typed::Program {
    fn declarations(&self, source: &Source) -> Declarations {
        typed::Program::declarations(self, source)
    }

    fn symbol_table(&self, source: &Source) -> Listing {
        self.symbols(source)
    }

    fn assembly(&self, source: &Source, is_optimised: bool) -> Listing {
        super::lower(self, source, is_optimised)
    }
}
