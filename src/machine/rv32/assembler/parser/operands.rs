//! Reads the operands of an instruction into its fields.

use super::instructions::Written;
use super::values::Value;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::expression::Expression;
use crate::machine::rv32::assembler::pieces::{Field, Piece, Reference, Relocation, SectionKind};
use crate::machine::rv32::assembler::tokens::Token;
use crate::machine::rv32::dialect::syntax::Family;
use crate::machine::rv32::{Opcode, Register, registers};
use crate::source::{Diagnostic, hints};

impl Parser<'_> {
    /// Reads an operand for each placeholder in a list such as "rs1, imm".
    pub(super) fn operands(&mut self, placeholders: &str, written: &mut Written) -> Parse<()> {
        let mut placeholders = placeholders
            .split_terminator(',')
            .map(str::trim_ascii_start)
            .peekable();
        while let Some(placeholder) = placeholders.next() {
            let result = self.one_operand(placeholder, written);
            if placeholders.peek().is_none() {
                return result.map_err(|error| {
                    self.with_twin(error, written.instruction.opcode, placeholder)
                });
            }
            result?;
            self.comma()?;
        }
        Ok(())
    }

    fn one_operand(&mut self, placeholder: &str, written: &mut Written) -> Parse<()> {
        match placeholder {
            "rd" => written.instruction.rd = self.register()?,
            "rs1" => written.instruction.rs1 = self.register()?,
            "rs2" => written.instruction.rs2 = self.register()?,
            "label" => written.reference = Some(self.target()?),
            "imm" | "upper" | "value" | "amount" if self.is_misplaced_register() => {
                return Err(self.expected("a number"));
            }
            "imm" | "upper" if self.at.token() == Token::Operator => {
                written.reference = Some(self.operator(placeholder)?);
            }
            "imm" => written.set_immediate(self.value(&Field::IMMEDIATE)?),
            "value" => written.set_immediate(self.value(&Field::WORD)?),
            "amount" => written.set_immediate(self.value(&Field::SHIFT)?),
            "upper" => match self.value(&Field::UPPER)? {
                Value::Known(upper) => written.instruction.immediate = upper << 12,
                later => written.set_immediate(later),
            },
            "imm(rs1)" => self.offset_and_base(written)?,
            _ => unreachable!("`{placeholder}` is not a placeholder"),
        }
        Ok(())
    }

    /// Where a label may have a register's name, it is far likelier that the register is meant.
    fn is_misplaced_register(&self) -> bool {
        self.at.token() == Token::Name
            && self.at_register()
            && self.symbols.find(self.at.text()).is_none()
    }

    /// The place that a branch or a jump goes to. In Venus, a number is its distance in bytes.
    fn target(&mut self) -> Parse<Reference> {
        let reference = self.address(Relocation::Distance)?;
        match (&reference.value, self.syntax.family) {
            (Expression::Number(_), Family::Venus) if self.syntax.has_numeric_labels => {
                Ok(Reference {
                    relocation: Relocation::GivenDistance,
                    ..reference
                })
            }
            (Expression::Number(_), Family::Venus | Family::Rars) => Err(Diagnostic::error(
                reference.span,
                "expected a label, found a number",
            )),
            _ => Ok(reference),
        }
    }

    /// address = [ immediate ] "(" register ")"
    fn offset_and_base(&mut self, written: &mut Written) -> Parse<()> {
        if self.at.token() == Token::Open && self.syntax.family == Family::Acse {
            return Err(self
                .expected("an offset")
                .with_help("write `0` before this"));
        }
        if self.at.token() != Token::Open || self.at.peek(3).token != Token::End {
            self.one_operand("imm", written)?;
        }
        self.expect(Token::Open, "`(` and a register")?;
        self.one_operand("rs1", written)?;
        self.expect(Token::Close, "`)`")
    }

    /// The register that is named so many tokens after the present one, if any is.
    pub(super) fn register_at(&self, ahead: usize) -> Option<Register> {
        let name = self.at.lexemes.get(self.at.next.checked_add(ahead)?)?.text;
        match Register::named(name) {
            None if self.syntax.registers_ignore_case => {
                Register::named(&name.to_ascii_lowercase())
            }
            found => found,
        }
    }

    pub(super) fn at_register(&self) -> bool {
        self.register_at(0).is_some()
    }

    fn register(&mut self) -> Parse<Register> {
        let Some(register) = self.register_at(0) else {
            return Err(self.not_a_register());
        };
        self.at.advance();
        Ok(register)
    }

    /// operator = ( "%lo" | "%pcrel_lo" | "%hi" | "%pcrel_hi" ) "(" address ")"
    fn operator(&mut self, placeholder: &str) -> Parse<Reference> {
        let name = self.at.text().to_ascii_lowercase();
        let relocation = match (name.as_str(), placeholder) {
            ("%lo", _) => Relocation::Low,
            ("%pcrel_lo", _) => Relocation::RelativeLow,
            ("%hi", "upper") => Relocation::High,
            ("%pcrel_hi", "upper") => Relocation::RelativeHigh,
            ("%got_pcrel_hi", "upper") if self.syntax.family == Family::Gnu => {
                Relocation::RelativeHigh
            }
            (_, "upper") => return Err(self.expected("a number, `%hi` or `%pcrel_hi`")),
            _ => return Err(self.expected("a number, `%lo` or `%pcrel_lo`")),
        };
        self.at.advance();
        self.expect(Token::Open, "`(`")?;
        let reference = self.address(relocation)?;
        self.expect(Token::Close, "`)`")?;
        if name == "%got_pcrel_hi" {
            return self.through_offset_table(reference);
        }
        Ok(reference)
    }

    /// Code made with `-fPIC` loads an address from the *global offset table*. This adds the
    /// address to that table, and gives a reference to its place there.
    fn through_offset_table(&mut self, reference: Reference) -> Parse<Reference> {
        let span = reference.span;
        let entry = self.symbols.add("", span);
        let address = Reference {
            relocation: Relocation::Whole(&Field::WORD),
            ..reference
        };
        let table = self.sections.named(".got", SectionKind::Constants);
        self.in_section(table, |parser| {
            let alignment = Piece::Align {
                multiple: 4,
                fill: None,
            };
            parser.add(alignment, span);
            parser.place_label(entry, span)?;
            parser.add(Piece::Value(4, address), span);
            Ok(())
        })?;
        Ok(Reference {
            value: Expression::Symbol(entry, span),
            span,
            relocation: Relocation::RelativeHigh,
        })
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
        let written = self.at.text();
        if let Some(bare) = written.strip_prefix(['$', '%'])
            && Register::named(bare).is_some()
        {
            let help = format!("a register has no `{}` before it", &written[..1]);
            return error.with_help(help).with_replacement(bare);
        }
        if self.at.token() != Token::Name {
            return error;
        }
        let lower_case = written.to_ascii_lowercase();
        if Register::named(&lower_case).is_some() {
            let error = error.with_help("registers are written in lower case");
            return error.with_replacement(lower_case);
        }

        // The short names are all so alike that a guess among them would be no help.
        let long_names = registers::NAMES.into_iter().filter(|name| name.len() > 3);
        let help = "the registers are x0 to x31, or zero, ra, sp, gp, tp, fp, t0 to t6, \
                    s0 to s11 and a0 to a7";
        error
            .with_help(help)
            .with_spelling(hints::closest(written, long_names))
    }
}
