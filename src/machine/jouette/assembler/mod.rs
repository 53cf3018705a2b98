//! Assembles Jouette's language, in two passes.
//!
//! 1. Each line is read by itself. Registers are numbered as they are first met, and an operand
//!    that is a label is left as 0.
//! 2. Each such operand gets the number of the instruction that its label stands before.
//!
//! ```text
//! line = [ label ":" ] [ opcode { operand [ "," ] } ] [ ";" comment ]
//!
//!       RD R7            0:  RD    [0]        R7 is register 0
//!       BEQZ R7,end      1:  BEQZ  [0, 3]     the 3 comes from the second pass
//!       WR R7            2:  WR    [0]
//! end:  HALT             3:  HALT
//! ```
//!
//! Every word that is passed round here is a slice of the source, so `span_of` can find its place.

mod errors;

use rustc_hash::FxHashMap;

use super::habits::HABITS;
use super::tokens::{Class, is_blank};
use super::{Image, Instruction, Kind, Opcode};
use crate::machine::labels::Labels;
use crate::machine::{LineTable, real};
use crate::source::{Diagnostic, Diagnostics, Source, Span};

/// The program and where each instruction came from. They mean nothing if an error was reported.
pub fn assemble(source: &Source, diagnostics: &mut Diagnostics) -> (Image, LineTable) {
    let mut assembler = Assembler {
        source,
        diagnostics,
        image: Image::default(),
        lines: LineTable::default(),
        registers: FxHashMap::default(),
        labels: Labels::default(),
        label_mentions: Vec::new(),
    };

    for line in source.text().lines() {
        if let Err(error) = assembler.line(line) {
            assembler.diagnostics.report(error);
        }
        if assembler.diagnostics.is_full() {
            return (assembler.image, assembler.lines);
        }
    }

    assembler.resolve_labels();
    assembler.warn_of_lookalike_registers();
    assembler.lines.labels = assembler.image.labels.clone();
    (assembler.image, assembler.lines)
}

struct Assembler<'a> {
    source: &'a Source,
    diagnostics: &'a mut Diagnostics,
    image: Image,
    lines: LineTable,
    /// By spelling, in capitals.
    registers: FxHashMap<String, Register>,
    labels: Labels<'a, u32>,
    /// Definitions are here as well as uses, since the image lists labels by their first mention.
    label_mentions: Vec<Mention>,
}

struct Register {
    index: usize,
    first_mention: Span,
}

/// A place where a label is written.
struct Mention {
    span: Span,
    /// `None` for a definition.
    hole: Option<Hole>,
}

/// An operand that waits for the value of a label.
struct Hole {
    instruction: usize,
    operand: usize,
}

impl<'a> Assembler<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        // A zero byte ends the line as a comment does.
        let mut statement = line.split([';', '\0']).next().unwrap_or_default();
        if let Some((label, rest)) = statement.split_once(':') {
            statement = rest;
            // The statement after a bad label is still worth checking.
            if let Err(error) = self.define_label(label.trim_matches(is_blank)) {
                self.diagnostics.report(error);
            }
        }

        let statement = statement.trim_matches(is_blank);
        if statement.is_empty() {
            return Ok(());
        }
        self.statement(statement)
    }

    fn define_label(&mut self, name: &'a str) -> Result<(), Diagnostic> {
        let span = self.source.span_of(name);
        if name.is_empty() {
            let message = "a label is missing before this `:`";
            return Err(Diagnostic::error(span, message));
        }
        if name.contains(is_blank) {
            return Err(Diagnostic::error(span, "a label is one word"));
        }
        let class = self.classify(name)?;
        if class != Class::Label {
            let reading = class.description();
            let message = format!("`{name}` cannot be a label: it is read as {reading}");
            return Err(Diagnostic::error(span, message));
        }

        let name = name.to_ascii_uppercase();
        let number = self.image.code.len() as u32;
        self.labels.define(name, number, span, self.diagnostics);
        self.label_mentions.push(Mention { span, hole: None });
        Ok(())
    }

    /// An instruction, or `DATA`.
    fn statement(&mut self, statement: &'a str) -> Result<(), Diagnostic> {
        let (mnemonic, rest) = split_word(statement);
        let words = self.split_operands(rest)?;
        if mnemonic.eq_ignore_ascii_case("DATA") {
            return self.datum(mnemonic, &words);
        }
        let Some(opcode) = Opcode::from_mnemonic(&mnemonic.to_ascii_uppercase()) else {
            return Err(self.unknown_opcode(mnemonic, statement));
        };

        // The instruction is added first, so that a label in it has a place even if a later
        // operand is wrong.
        let number = self.image.code.len() as u32;
        let span = self.source.span_of(statement);
        self.image.code.push(Instruction {
            opcode,
            operands: [0; 3],
        });
        self.lines.add_instruction(number..number + 1, span);

        if let Err(error) = self.operands(opcode, mnemonic, &words) {
            let note = format!("the form is `{}`: {}", opcode.syntax(), opcode.meaning());
            let start = self.source.span_of(mnemonic);
            return Err(HABITS.advise(error.with_note(note), start, self.source));
        }
        Ok(())
    }

    /// Blanks and at most one comma come after each operand. Spare commas are harmless only at the
    /// end.
    fn split_operands(&self, text: &'a str) -> Result<Vec<&'a str>, Diagnostic> {
        let mut words = Vec::new();
        let mut rest = text
            .trim_end_matches(is_separator)
            .trim_start_matches(is_blank);
        while !rest.is_empty() {
            let (word, after) = split_word(rest);
            if word.is_empty() {
                let comma = self.source.span_of(&rest[..1]);
                let message = "an operand is missing before this comma";
                return Err(Diagnostic::error(comma, message));
            }
            words.push(word);

            rest = after.trim_start_matches(is_blank);
            if let Some(after_comma) = rest.strip_prefix(',') {
                rest = after_comma.trim_start_matches(is_blank);
            }
        }
        Ok(words)
    }

    fn datum(&mut self, mnemonic: &'a str, words: &[&'a str]) -> Result<(), Diagnostic> {
        let &[word] = words else {
            let error = self.wrong_count(mnemonic, 1, words);
            return Err(error.with_help("each DATA line makes one byte"));
        };
        let Class::Integer(value @ 0..=255) = self.classify(word)? else {
            let message = "DATA takes an integer from 0 to 255";
            return Err(Diagnostic::error(self.source.span_of(word), message));
        };
        self.image.data.push(value as u8);
        Ok(())
    }

    /// Fills in the operands of the instruction that was added last.
    fn operands(
        &mut self,
        opcode: Opcode,
        mnemonic: &'a str,
        words: &[&'a str],
    ) -> Result<(), Diagnostic> {
        let number = self.image.code.len() - 1;
        let wanted = opcode.form().len();
        for (index, word) in words.iter().take(wanted).enumerate() {
            self.image.code[number].operands[index] = self.operand(opcode, index, word)?;
        }
        if words.len() != wanted {
            return Err(self.wrong_count(mnemonic, wanted, words));
        }
        Ok(())
    }

    /// The number that stands for a word as operand `index` of the instruction that was added last.
    fn operand(&mut self, opcode: Opcode, index: usize, word: &'a str) -> Result<i32, Diagnostic> {
        let span = self.source.span_of(word);
        let kind = opcode.form()[index];
        let class = self.classify(word)?;
        match (kind, class) {
            (Kind::Integer, Class::Integer(value)) => Ok(value),
            (Kind::Real, Class::Real(value)) => Ok(real::to_bits(value)),
            (Kind::Label, Class::Label) => {
                let hole = Some(Hole {
                    instruction: self.image.code.len() - 1,
                    operand: index,
                });
                self.label_mentions.push(Mention { span, hole });
                Ok(0)
            }
            (_, Class::Register) if kind.is_register() => Ok(self.register(word, span) as i32),
            _ => Err(self.wrong_operand(opcode, index, word, class)),
        }
    }

    /// The index of a register. One that is new gets the next.
    fn register(&mut self, word: &str, span: Span) -> usize {
        let name = word.to_ascii_uppercase();
        if let Some(known) = self.registers.get(&name) {
            return known.index;
        }
        let index = self.image.registers.len();
        self.image.registers.push(name.clone());
        self.registers.insert(
            name,
            Register {
                index,
                first_mention: span,
            },
        );
        index
    }

    /// The class of a legal word.
    fn classify(&self, word: &'a str) -> Result<Class, Diagnostic> {
        match Class::of(word) {
            Class::TooLong => Err(self.word_too_long(word)),
            Class::Illegal => Err(self.illegal_word(word)),
            class => Ok(class),
        }
    }

    /// The second pass.
    fn resolve_labels(&mut self) {
        // Each label is looked up once, so that one which is not defined is reported once.
        let mut values: FxHashMap<String, Option<u32>> = FxHashMap::default();
        for mention in &self.label_mentions {
            let name = self.source.slice(mention.span).to_ascii_uppercase();
            let value = match values.get(&name) {
                Some(&value) => value,
                None => {
                    let value = self.labels.resolve(&name, mention.span, self.diagnostics);
                    if let Some(value) = value {
                        self.image.labels.push((name.clone(), value));
                    }
                    values.insert(name, value);
                    value
                }
            };

            if let Some(hole) = &mention.hole
                && let Some(value) = value
            {
                self.image.code[hole.instruction].operands[hole.operand] = value as i32;
            }
        }
    }

    /// `R1` and `R01` are two registers, which is rarely what was meant.
    fn warn_of_lookalike_registers(&mut self) {
        let mut first_spellings: FxHashMap<&str, &str> = FxHashMap::default();
        for name in &self.image.registers {
            let number = name[1..].trim_start_matches('0');
            let Some(&first) = first_spellings.get(number) else {
                first_spellings.insert(number, name);
                continue;
            };

            let message = format!("`{name}` and `{first}` are different registers");
            let warning = Diagnostic::warning(self.registers[name].first_mention, message)
                .with_related(self.registers[first].first_mention, "the other")
                .with_note("a register is known by its spelling");
            self.diagnostics.report(warning);
        }
    }
}

/// The first word of a text, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    let end = text.find(is_separator).unwrap_or(text.len());
    text.split_at(end)
}

fn is_separator(character: char) -> bool {
    character == ',' || is_blank(character)
}
