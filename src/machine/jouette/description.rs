//! What the rest of Lancet knows of Jouette.

use std::sync::Arc;

use super::{Image, Jouette, Opcode};
use crate::machine::description::{self, Assembled};
use crate::machine::{Description, Fault, LineTable, Machine, Settings, Target};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Source, hints};

pub static DESCRIPTION: Description = Description {
    name: "Jouette",
    extensions: &["ass"],
    comments: &[(";", "\n")],
    mnemonics: || Opcode::ALL.iter().map(|opcode| opcode.mnemonic()).collect(),
    looks_like,
    assemble,
    object_format: None,
    named_files: None,
    word_size: 4,
    variable_prefix: "_",
    stores_variables_late: false,
    reference: description::Reference {
        instructions: || {
            Opcode::ALL
                .iter()
                .map(|opcode| description::row_of!(opcode))
                .collect()
        },
        directives: || vec!["DATA"],
        defining_directives: &[],
        has_free_names: false,
        is_register: |word| crate::source::sample::is_numbered(word, 'R'),
        labels_ignore_case: true,
        has_local_labels: false,
        quotes: "\"",
        strings_are_greedy: false,
    },
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let Some(opcode) = Opcode::from_mnemonic(&line.first_word) else {
        return line.first_word == "DATA";
    };
    let takes_register = opcode.form().iter().any(|kind| kind.is_register());
    line.has_r_register() == takes_register && (line.operands.len() < 2 || line.has_comma)
}

fn assemble(source: &Source, _: &Settings, diagnostics: &mut Diagnostics) -> Assembled {
    let (image, lines) = super::assemble(source, diagnostics);
    Assembled {
        image: Arc::new(image),
        lines,
    }
}

impl description::Image for Image {
    fn target(&self) -> Target {
        Target::Jouette
    }

    fn load(self: Arc<Self>, _: &Settings) -> Result<Box<dyn Machine>, Fault> {
        Ok(Box::new(Jouette::load(self)))
    }

    fn size(&self) -> usize {
        self.code.len()
    }

    fn statistics(&self) -> Vec<String> {
        vec![
            format!("{} generated", hints::counted(self.size(), "instruction")),
            format!("{} used", hints::counted(self.registers.len(), "register")),
        ]
    }

    fn register_count(&self, _: &LineTable) -> usize {
        self.registers.len()
    }
}
