//! Reads an instruction, by following the placeholders that the instruction tables give for its
//! operands.
//!
//! For `addi` they are "rd, rs1, imm". So the parser reads a register, a comma, a register, a comma
//! and a small number, and puts each in the field that its placeholder names.

use super::{Parse, Parser, Piece, Reference, Relocation};
use crate::machine::rv32::instructions::{high_part, is_small, low_part};
use crate::machine::rv32::tokens::Token;
use crate::machine::rv32::{Format, Instruction, Opcode, Pseudo, Register, registers};
use crate::source::{Diagnostic, Span, hints};

/// An instruction, and the label that is to fill in its immediate.
struct Written {
    instruction: Instruction,
    reference: Option<Reference>,
}

impl Written {
    /// With no operands yet.
    fn new(opcode: Opcode) -> Self {
        Self {
            instruction: Instruction::new(opcode),
            reference: None,
        }
    }
}

impl Parser<'_> {
    /// instruction = mnemonic [ operand { "," operand } ]
    pub(super) fn instruction(&mut self) -> Parse<()> {
        let start = self.span;
        let word = self.text().to_ascii_lowercase();
        self.advance();

        if let Some(opcode) = Opcode::from_mnemonic(&word) {
            let result = self.real_instruction(opcode, start);
            result.map_err(|error| with_form(error, &opcode.syntax(), opcode.meaning()))
        } else if let Some(pseudo) = Pseudo::from_mnemonic(&word) {
            let result = self.pseudo_instruction(pseudo, start);
            result.map_err(|error| with_form(error, &pseudo.syntax(), pseudo.meaning()))
        } else {
            Err(self.unknown_word(&word, start))
        }
    }

    fn real_instruction(&mut self, opcode: Opcode, start: Span) -> Parse<()> {
        let format = opcode.format();
        let mut written = Written::new(opcode);

        let (first, usual_rest) = format.operands().split_once(", ").unwrap_or_default();
        if format == Format::Jump && !self.at_register() {
            // `jal label` is short for `jal ra, label`.
            written.instruction.rd = Register::RA;
        } else if format != Format::System {
            self.operands(first, &mut written)?;
            self.expect(Token::Comma, "`,`")?;
        }

        // Three formats have a second spelling: `jalr ra, t0, 8`, `sw a0, n, t0` and `lw a0, n`.
        let at_label =
            matches!(self.token, Token::Name | Token::LocalReference) && !self.at_number();
        let is_by_label = matches!(format, Format::Load | Format::Store) && at_label;
        let rest = match format {
            Format::Indirect if self.at_register() => "rs1, imm",
            Format::Store if is_by_label => "label, rs1",
            Format::Load if is_by_label => "label",
            _ => usual_rest,
        };
        self.operands(rest, &mut written)?;
        self.end()?;

        if is_by_label {
            // A load is about to overwrite its destination, so that can hold the address first.
            if format == Format::Load {
                written.instruction.rs1 = written.instruction.rd;
            }
            self.add_auipc_before(&mut written, start);
        }
        self.add(
            Piece::Instruction(written.instruction, written.reference),
            start,
        );
        Ok(())
    }

    fn pseudo_instruction(&mut self, pseudo: Pseudo, start: Span) -> Parse<()> {
        // Until the real opcode is known, `addi` stands in for it.
        let mut written = Written::new(Opcode::Addi);
        if pseudo == Pseudo::La && !self.at_register() {
            // `la label` is short for `la ra, label`.
            written.instruction.rd = Register::RA;
            self.operands("label", &mut written)?;
        } else {
            self.operands(pseudo.form(), &mut written)?;
        }
        self.end()?;

        written.instruction = pseudo.meant(written.instruction);
        if !is_small(written.instruction.immediate) {
            self.add_lui_before(&mut written.instruction, start);
        }
        if matches!(pseudo, Pseudo::La | Pseudo::Call) {
            self.add_auipc_before(&mut written, start);
        }
        self.add(
            Piece::Instruction(written.instruction, written.reference),
            start,
        );
        Ok(())
    }

    /// For `li` with a large number: adds a `lui` of the high part, and leaves the low to `addi`.
    fn add_lui_before(&mut self, addi: &mut Instruction, start: Span) {
        let lui = Instruction {
            rd: addi.rd,
            immediate: high_part(addi.immediate),
            ..Instruction::new(Opcode::Lui)
        };
        self.add(Piece::Instruction(lui, None), start);
        addi.rs1 = addi.rd;
        addi.immediate = low_part(addi.immediate);
    }

    /// Lets an instruction reach a label anywhere: adds an `auipc` that brings its base register
    /// near the label, and leaves it the rest of the distance.
    fn add_auipc_before(&mut self, written: &mut Written, start: Span) {
        let Some(reference) = &mut written.reference else {
            return;
        };
        let auipc = Instruction {
            rd: written.instruction.rs1,
            ..Instruction::new(Opcode::Auipc)
        };
        let first_half = Reference {
            label: reference.label,
            relocation: Relocation::RelativeHigh,
        };
        self.add(Piece::Instruction(auipc, Some(first_half)), start);
        reference.relocation = Relocation::SecondHalf;
    }

    /// Reads an operand for each placeholder in a list such as "rs1, imm".
    fn operands(&mut self, placeholders: &str, written: &mut Written) -> Parse<()> {
        let mut placeholders = placeholders.split_terminator(", ").peekable();
        while let Some(placeholder) = placeholders.next() {
            let is_last = placeholders.peek().is_none();
            if is_last {
                if let Err(error) = self.operand(placeholder, written) {
                    return Err(self.with_twin(error, written.instruction.opcode, placeholder));
                }
            } else {
                self.operand(placeholder, written)?;
                self.expect(Token::Comma, "`,`")?;
            }
        }
        Ok(())
    }

    fn operand(&mut self, placeholder: &str, written: &mut Written) -> Parse<()> {
        let instruction = &mut written.instruction;
        match placeholder {
            "rd" => instruction.rd = self.register()?,
            "rs1" => instruction.rs1 = self.register()?,
            "rs2" => instruction.rs2 = self.register()?,
            "label" => written.reference = Some(self.reference(Relocation::Distance)?),
            "value" => instruction.immediate = self.any_number()?,
            "amount" => instruction.immediate = self.number("the amount of a shift", 0..=31)?,
            "imm" | "upper" if self.token == Token::Operator => {
                written.reference = Some(self.operator(placeholder)?);
            }
            "imm" => instruction.immediate = self.number("an immediate", -2048..=2047)?,
            "upper" => {
                let upper = self.number("an upper immediate", -0x8_0000..=0xf_ffff)?;
                instruction.immediate = upper << 12;
            }
            "imm(rs1)" => self.address(written)?,
            _ => unreachable!("`{placeholder}` is not a placeholder"),
        }
        Ok(())
    }

    /// address = immediate "(" register ")"
    fn address(&mut self, written: &mut Written) -> Parse<()> {
        if self.token == Token::Open {
            let error = self.expected("an offset");
            return Err(error.with_help("write `0` before this"));
        }
        self.operand("imm", written)?;
        self.expect(Token::Open, "`(` and a register")?;
        self.operand("rs1", written)?;
        self.expect(Token::Close, "`)`")
    }

    fn at_register(&self) -> bool {
        Register::named(&self.text().to_ascii_lowercase()).is_some()
    }

    fn register(&mut self) -> Parse<Register> {
        let Some(register) = Register::named(&self.text().to_ascii_lowercase()) else {
            return Err(self.not_a_register());
        };
        self.advance();
        Ok(register)
    }

    /// operator = ( "%lo" | "%pcrel_lo" | "%hi" | "%pcrel_hi" ) "(" reference ")"
    fn operator(&mut self, placeholder: &str) -> Parse<Reference> {
        let name = self.text().to_ascii_lowercase();
        let relocation = match (name.as_str(), placeholder) {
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
        self.expect(Token::Close, "`)`")?;
        Ok(reference)
    }

    /// reference = name | number "b" | number "f"
    fn reference(&mut self, relocation: Relocation) -> Parse<Reference> {
        let label = self.span;
        if !self.accept(Token::LocalReference) {
            self.free_name("a label")?;
        }
        Ok(Reference { label, relocation })
    }

    /// Helps with an error in the last operand: `add a0, a0, 1` was surely meant to be `addi`, and
    /// `addi a0, a0, a1` to be `add`.
    fn with_twin(&self, error: Diagnostic, opcode: Opcode, placeholder: &str) -> Diagnostic {
        let fits_twin = match placeholder {
            "rs2" => self.at_number(),
            "imm" | "amount" => self.at_register(),
            _ => false,
        };
        if fits_twin && let Some(twin) = opcode.twin() {
            return error.with_help(format!("for that, write `{}`", twin.syntax()));
        }
        error
    }

    fn not_a_register(&self) -> Diagnostic {
        let error = self.expected("a register");
        if self.token != Token::Name {
            return error;
        }

        // The short names are all so alike that a guess among them would be no help.
        let long_names = registers::NAMES.into_iter().filter(|name| name.len() > 3);
        match hints::did_you_mean(self.text(), long_names) {
            Some(guess) => error.with_help(guess),
            None => error.with_help(
                "the registers are x0 to x31, or zero, ra, sp, gp, tp, fp, t0 to t6, \
                 s0 to s11 and a0 to a7",
            ),
        }
    }

    /// The error for a statement that starts with no mnemonic. The word has been read.
    fn unknown_word(&self, word: &str, span: Span) -> Diagnostic {
        if self.token == Token::Stray {
            return self.expected("`:` or operands");
        }

        let real = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
        let pseudo = Pseudo::ALL.iter().map(|pseudo| pseudo.mnemonic());
        let mut help = match word {
            "subi" => Some("use `addi` with a negative number".to_owned()),
            "muli" | "divi" => Some("put the number in a register with `li` first".to_owned()),
            _ => hints::did_you_mean(word, real.chain(pseudo)),
        };
        if help.is_none() && self.at_end() {
            help = Some("a label ends with `:`".to_owned());
        }
        let written = hints::quoted(self.source.slice(span));
        Diagnostic::error(span, format!("{written} is not an instruction")).with_optional_help(help)
    }
}

/// Adds to an error in the operands how the instruction is written.
fn with_form(error: Diagnostic, syntax: &str, meaning: &str) -> Diagnostic {
    error.with_note(format!("the form is `{syntax}`: {meaning}"))
}
