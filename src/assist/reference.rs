//! What each language and machine has to offer, drawn from their own descriptions.

pub use crate::machine::description::InstructionRow as Instruction;
use crate::pipeline::{Form, Kind};

pub fn instructions(kind: Kind) -> Vec<Instruction> {
    match kind.machine() {
        Some(machine) => (machine.reference.instructions)(),
        None => Vec::new(),
    }
}

/// The keywords of a language, or the directives of an assembler.
pub fn keywords(kind: Kind) -> Vec<&'static str> {
    match kind.form() {
        Form::Source(language) => (language.lexicon.keywords)(),
        Form::Assembly(target) => (target.description().reference.directives)(),
        Form::Object(_) => Vec::new(),
    }
}

/// Whether two labels that differ only in case are the same.
pub fn labels_ignore_case(kind: Kind) -> bool {
    kind.machine()
        .is_some_and(|machine| machine.reference.labels_ignore_case)
}
