//! Reads an instruction, by following the placeholders that the instruction tables give for its
//! operands.
//!
//! For `addi` they are "rd, rs1, imm". So the parser reads a register, a comma, a register, a comma
//! and a small number, and puts each in the field that its placeholder names.

use super::sections::TEXT;
use super::values::Value;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::expression::Expression;
use crate::machine::rv32::assembler::habits::HABITS;
use crate::machine::rv32::assembler::left_out;
use crate::machine::rv32::assembler::pieces::{Field, Piece, Reference, Relocation, SectionKind};
use crate::machine::rv32::assembler::tokens::Token;
use crate::machine::rv32::dialect::syntax::Family;
use crate::machine::rv32::instructions::{high_part, is_small, low_part};
use crate::machine::rv32::{Format, Instruction, Opcode, Pseudo, Register};
use crate::source::{Diagnostic, Edit, Span, hints};

/// An instruction, and what is to fill in its immediate.
pub struct Written {
    pub instruction: Instruction,
    pub reference: Option<Reference>,
}

impl Written {
    /// With no operands yet.
    fn new(opcode: Opcode) -> Self {
        Self {
            instruction: Instruction::new(opcode),
            reference: None,
        }
    }

    pub fn set_immediate(&mut self, value: Value) {
        match value {
            Value::Known(number) => self.instruction.immediate = number,
            Value::Later(reference) => self.reference = Some(reference),
        }
    }
}

pub fn is_mnemonic(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    Opcode::from_mnemonic(&word).is_some() || Pseudo::from_mnemonic(&word).is_some()
}

impl Parser<'_> {
    /// instruction = mnemonic [ operand { "," operand } ]
    pub(super) fn instruction(&mut self) -> Parse<()> {
        let start = self.at.span();
        match (self.syntax.family, self.sections.kind()) {
            (Family::Acse | Family::Gnu, _) | (_, SectionKind::Text) => {}
            (Family::Venus, _) => return self.in_section(TEXT, Self::instruction),
            (Family::Rars, _) if !is_mnemonic(self.at.text()) => {}
            (Family::Rars, _) => {
                let error = Diagnostic::error(start, "an instruction cannot be in `.data`");
                return Err(error.with_help("write `.text` before it"));
            }
        }
        let written = self.at.text();
        let mut word = written.to_ascii_lowercase();
        self.at.advance();
        if self.syntax.family == Family::Gnu {
            match word.as_str() {
                "jump" => return self.far_jump(start),
                // These are older spellings.
                "move" => word = "mv".to_owned(),
                "scall" => word = "ecall".to_owned(),
                "sbreak" => word = "ebreak".to_owned(),
                _ => {}
            }
        }

        match (Pseudo::from_mnemonic(&word), Opcode::from_mnemonic(&word)) {
            _ if self.syntax.missing_instructions.contains(&word.as_str()) => {
                Err(self.unknown_word(written, start))
            }
            (Some(Pseudo::Call), _) if self.names_link_register() => self.call_with_link(start),
            (Some(pseudo), _) if self.has_pseudo(pseudo) => {
                let result = self.pseudo_instruction(pseudo, start);
                result.map_err(|error| {
                    self.explained(error, start, &pseudo.syntax(), pseudo.meaning())
                })
            }
            (None, Some(opcode)) => {
                let result = self.real_instruction(opcode, start);
                result.map_err(|error| {
                    self.explained(error, start, &opcode.syntax(), opcode.meaning())
                })
            }
            _ => Err(self.unknown_word(written, start)),
        }
    }

    fn has_pseudo(&self, pseudo: Pseudo) -> bool {
        pseudo.is_in_every_dialect() || self.syntax.added_instructions.contains(&pseudo.mnemonic())
    }

    /// A function may have a register's name, so the comma decides.
    fn names_link_register(&self) -> bool {
        self.syntax.family == Family::Gnu && self.at.peek(1).token == Token::Comma
    }

    /// GNU's `call t0, label` leaves the return address in `t0`. It goes through `t1`.
    fn call_with_link(&mut self, start: Span) -> Parse<()> {
        let mut written = Written::new(Opcode::Jalr);
        written.instruction.rs1 = Register::T1;
        self.operands("rd, label", &mut written)?;
        self.end()?;
        self.add_high_part_before(&mut written, start);
        self.add_written(written, start);
        Ok(())
    }

    /// GNU's `jump label, t0` reaches any address, through `t0`.
    fn far_jump(&mut self, start: Span) -> Parse<()> {
        let mut written = Written::new(Opcode::Jalr);
        self.operands("label, rs1", &mut written)?;
        self.end()?;
        self.add_high_part_before(&mut written, start);
        self.add_written(written, start);
        Ok(())
    }

    fn real_instruction(&mut self, opcode: Opcode, start: Span) -> Parse<()> {
        let format = opcode.format();
        let mut written = Written::new(opcode);
        let is_acse = self.syntax.family == Family::Acse;
        match format {
            Format::Load | Format::Store => return self.load_or_store(written, start),
            Format::Indirect if !is_acse => self.indirect_jump(&mut written)?,
            Format::Indirect => {
                self.operands("rd", &mut written)?;
                self.comma()?;
                let rest = if self.at_register() {
                    "rs1, imm"
                } else {
                    "imm(rs1)"
                };
                self.operands(rest, &mut written)?;
            }
            // `jal label` is short for `jal ra, label`.
            Format::Jump
                if !self.at_register() || (!is_acse && self.at.peek(1).token == Token::End) =>
            {
                written.instruction.rd = Register::RA;
                self.operands("label", &mut written)?;
            }
            Format::Registers if self.syntax.family == Family::Gnu => {
                self.arithmetic(&mut written)?
            }
            _ => self.operands(format.operands(), &mut written)?,
        }
        self.end()?;
        self.add_written(written, start);
        Ok(())
    }

    /// GNU takes `add a0, a0, 1` for `addi`.
    fn arithmetic(&mut self, written: &mut Written) -> Parse<()> {
        self.operands("rd, rs1", written)?;
        self.comma()?;
        let is_misspelt_register =
            self.at.token() == Token::Name && self.symbols.find(self.at.text()).is_none();
        match written.instruction.opcode.twin() {
            Some(twin) if !self.at_register() && !is_misspelt_register => {
                written.instruction.opcode = twin;
                self.operands(
                    if twin.format() == Format::Shift {
                        "amount"
                    } else {
                        "imm"
                    },
                    written,
                )
            }
            _ => self.operands("rs2", written),
        }
    }

    /// The target of `jalr`, with or without a link register before it.
    fn indirect_jump(&mut self, written: &mut Written) -> Parse<()> {
        let second = if self.syntax.commas_are_blanks { 1 } else { 2 };
        let has_base_later = self.at.lexemes[self.at.next..]
            .iter()
            .any(|lexeme| lexeme.token == Token::Open);
        written.instruction.rd = Register::RA;
        if self.at_register() && (self.register_at(second).is_some() || has_base_later) {
            self.operands("rd", written)?;
            self.comma()?;
        }
        self.jump_target(written)
    }

    /// target = register [ "," immediate ] | [ immediate ] "(" register ")"
    fn jump_target(&mut self, written: &mut Written) -> Parse<()> {
        if !self.at_register() {
            return self.operands("imm(rs1)", written);
        }
        self.operands("rs1", written)?;
        if self.has_more() {
            self.operands("imm", written)
        } else {
            Ok(())
        }
    }

    /// The address is an offset from a register, or a label: `lw a0, n` and `sw a0, n, t0`.
    fn load_or_store(&mut self, mut written: Written, start: Span) -> Parse<()> {
        let is_load = written.instruction.opcode.format() == Format::Load;
        self.operands(if is_load { "rd" } else { "rs2" }, &mut written)?;
        self.comma()?;

        let ends_with_base = self
            .at
            .lexemes
            .last()
            .is_some_and(|last| last.token == Token::Close)
            && self
                .register_at((self.at.lexemes.len() - self.at.next).wrapping_sub(2))
                .is_some();
        let is_by_label = match self.syntax.family {
            Family::Acse => {
                matches!(self.at.token(), Token::Name | Token::LocalReference) && !self.at_number()
            }
            _ => !ends_with_base,
        };
        // Venus has `lw a0 4 sp` too.
        let has_bare_base = self.syntax.family == Family::Venus
            && is_by_label
            && self
                .register_at((self.at.lexemes.len() - self.at.next).wrapping_sub(1))
                .is_some()
            && self.at.peek(1).token != Token::End
            && (is_load || self.at.token() == Token::Number);

        if has_bare_base {
            self.operands("imm, rs1", &mut written)?;
        } else if !is_by_label {
            self.operands("imm(rs1)", &mut written)?;
        } else {
            // A load is about to overwrite its destination, so that can hold the address first.
            written.instruction.rs1 = written.instruction.rd;
            written.reference = Some(self.address(Relocation::Distance)?);
            if !is_load {
                self.comma()?;
                self.operands("rs1", &mut written)?;
            }
            self.end()?;
            self.add_high_part_before(&mut written, start);
        }
        self.end()?;
        self.add_written(written, start);
        Ok(())
    }

    fn pseudo_instruction(&mut self, pseudo: Pseudo, start: Span) -> Parse<()> {
        if let Some(word) = pseudo.encoding() {
            // One core sees its own accesses in order, so what a fence orders makes no difference.
            self.at.take_rest();
            self.add(Piece::Encoded(word), start);
            return Ok(());
        }

        // Until the real opcode is known, `addi` stands in for it.
        let mut written = Written::new(Opcode::Addi);
        let is_acse = self.syntax.family == Family::Acse;
        match pseudo {
            // `la label` is short for `la ra, label`.
            Pseudo::La if is_acse && !self.at_register() => {
                written.instruction.rd = Register::RA;
                self.operands("label", &mut written)?;
            }
            Pseudo::Jr if !is_acse => self.jump_target(&mut written)?,
            Pseudo::La | Pseudo::Lla => {
                self.operands("rd", &mut written)?;
                self.comma()?;
                written.reference = Some(self.address(Relocation::Distance)?);
            }
            _ => self.operands(pseudo.form(), &mut written)?,
        }
        self.end()?;

        if let Some(first) = pseudo.first_of_two(written.instruction) {
            self.add(Piece::Instruction(first, None), start);
        }
        written.instruction = pseudo.meant(written.instruction);
        match pseudo {
            Pseudo::Li => return self.load_number(written, start),
            Pseudo::Call if self.syntax.calls_through_t1 => written.instruction.rs1 = Register::T1,
            _ => {}
        }
        if matches!(
            pseudo,
            Pseudo::La | Pseudo::Lla | Pseudo::Call | Pseudo::Tail
        ) {
            self.add_high_part_before(&mut written, start);
        }
        self.add_written(written, start);
        Ok(())
    }

    /// `li` is one `addi` if the number is small, and otherwise has a `lui` first.
    fn load_number(&mut self, mut addi: Written, start: Span) -> Parse<()> {
        let number = addi.instruction.immediate;
        match &mut addi.reference {
            Some(reference) if self.syntax.family == Family::Venus => {
                reference.relocation = Relocation::Whole(&Field::IMMEDIATE);
            }
            Some(reference) if self.syntax.family == Family::Rars => {
                let error = Diagnostic::error(reference.span, "`li` takes a number");
                return Err(error.with_help("`la` loads the address of a label"));
            }
            Some(reference) => {
                let high = Reference {
                    relocation: Relocation::High,
                    ..reference.clone()
                };
                reference.relocation = Relocation::Low;
                addi.instruction.rs1 = addi.instruction.rd;
                self.add_upper(Opcode::Lui, addi.instruction.rd, 0, Some(high), start);
            }
            None if is_small(number) => {}
            None => {
                self.add_upper(
                    Opcode::Lui,
                    addi.instruction.rd,
                    high_part(number),
                    None,
                    start,
                );
                addi.instruction.rs1 = addi.instruction.rd;
                addi.instruction.immediate = low_part(number);
                if low_part(number) == 0 && self.syntax.family == Family::Gnu {
                    return Ok(());
                }
            }
        }
        self.add_written(addi, start);
        Ok(())
    }

    /// Lets an instruction reach any address: adds an `auipc` that brings its base register near,
    /// and leaves it the rest of the distance. For an address that is a number, that is a `lui`.
    fn add_high_part_before(&mut self, written: &mut Written, start: Span) {
        let Some(reference) = &mut written.reference else {
            return;
        };
        let (opcode, high, low) = match reference.value {
            Expression::Number(_) => (Opcode::Lui, Relocation::High, Relocation::Low),
            _ => (
                Opcode::Auipc,
                Relocation::RelativeHigh,
                Relocation::SecondHalf,
            ),
        };
        let first_half = Reference {
            relocation: high,
            ..reference.clone()
        };
        reference.relocation = low;
        self.add_upper(opcode, written.instruction.rs1, 0, Some(first_half), start);
    }

    fn add_upper(
        &mut self,
        opcode: Opcode,
        rd: Register,
        immediate: i32,
        reference: Option<Reference>,
        start: Span,
    ) {
        let instruction = Instruction {
            rd,
            immediate,
            ..Instruction::new(opcode)
        };
        self.add(Piece::Instruction(instruction, reference), start);
    }

    fn add_written(&mut self, written: Written, start: Span) {
        self.add(
            Piece::Instruction(written.instruction, written.reference),
            start,
        );
    }

    /// The error for a statement that starts with no mnemonic of this dialect. The word has been read.
    fn unknown_word(&self, written: &str, span: Span) -> Diagnostic {
        let word = written.to_ascii_lowercase();
        let quoted = hints::quoted(written);
        if let Some(error) = left_out::refusal(&word, span) {
            return error;
        }
        if self.at.token() == Token::Stray {
            return self.expected("`:` or operands");
        }
        if let Some(pseudo) = Pseudo::from_mnemonic(&word) {
            let message = format!(
                "{quoted} is not an instruction of {}",
                self.dialect.description().name
            );
            let meaning = pseudo
                .meaning()
                .trim_end_matches(" (GNU)")
                .trim_end_matches(" (not ACSE)");
            let error =
                Diagnostic::error(span, message).with_help(format!("elsewhere it means {meaning}"));
            return HABITS.advise(error, span, self.source);
        }

        let real = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
        let pseudo = Pseudo::ALL
            .iter()
            .filter(|&&own| self.has_pseudo(own))
            .map(|own| own.mnemonic());
        let macros = self.macros.keys().copied();
        let error = Diagnostic::error(span, format!("{quoted} is not an instruction"));
        let known = real.chain(pseudo).chain(macros);
        let error = HABITS.advise_on_unknown(error, span, self.source, known);
        if error.help().is_none() && self.at.is_at_end() {
            let colon = Edit::replace(span.after(), ":");
            return error.with_help("a label ends with `:`").with_fix(&[colon]);
        }
        error
    }

    /// Adds to an error in the operands how the instruction is written, and what was meant.
    fn explained(&self, error: Diagnostic, start: Span, syntax: &str, meaning: &str) -> Diagnostic {
        let error = error.with_note(format!("the form is `{syntax}`: {meaning}"));
        HABITS.advise(error, start, self.source)
    }
}
