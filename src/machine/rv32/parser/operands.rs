//! Reads an instruction, by following the placeholders that the instruction tables give for its operands.

use super::{Parse, Parser, Piece, Reference, Relocation};
use crate::machine::rv32::instructions::{high_part, is_small, low_part};
use crate::machine::rv32::tokens::Token;
use crate::machine::rv32::{Format, Instruction, Opcode, Pseudo, Register, registers};
use crate::source::{Diagnostic, Span, hints};

/// An instruction, and the label that is to fill in its immediate.
type Written = (Instruction, Option<Reference>);

impl Parser<'_> {
    pub(super) fn instruction(&mut self) -> Parse<()> {
        let (start, word) = (self.span, self.text().to_ascii_lowercase());
        self.advance();
        let form = |syntax: String, meaning: &str| format!("the form is `{syntax}`: {meaning}");
        if let Some(opcode) = Opcode::from_mnemonic(&word) {
            let result = self.real_instruction(opcode, start);
            result.map_err(|error| error.with_note(form(opcode.syntax(), opcode.meaning())))
        } else if let Some(pseudo) = Pseudo::from_mnemonic(&word) {
            let result = self.pseudo_instruction(pseudo, start);
            result.map_err(|error| error.with_note(form(pseudo.syntax(), pseudo.meaning())))
        } else {
            Err(self.unknown_word(&word, start))
        }
    }

    fn real_instruction(&mut self, opcode: Opcode, start: Span) -> Parse<()> {
        let (format, mut written) = (opcode.format(), (Instruction::new(opcode), None));
        let (first, rest) = format.operands().split_once(", ").unwrap_or_default();
        if format == Format::Jump && !self.at_register() {
            written.0.rd = Register::RA;
        } else if format != Format::System {
            self.operands(first, &mut written)?;
            self.expect(Token::Comma, "`,`")?;
        }
        let at_label =
            matches!(self.token, Token::Name | Token::LocalReference) && !self.at_number();
        let is_by_label = matches!(format, Format::Load | Format::Store) && at_label;
        let rest = match format {
            Format::Indirect if self.at_register() => "rs1, imm",
            Format::Store if is_by_label => "label, rs1",
            Format::Load if is_by_label => "label",
            _ => rest,
        };
        self.operands(rest, &mut written)?;
        self.end()?;
        if is_by_label && format == Format::Load {
            written.0.rs1 = written.0.rd;
        }
        self.add_instruction(written, is_by_label, start);
        Ok(())
    }

    fn pseudo_instruction(&mut self, pseudo: Pseudo, start: Span) -> Parse<()> {
        let mut written = (Instruction::new(Opcode::Addi), None);
        if pseudo == Pseudo::La && !self.at_register() {
            written.0.rd = Register::RA;
            self.operands("label", &mut written)?;
        } else {
            self.operands(pseudo.form(), &mut written)?;
        }
        self.end()?;
        let mut meant = pseudo.meant(written.0);
        if !is_small(meant.immediate) {
            let upper = Instruction {
                opcode: Opcode::Lui,
                immediate: high_part(meant.immediate),
                ..meant
            };
            self.add(Piece::Instruction(upper, None), start);
            (meant.rs1, meant.immediate) = (meant.rd, low_part(meant.immediate));
        }
        self.add_instruction(
            (meant, written.1),
            matches!(pseudo, Pseudo::La | Pseudo::Call),
            start,
        );
        Ok(())
    }

    /// An instruction that `reaches_anywhere` comes after an `auipc`, which brings its base register near the label.
    fn add_instruction(
        &mut self,
        (instruction, mut reference): Written,
        reaches_anywhere: bool,
        start: Span,
    ) {
        if let Some(reference) = reference.as_mut().filter(|_| reaches_anywhere) {
            let upper = Instruction {
                rd: instruction.rs1,
                ..Instruction::new(Opcode::Auipc)
            };
            self.add(
                Piece::Instruction(
                    upper,
                    Some(Reference {
                        relocation: Relocation::RelativeHigh,
                        ..*reference
                    }),
                ),
                start,
            );
            reference.relocation = Relocation::SecondHalf;
        }
        self.add(Piece::Instruction(instruction, reference), start);
    }

    fn operands(&mut self, placeholders: &str, written: &mut Written) -> Parse<()> {
        for (index, placeholder) in placeholders.split_terminator(", ").enumerate() {
            if index > 0 {
                self.expect(Token::Comma, "`,`")?;
            }
            self.operand(placeholder, written).map_err(|error| {
                let is_other_kind = if placeholder == "rs2" {
                    self.at_number()
                } else {
                    self.at_register()
                };
                let twin =
                    written.0.opcode.twin().filter(|_| {
                        is_other_kind && matches!(placeholder, "rs2" | "imm" | "amount")
                    });
                match twin {
                    Some(twin) if index + 1 == placeholders.split(", ").count() => {
                        error.with_help(format!("for that, write `{}`", twin.syntax()))
                    }
                    _ => error,
                }
            })?;
        }
        Ok(())
    }

    fn operand(&mut self, placeholder: &str, written: &mut Written) -> Parse<()> {
        let (instruction, reference) = written;
        match placeholder {
            "rd" => instruction.rd = self.register()?,
            "rs1" => instruction.rs1 = self.register()?,
            "rs2" => instruction.rs2 = self.register()?,
            "label" => *reference = Some(self.reference(Relocation::Distance)?),
            "value" => instruction.immediate = self.any_number()?,
            "amount" => instruction.immediate = self.number("the amount of a shift", 0..=31)?,
            "imm" | "upper" if self.token == Token::Operator => {
                *reference = Some(self.operator(placeholder)?)
            }
            "imm" => instruction.immediate = self.number("an immediate", -2048..=2047)?,
            "upper" => {
                instruction.immediate =
                    self.number("an upper immediate", -0x8_0000..=0xf_ffff)? << 12
            }
            _ if self.token == Token::Open => {
                return Err(self
                    .expected("an offset")
                    .with_help("write `0` before this"));
            }
            _ => {
                self.operand("imm", written)?;
                self.expect(Token::Open, "`(` and a register")?;
                self.operand("rs1", written)?;
                self.expect(Token::Close, "`)`")?;
            }
        }
        Ok(())
    }

    fn at_register(&self) -> bool {
        Register::named(&self.text().to_ascii_lowercase()).is_some()
    }

    fn register(&mut self) -> Parse<Register> {
        let register = Register::named(&self.text().to_ascii_lowercase()).ok_or_else(|| {
            let names = "the registers are x0 to x31, or zero, ra, sp, gp, tp, fp, t0 to t6, s0 to s11 and a0 to a7";
            let help = hints::did_you_mean(self.text(), registers::NAMES.into_iter().filter(|name| name.len() > 3));
            self.expected("a register")
                .with_optional_help((self.token == Token::Name).then(|| help.unwrap_or(names.into())))
        })?;
        self.advance();
        Ok(register)
    }

    /// operator = ( "%lo" | "%pcrel_lo" | "%hi" | "%pcrel_hi" ) "(" reference ")"
    fn operator(&mut self, placeholder: &str) -> Parse<Reference> {
        let relocation = match (&*self.text().to_ascii_lowercase(), placeholder) {
            ("%lo", _) => Relocation::Low,
            ("%pcrel_lo", _) => Relocation::RelativeLow,
            ("%hi", "upper") => Relocation::High,
            ("%pcrel_hi", "upper") => Relocation::RelativeHigh,
            (_, "upper") => return Err(self.expected("a number, `%hi` or `%pcrel_hi`")),
            _ => return Err(self.expected("a number, `%lo` or `%pcrel_lo`")),
        };
        self.advance();
        self.expect(Token::Open, "`(`")?;
        let reference = self.reference(relocation)?;
        self.expect(Token::Close, "`)`").map(|()| reference)
    }

    /// reference = name | number "b" | number "f"
    fn reference(&mut self, relocation: Relocation) -> Parse<Reference> {
        let label = self.span;
        if !self.accept(Token::LocalReference) {
            self.free_name("a label")?;
        }
        Ok(Reference { label, relocation })
    }

    fn unknown_word(&self, word: &str, span: Span) -> Diagnostic {
        if self.token == Token::Stray {
            return self.expected("`:` or operands");
        }
        let mnemonics = Opcode::ALL
            .iter()
            .map(|own| own.mnemonic())
            .chain(Pseudo::ALL.iter().map(|own| own.mnemonic()));
        let help = match word {
            "subi" => Some("use `addi` with a negative number".to_owned()),
            "muli" | "divi" => Some("put the number in a register with `li` first".to_owned()),
            _ => hints::did_you_mean(word, mnemonics)
                .or(self.at_end().then(|| "a label ends with `:`".to_owned())),
        };
        Diagnostic::error(
            span,
            format!(
                "{} is not an instruction",
                hints::quoted(self.source.slice(span))
            ),
        )
        .with_optional_help(help)
    }
}
