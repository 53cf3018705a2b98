//! What the rest of Lancet knows of LanCE.

use super::{Dialect, Token, Tree};
use crate::lang::description::{self, Description, Lexicon, Lowered, Machines};
use crate::lang::{outline, while_lang};
use crate::machine::Target;
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Listing, Source};

pub static DESCRIPTION: Description = Description {
    name: "LanCE",
    extensions: &["src"],
    looks_like,
    // `read` and `write` are instructions of MACE too, but its assembly has no use for a semicolon.
    is_never_assembly: |text| text.contains(';'),
    is_unmistakable: false,
    own_target,
    machines: Machines::Several,
    trivial_program: "int a;\na = 1;\nwrite(a);\n",
    lexicon: Lexicon::of::<Token>(),
    parse: |source, dialect, diagnostics| {
        Some(Box::new(super::parse(source, dialect, diagnostics)?))
    },
    keeps_variables: false,
    restate_fault: |fault| fault,
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let text = line.text;
    let is_declaration = text.starts_with("int ");
    let is_assignment = text.contains('=') && text.ends_with(';');
    let starts_with_keyword = |keyword: &str| match text.strip_prefix(keyword) {
        Some(rest) => rest.trim_start().starts_with('('),
        None => false,
    };
    let is_statement = ["read", "write", "if", "while"]
        .into_iter()
        .any(starts_with_keyword)
        && text.contains([';', '{']);
    (is_declaration || is_assignment || is_statement) && !(while_lang::DESCRIPTION.looks_like)(line)
}

fn own_target(dialect: Dialect) -> Target {
    if dialect == Dialect::Acse2 {
        Target::Rv32
    } else {
        Target::Mace
    }
}

impl description::Tree for Tree {
    fn outline(&self, source: &Source) -> Listing {
        outline::print(&self.tree, source)
    }

    fn lower(&self, source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Lowered {
        Lowered::Ir(Box::new(super::lower(self, source, dialect, diagnostics)))
    }
}
