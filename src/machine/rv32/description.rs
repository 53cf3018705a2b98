//! What the rest of Lancet knows of RV32IM.

use std::collections::BTreeSet;
use std::sync::Arc;

use clap::ValueEnum;

use super::{Image, Instruction, Opcode, Pseudo, Register, Rv32, Rv32Dialect};
use super::{assembler, detect, object, printer};
use crate::machine::description::{self, Assembled, Loaded, ObjectFormat};
use crate::machine::{Description, Fault, LineTable, Machine, Settings, Target};
use crate::source::sample::SampleLine;
use crate::source::{Diagnostic, Diagnostics, Listing, Severity, Source, hints};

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
    named_files: Some(named_files),
    word_size: 4,
    variable_prefix: "l_",
    stores_variables_late: false,
    reference: description::Reference {
        instructions: instruction_rows,
        directives: directives_of_all_dialects,
        defining_directives: &[
            ".equ", ".equiv", ".set", ".eqv", ".macro", ".comm", ".lcomm",
        ],
        has_free_names: true,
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
    let directives = Rv32Dialect::Acse.description().syntax.directives;
    if is_only_ours || directives.contains(&word.as_str()) || line.text.starts_with("_start") {
        return true;
    }
    let is_mnemonic =
        Opcode::from_mnemonic(&word).is_some() || Pseudo::from_mnemonic(&word).is_some();
    // uCode has `SP` too, but no commas. Venus and RARS need none either.
    let has_its_commas = line.has_comma || line.operands.len() < 2;
    let is_telling = |operand: &str| has_its_commas || !operand.eq_ignore_ascii_case("sp");
    is_mnemonic
        && line
            .operands
            .iter()
            .any(|operand| is_register(operand) && is_telling(operand))
}

fn is_register(word: &str) -> bool {
    Register::named(&word.to_lowercase()).is_some()
}

fn assemble(source: &Source, settings: &Settings, diagnostics: &mut Diagnostics) -> Assembled {
    let mut attempt = match settings.rv32_dialect {
        Some(dialect) => Attempt::new(source, dialect, settings),
        None => Attempt::in_likeliest_dialect(source, settings),
    };
    let mut findings = std::mem::take(&mut attempt.diagnostics).into_sorted();
    if settings.explains_dialects
        && let Some(first) = findings
            .iter_mut()
            .find(|finding| finding.severity() == Severity::Error)
        && let Some(note) = note_on_dialects(source, attempt.dialect, settings)
    {
        *first = first.clone().with_note(note);
    }
    diagnostics.extend(findings);
    Assembled {
        image: Arc::new(attempt.image),
        lines: attempt.lines,
    }
}

/// What comes of assembling a file in one dialect.
struct Attempt {
    dialect: Rv32Dialect,
    image: Image,
    lines: LineTable,
    diagnostics: Diagnostics,
}

impl Attempt {
    fn new(source: &Source, dialect: Rv32Dialect, settings: &Settings) -> Self {
        let mut diagnostics = Diagnostics::default();
        let (image, lines) =
            assembler::assemble(source, dialect, settings.starts_at_main, &mut diagnostics);
        Self {
            dialect,
            image,
            lines,
            diagnostics,
        }
    }

    fn in_likeliest_dialect(source: &Source, settings: &Settings) -> Self {
        let guess = detect::by_words(source);
        if guess.may_be_acse && guess.dialects != [Rv32Dialect::Acse] {
            let as_acse = Self::new(source, Rv32Dialect::Acse, settings);
            if !as_acse.diagnostics.has_errors()
                && (guess.has_start || detect::can_work_as_acse(&as_acse.image))
            {
                return as_acse;
            }
        }

        let likeliest = Self::new(source, guess.dialects[0], settings);
        let others = &guess.dialects[1..];
        if others.is_empty() {
            return likeliest;
        }
        if !likeliest.diagnostics.has_errors() && !likeliest.returns_from_main_in_rars() {
            return likeliest;
        }
        for &dialect in others {
            let other = Self::new(source, dialect, settings);
            if !other.diagnostics.has_errors() {
                return other;
            }
        }
        likeliest
    }

    /// That is a fault in RARS, and the usual way to end under Linux.
    fn returns_from_main_in_rars(&self) -> bool {
        self.dialect == Rv32Dialect::Rars && detect::soon_jumps_to_nowhere(&self.image)
    }
}

/// For a file that one dialect has refused: which others would take it.
fn note_on_dialects(source: &Source, tried: Rv32Dialect, settings: &Settings) -> Option<String> {
    let mut others = Vec::new();
    for &dialect in Rv32Dialect::value_variants() {
        if dialect == tried {
            continue;
        }
        // RARS takes any directive, by passing over those that it does not know.
        let findings = Attempt::new(source, dialect, settings)
            .diagnostics
            .into_sorted();
        let objects = |finding: &Diagnostic| {
            finding.severity() == Severity::Error || dialect == Rv32Dialect::Rars
        };
        if !findings.iter().any(objects) {
            others.push(format!("`--dialect {dialect}`"));
        }
    }
    let read_as = format!(
        "the file was read in the dialect of {}",
        tried.description().name
    );
    if !others.is_empty() {
        return Some(format!(
            "{read_as}, and it assembles with {}",
            hints::one_of(&others)
        ));
    }
    let was_a_guess = settings.rv32_dialect.is_none() && tried != Rv32Dialect::Acse;
    if was_a_guess {
        Some(format!("{read_as}; `--dialect` chooses another"))
    } else {
        None
    }
}

/// The paths after `.include` and `.import`. It does no harm to find one that is never read.
fn named_files(text: &str) -> Vec<&str> {
    let mut paths = Vec::new();
    if !text.contains(".i") && !text.contains(".I") {
        return paths;
    }
    for line in text.lines() {
        let line = line
            .split(['#', ';'])
            .next()
            .unwrap_or_default()
            .trim_ascii();
        if let Some((directive, path)) = line.split_once([' ', '\t'])
            && (directive.eq_ignore_ascii_case(".include")
                || directive.eq_ignore_ascii_case(".import"))
        {
            paths.push(path.trim_ascii().trim_matches('"'));
        }
    }
    paths
}

fn read_object(bytes: &[u8], settings: &Settings) -> Loaded {
    let mut image = object::read(bytes)?;
    if let Some(dialect) = settings.rv32_dialect {
        image.dialect = dialect;
    }
    Ok(Arc::new(image))
}

fn directives_of_all_dialects() -> Vec<&'static str> {
    let mut all = BTreeSet::new();
    for dialect in Rv32Dialect::value_variants() {
        all.extend(dialect.description().syntax.directives);
    }
    all.into_iter().collect()
}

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
