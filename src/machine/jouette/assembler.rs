//! Assembles Jouette's language, in which each line stands alone:
//!
//! ```text
//! line = [ label ":" ] [ opcode { operand [ "," ] } ] [ ";" comment ]
//! ```

use rustc_hash::FxHashMap;

use super::tokens::{Class, LONGEST_WORD, integer_spelling, is_blank};
use super::{Image, Instruction, Kind, Opcode};
use crate::machine::labels::Labels;
use crate::machine::{LineTable, real};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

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
    /// The index and the first mention of each spelling.
    registers: FxHashMap<String, (usize, Span)>,
    labels: Labels<'a, u32>,
    /// Each definition or use of a label, and for a use, the instruction and the operand to fill in.
    label_mentions: Vec<(Span, Option<(usize, usize)>)>,
}

impl<'a> Assembler<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        let code = line.split([';', '\0']).next().unwrap_or_default();
        let (label, statement) = code
            .split_once(':')
            .map_or((None, code), |(label, rest)| (Some(label), rest));
        if let Some(Err(error)) = label.map(|field| self.define_label(field)) {
            self.diagnostics.report(error);
        }
        let statement = statement.trim_matches(is_blank);
        if statement.is_empty() {
            return Ok(());
        }
        let (mnemonic, rest) = split_word(statement);
        let operands = self.split_operands(rest)?;
        if mnemonic.eq_ignore_ascii_case("DATA") {
            return self.datum(mnemonic, &operands);
        }
        let opcode = Opcode::from_mnemonic(&mnemonic.to_ascii_uppercase())
            .ok_or_else(|| self.unknown_opcode(mnemonic, statement))?;
        let with_form = |error: Diagnostic| {
            error.with_note(format!(
                "the form is `{}`: {}",
                opcode.syntax(),
                opcode.meaning()
            ))
        };
        let number = self.image.code.len() as u32;
        self.image.code.push(Instruction {
            opcode,
            operands: [0; 3],
        });
        self.lines
            .add_instruction(number..number + 1, self.source.span_of(statement));
        for (index, (&kind, word)) in opcode.form().iter().zip(&operands).enumerate() {
            self.image.code[number as usize].operands[index] =
                self.operand(opcode, kind, word, index).map_err(with_form)?;
        }
        self.check_count(mnemonic, opcode.form().len(), &operands)
            .map_err(with_form)
    }

    fn define_label(&mut self, field: &'a str) -> Result<(), Diagnostic> {
        let name = field.trim_matches(is_blank);
        let span = self.source.span_of(name);
        match self.classify(name) {
            _ if name.is_empty() => Err(Diagnostic::error(
                span,
                "a label is missing before this `:`",
            )),
            _ if name.contains(is_blank) => Err(Diagnostic::error(span, "a label is one word")),
            Ok(Class::Label) => {
                self.labels.define(
                    name.to_ascii_uppercase(),
                    self.image.code.len() as u32,
                    span,
                    self.diagnostics,
                );
                self.label_mentions.push((span, None));
                Ok(())
            }
            Ok(class) => Err(Diagnostic::error(
                span,
                format!(
                    "`{name}` cannot be a label: it is read as {}",
                    class.description()
                ),
            )),
            Err(error) => Err(error),
        }
    }

    /// Blanks and at most one comma come after each operand. Spare commas are harmless only at the end.
    fn split_operands(&self, text: &'a str) -> Result<Vec<&'a str>, Diagnostic> {
        let mut rest = text
            .trim_end_matches(|last| last == ',' || is_blank(last))
            .trim_start_matches(is_blank);
        let mut operands = Vec::new();
        while !rest.is_empty() {
            let (word, after) = split_word(rest);
            if word.is_empty() {
                return Err(Diagnostic::error(
                    self.source.span_of(&rest[..1]),
                    "an operand is missing before this comma",
                ));
            }
            operands.push(word);
            let after = after.trim_start_matches(is_blank);
            rest = after
                .strip_prefix(',')
                .unwrap_or(after)
                .trim_start_matches(is_blank);
        }
        Ok(operands)
    }

    fn datum(&mut self, mnemonic: &'a str, operands: &[&'a str]) -> Result<(), Diagnostic> {
        self.check_count(mnemonic, 1, operands)
            .map_err(|error| error.with_help("each DATA line makes one byte"))?;
        match self.classify(operands[0])? {
            Class::Integer(value) if let Ok(byte) = u8::try_from(value) => {
                self.image.data.push(byte)
            }
            _ => {
                return Err(Diagnostic::error(
                    self.source.span_of(operands[0]),
                    "DATA takes an integer from 0 to 255",
                ));
            }
        }
        Ok(())
    }

    fn operand(
        &mut self,
        opcode: Opcode,
        kind: Kind,
        word: &'a str,
        index: usize,
    ) -> Result<i32, Diagnostic> {
        let (span, class) = (self.source.span_of(word), self.classify(word)?);
        let (wanted, help) = match (kind, class) {
            (Kind::Integer, Class::Integer(value)) => return Ok(value),
            (Kind::Real, Class::Real(value)) => return Ok(real::to_bits(value)),
            (Kind::Label, Class::Label) => {
                self.label_mentions
                    .push((span, Some((self.image.code.len() - 1, index))));
                return Ok(0);
            }
            (_, Class::Register) if kind.is_register() => return Ok(self.register(word, span)),
            (Kind::Real, Class::Integer(_)) => ("a real", Some(format!("write `{word}.0`"))),
            (Kind::Real, _) => ("a real", None),
            (Kind::Integer, Class::Register) => (
                "an integer",
                opcode
                    .twin()
                    .map(|twin| format!("for a register, write `{}`", twin.syntax())),
            ),
            (Kind::Integer, _) => ("an integer", None),
            (Kind::Label, Class::Register) if opcode == Opcode::Jmp => {
                ("a label", Some("`JUMP` takes a register".to_owned()))
            }
            (Kind::Label, _) => ("a label", None),
            (_, Class::Integer(_)) if index == 2 => (
                "a register",
                opcode
                    .twin()
                    .map(|twin| format!("for a constant, write `{}`", twin.syntax())),
            ),
            (_, Class::Label) if opcode == Opcode::Jump => {
                ("a register", Some("`JMP` takes a label".to_owned()))
            }
            _ => ("a register", None),
        };
        let message = format!(
            "operand {} of {} must be {wanted}, but `{word}` is {}",
            index + 1,
            opcode.mnemonic(),
            class.description()
        );
        Err(Diagnostic::error(span, message).with_optional_help(help))
    }

    fn register(&mut self, word: &str, span: Span) -> i32 {
        let (index, _) = *self
            .registers
            .entry(word.to_ascii_uppercase())
            .or_insert_with_key(|name| {
                self.image.registers.push(name.clone());
                (self.image.registers.len() - 1, span)
            });
        index as i32
    }

    /// The class of a legal word.
    fn classify(&self, word: &'a str) -> Result<Class, Diagnostic> {
        let span = self.source.span_of(word);
        match Class::of(word) {
            Class::TooLong => {
                let message = format!(
                    "{} has {} characters, and the limit is {LONGEST_WORD}",
                    hints::quoted(word),
                    word.len()
                );
                let spelling = word.parse().ok().map(integer_spelling);
                Err(Diagnostic::error(span, message).with_optional_help(
                    spelling.map(|same| format!("write `{same}`, which gives the same 32 bits")),
                ))
            }
            Class::Illegal => Err(hints::stray_character_in(word, self.source).unwrap_or_else(
                || {
                    let error = Diagnostic::error(
                        span,
                        format!(
                            "{} is not a register, a number or a label",
                            hints::quoted(word)
                        ),
                    );
                    error.with_optional_help(match word {
                        _ if word.contains('_') => Some("a label has only letters and digits"),
                        _ if word.starts_with(['#', '/']) => {
                            Some("a constant has no `#`, and a comment starts with `;`")
                        }
                        _ => None,
                    })
                },
            )),
            class => Ok(class),
        }
    }

    fn check_count(
        &self,
        mnemonic: &'a str,
        wanted: usize,
        operands: &[&'a str],
    ) -> Result<(), Diagnostic> {
        if operands.len() == wanted {
            return Ok(());
        }
        let span = match operands.get(wanted) {
            Some(extra) => self.source.span_of(extra),
            None => self
                .source
                .span_of(operands.last().unwrap_or(&mnemonic))
                .after(),
        };
        let message = format!(
            "{} takes {}, and has {}",
            mnemonic.to_ascii_uppercase(),
            hints::counted(wanted, "operand"),
            operands.len()
        );
        let is_comment = operands
            .get(wanted)
            .is_some_and(|extra| extra.starts_with(['#', '/']));
        Err(Diagnostic::error(span, message)
            .with_optional_help(is_comment.then_some("a comment starts with `;`")))
    }

    fn unknown_opcode(&self, mnemonic: &'a str, statement: &'a str) -> Diagnostic {
        let help = match &*mnemonic.to_ascii_uppercase() {
            _ if statement.contains(':') => Some("a line can have only one label".to_owned()),
            "MOV" | "MOVE" | "MOVI" => Some("copy with `ADDI Rd,Ra,0`".to_owned()),
            word => hints::did_you_mean(
                word,
                Opcode::ALL
                    .iter()
                    .map(|opcode| opcode.mnemonic())
                    .chain(["DATA"]),
            ),
        };
        let error = Diagnostic::error(
            self.source.span_of(mnemonic),
            format!("{} is not an instruction", hints::quoted(mnemonic)),
        );
        hints::stray_character_in(mnemonic, self.source).unwrap_or(error.with_optional_help(help))
    }

    fn resolve_labels(&mut self) {
        let mut values: FxHashMap<String, Option<u32>> = FxHashMap::default();
        for &(span, used_by) in &self.label_mentions {
            let value = *values
                .entry(self.source.slice(span).to_ascii_uppercase())
                .or_insert_with_key(|name| {
                    let value = self.labels.resolve(name, span, self.diagnostics)?;
                    self.image.labels.push((name.clone(), value));
                    Some(value)
                });
            if let Some(((instruction, operand), value)) = used_by.zip(value) {
                self.image.code[instruction].operands[operand] = value as i32;
            }
        }
    }

    fn warn_of_lookalike_registers(&mut self) {
        let mut by_number: FxHashMap<&str, &str> = FxHashMap::default();
        for name in &self.image.registers {
            let first = *by_number
                .entry(name[1..].trim_start_matches('0'))
                .or_insert(name);
            if first != name {
                let warning = Diagnostic::warning(
                    self.registers[name].1,
                    format!("`{name}` and `{first}` are different registers"),
                );
                self.diagnostics.report(
                    warning
                        .with_related(self.registers[first].1, "the other")
                        .with_note("a register is known by its spelling"),
                );
            }
        }
    }
}

/// A word ends at a blank or a comma.
fn split_word(text: &str) -> (&str, &str) {
    text.split_at(
        text.find(|next| next == ',' || is_blank(next))
            .unwrap_or(text.len()),
    )
}
