//! What the rest of Lancet knows of MACE.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{DEFAULT_MEMORY_WORDS, Form, Instruction, Mace, Opcode, Version, object, printer};
use crate::machine::description::{self, Assembled, Loaded, ObjectFormat};
use crate::machine::{Description, Fault, LineTable, Machine, Settings, Target};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostics, Listing, Source, hints};

const DIRECTIVES: [&str; 4] = [".data", ".text", ".word", ".space"];

pub static DESCRIPTION: Description = Description {
    name: "MACE",
    extensions: &["asm"],
    comments: &[("/*", "*/")],
    mnemonics: || Opcode::ALL.iter().map(|opcode| opcode.mnemonic()).collect(),
    looks_like,
    assemble,
    object_format: Some(ObjectFormat {
        recognises: is_object,
        read: read_object,
    }),
    named_files: None,
    word_size: 1,
    variable_prefix: "_",
    stores_variables_late: true,
    reference: description::Reference {
        instructions: instruction_rows,
        directives: || DIRECTIVES.to_vec(),
        defining_directives: &[],
        has_free_names: false,
        is_register: |word| crate::source::sample::is_numbered(word, 'R'),
        labels_ignore_case: false,
        has_local_labels: false,
        quotes: "\"",
        strings_are_greedy: false,
    },
};

fn looks_like(line: &SampleLine<'_>) -> bool {
    if DIRECTIVES
        .iter()
        .any(|directive| line.first_word.eq_ignore_ascii_case(directive))
    {
        return true;
    }
    let has_its_operands = !line.has_comma && (line.has_r_register() || line.operands.len() < 2);
    Opcode::from_mnemonic(&line.first_word).is_some()
        && has_its_operands
        && !line.text.ends_with(';')
}

fn assemble(source: &Source, settings: &Settings, diagnostics: &mut Diagnostics) -> Assembled {
    let version = settings.mace_version;
    let (words, lines) = super::assemble(source, version, diagnostics);
    Assembled {
        image: Arc::new(Image { words, version }),
        lines,
    }
}

/// A text could start with the same letters, but has no zero bytes after them.
fn is_object(bytes: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match bytes.strip_prefix(object::MAGIC) {
        Some(rest) => rest.is_empty() || !rest.iter().take(20).all(is_text),
        None => false,
    }
}

fn read_object(bytes: &[u8], settings: &Settings) -> Loaded {
    Ok(Arc::new(Image {
        words: object::read(bytes)?,
        version: settings.mace_version,
    }))
}

fn instruction_rows() -> Vec<description::InstructionRow> {
    let mut rows = Vec::new();
    for opcode in Opcode::ALL {
        let mut row = description::row_of!(opcode);
        row.flags = Some(opcode.effect_on_flags());
        rows.push(row);
    }
    rows
}

/// The code, and then the data.
#[derive(Debug)]
struct Image {
    words: Vec<u32>,
    version: Version,
}

impl Image {
    /// An object file does not say where its data starts, so there the last `HALT` ends the code.
    fn code(&self, lines: &LineTable) -> &[u32] {
        let end = match lines.instructions().next_back() {
            Some((addresses, _)) => Some(addresses.end as usize),
            None => self
                .words
                .iter()
                .rposition(|&word| Instruction(word).opcode() == Opcode::Halt),
        };
        &self.words[..end.unwrap_or(usize::MAX).min(self.words.len())]
    }
}

impl description::Image for Image {
    fn target(&self) -> Target {
        Target::Mace
    }

    fn load(self: Arc<Self>, settings: &Settings) -> Result<Box<dyn Machine>, Fault> {
        let memory_words = settings.raised(DEFAULT_MEMORY_WORDS);
        let machine = Mace::load(&self.words, memory_words, self.version)?;
        Ok(Box::new(machine))
    }

    fn size(&self) -> usize {
        self.words.len()
    }

    fn statistics(&self) -> Vec<String> {
        vec![format!(
            "{} of code and data",
            hints::counted(self.size(), "word")
        )]
    }

    fn register_count(&self, lines: &LineTable) -> usize {
        let mut registers = BTreeSet::new();
        for &word in self.code(lines) {
            let instruction = Instruction(word);
            match instruction.opcode().form() {
                Form::Ternary => {
                    registers.extend([instruction.d(), instruction.a(), instruction.b()])
                }
                Form::Binary => registers.extend([instruction.d(), instruction.a()]),
                Form::Unary => {
                    registers.insert(instruction.d());
                }
                Form::Branch | Form::Bare => {}
            }
        }
        registers.len()
    }

    fn object(&self) -> Option<Vec<u8>> {
        Some(object::write(&self.words))
    }

    fn disassembly(&self) -> Result<Listing, String> {
        let reason = "it does not start with a word that assembly language can express as code";
        printer::disassemble(&self.words, self.version).ok_or(reason.to_owned())
    }

    fn first_free_address(&self) -> u32 {
        self.words.len() as u32
    }
}
