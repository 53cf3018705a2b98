//! What the rest of Lancet knows of the uMachine.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Operand::{Cell, Indirect, Register};
use super::{DEFAULT_SIZE, Image, Opcode, UMachine};
use crate::machine::description::{self, Assembled};
use crate::machine::{Description, Fault, LineTable, Machine, Settings, Target};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Source, hints};

pub static DESCRIPTION: Description = Description {
    name: "the uMachine",
    extensions: &["uc", "il", "um"],
    comments: &[(";", "\n")],
    mnemonics: || Opcode::ALL.iter().map(|opcode| opcode.mnemonic()).collect(),
    looks_like,
    assemble,
    object_format: None,
    named_files: None,
    word_size: 1,
    variable_prefix: "_",
    stores_variables_late: false,
    reference: description::Reference {
        instructions: || {
            Opcode::ALL
                .iter()
                .map(|opcode| description::row_of!(opcode))
                .collect()
        },
        directives: Vec::new,
        defining_directives: &[],
        has_free_names: false,
        is_register: |word| {
            crate::source::sample::is_numbered(word, 'D') || word.eq_ignore_ascii_case("SP")
        },
        labels_ignore_case: true,
        has_local_labels: false,
        quotes: "\"",
        strings_are_greedy: true,
    },
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let Some(opcode) = Opcode::from_mnemonic(&line.first_word) else {
        return false;
    };
    // `BEQ L1` is MACE's; uCode's has three operands.
    let has_enough_operands = opcode.form().roles().count() <= line.operands.len() + 1;
    has_enough_operands && !line.has_r_register() && !line.has_comma
}

fn assemble(source: &Source, settings: &Settings, diagnostics: &mut Diagnostics) -> Assembled {
    let (image, lines) = super::assemble(source, settings.raised(DEFAULT_SIZE), diagnostics);
    Assembled {
        image: Arc::new(image),
        lines,
    }
}

impl description::Image for Image {
    fn target(&self) -> Target {
        Target::UMachine
    }

    fn load(self: Arc<Self>, settings: &Settings) -> Result<Box<dyn Machine>, Fault> {
        Ok(Box::new(UMachine::load(
            self,
            settings.raised(DEFAULT_SIZE),
        )))
    }

    fn size(&self) -> usize {
        self.slots
    }

    fn statistics(&self) -> Vec<String> {
        vec![format!("{} used", hints::counted(self.size(), "code slot"))]
    }

    fn register_count(&self, _: &LineTable) -> usize {
        let mut registers = BTreeSet::new();
        for instruction in &self.code {
            for operand in instruction.operands {
                if let Register(register) | Cell(_, register) | Indirect(_, register) = operand {
                    registers.insert(register);
                }
            }
        }
        registers.len()
    }
}
