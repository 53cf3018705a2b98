//! What the rest of Lancet knows of RV32IM.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{DIRECTIVES, Image, Instruction, Opcode, Pseudo, Register, Rv32, object, printer};
use crate::machine::description::{self, Assembled, Loaded, ObjectFormat};
use crate::machine::{Description, Fault, LineTable, Machine, Settings, Target};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Listing, Source, hints};

pub static DESCRIPTION: Description = Description {
    name: "RV32IM",
    extensions: &["s"],
    comments: &[("/*", "*/"), ("#", "\n"), ("//", "\n")],
    mnemonics: || Opcode::ALL.iter().map(|opcode| opcode.mnemonic()).collect(),
    looks_like,
    assemble,
    object_format: Some(ObjectFormat {
        recognises: |bytes| bytes.starts_with(object::MAGIC),
        read: read_object,
    }),
    word_size: 4,
    variable_prefix: "l_",
    stores_variables_late: false,
    #[cfg(any(feature = "explore", feature = "editor"))]
    reference: description::Reference {
        instructions: instruction_rows,
        directives: &DIRECTIVES,
        is_register,
        labels_ignore_case: false,
        has_local_labels: true,
        quotes: "\"'",
        strings_are_greedy: false,
    },
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    let word = line.first_word.to_lowercase();
    let is_only_ours = matches!(word.as_str(), "ecall" | "ebreak" | "j" | "jal");
    if is_only_ours || DIRECTIVES.contains(&word.as_str()) || line.text.starts_with("_start") {
        return true;
    }
    let is_mnemonic =
        Opcode::from_mnemonic(&word).is_some() || Pseudo::from_mnemonic(&word).is_some();
    // uCode has `SP` too, but no commas.
    let has_its_commas = line.has_comma || line.operands.len() < 2;
    is_mnemonic && has_its_commas && line.operands.iter().any(|operand| is_register(operand))
}

fn is_register(word: &str) -> bool {
    Register::named(&word.to_lowercase()).is_some()
}

fn assemble(source: &Source, _: &Settings, diagnostics: &mut Diagnostics) -> Assembled {
    let (image, lines) = super::assemble(source, diagnostics);
    Assembled {
        image: Arc::new(image),
        lines,
    }
}

fn read_object(bytes: &[u8], _: &Settings) -> Loaded {
    Ok(Arc::new(object::read(bytes)?))
}

#[cfg(any(feature = "explore", feature = "editor"))]
fn instruction_rows() -> Vec<description::InstructionRow> {
    let real = Opcode::ALL
        .iter()
        .map(|opcode| description::row_of!(opcode));
    let pseudo = Pseudo::ALL
        .iter()
        .map(|opcode| description::row_of!(opcode));
    real.chain(pseudo).collect()
}

impl description::Image for Image {
    fn target(&self) -> Target {
        Target::Rv32
    }

    fn load(self: Arc<Self>, _: &Settings) -> Result<Box<dyn Machine>, Fault> {
        Ok(Box::new(Rv32::load(&self)))
    }

    fn size(&self) -> usize {
        let bytes: usize = self
            .segments
            .iter()
            .map(|segment| segment.size as usize)
            .sum();
        bytes.div_ceil(4)
    }

    fn statistics(&self) -> Vec<String> {
        vec![format!(
            "{} of code and data",
            hints::counted(self.size(), "word")
        )]
    }

    fn register_count(&self, _: &LineTable) -> usize {
        let mut registers = BTreeSet::new();
        for segment in self.segments.iter().filter(|segment| segment.is_code) {
            let (words, _) = self.file[segment.contents.clone()].as_chunks::<4>();
            for &word in words {
                let Some(instruction) = Instruction::decode(u32::from_le_bytes(word)) else {
                    continue;
                };
                let format = instruction.opcode.format();
                if format.has_rd() {
                    registers.insert(instruction.rd.number());
                }
                if format.has_rs1() {
                    registers.insert(instruction.rs1.number());
                }
                if format.has_rs2() {
                    registers.insert(instruction.rs2.number());
                }
            }
        }
        registers.len()
    }

    fn object(&self) -> Option<Vec<u8>> {
        Some(self.file.clone())
    }

    fn disassembly(&self) -> Result<Listing, String> {
        Ok(printer::disassemble(self))
    }
}
