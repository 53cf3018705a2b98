//! Reads an instruction: its mnemonic, and then the operands that its form calls for.

use super::{ADDRESS_RANGE, IMMEDIATE_RANGE, Parse, Parser, Section, Statement};
use crate::machine::mace::instructions::option::{INDIRECT_B, INDIRECT_D};
use crate::machine::mace::tokens::{Token, mnemonic};
use crate::machine::mace::{Form, Instruction, Opcode};
use crate::source::{Diagnostic, Span, hints};

/// An instruction, and the label that is to fill in its address.
struct Written {
    instruction: Instruction,
    label: Option<Span>,
}

/// `R1` or `(R1)`.
struct Place {
    register: u8,
    is_indirect: bool,
}

impl Parser<'_, '_> {
    /// instruction = mnemonic operands
    pub(super) fn instruction(&mut self, opcode: Opcode) -> Parse<()> {
        let start = self.span;
        if self.peek() == Token::Colon {
            let message = format!("`{}` is a mnemonic, so it cannot be a label", self.text());
            self.advance();
            return Err(Diagnostic::error(start, message));
        }
        if self.version.lacks(opcode) {
            self.note_lack_of(opcode)?;
        }
        self.enter(Section::Text);
        self.advance();

        let written = match self.operands(opcode) {
            Ok(written) => written,
            Err(error) => return Err(self.with_form(error, opcode, start)),
        };
        self.parsed.code.push(Statement {
            instruction: written.instruction,
            label: written.label,
            span: start.to(self.previous),
        });

        match self.token {
            Token::Register | Token::Number | Token::Hash | Token::Open => {
                let error = Diagnostic::error(self.span, "too many operands");
                Err(self.with_form(error, opcode, start))
            }
            _ => Ok(()),
        }
    }

    /// ACSE 1.1 does not know XPSW. It assembles JSR and RET, but its machine passes over them.
    fn note_lack_of(&mut self, opcode: Opcode) -> Parse<()> {
        let name = opcode.mnemonic();
        if opcode == Opcode::Xpsw {
            let error = Diagnostic::error(self.span, format!("ACSE 1.1 has no {name}"));
            return Err(error.with_help("1.2 has it"));
        }
        let warning = Diagnostic::warning(self.span, format!("{name} does nothing in ACSE 1.1"));
        self.diagnostics.report(warning);
        Ok(())
    }

    /// operands = ternary | binary | register target | target | nothing
    fn operands(&mut self, opcode: Opcode) -> Parse<Written> {
        let instruction = match opcode.form() {
            Form::Ternary => self.ternary(opcode)?,
            Form::Binary => self.binary(opcode)?,
            Form::Unary => {
                let d = self.register()?;
                return self.target(opcode, d);
            }
            Form::Branch => return self.target(opcode, 0),
            Form::Bare => Instruction::unary(opcode, 0, 0),
        };
        Ok(Written {
            instruction,
            label: None,
        })
    }

    /// ternary = place register place
    fn ternary(&mut self, opcode: Opcode) -> Parse<Instruction> {
        let d = self.place()?;
        let a = self.register()?;
        let b = self.place()?;

        let mut options = 0;
        if d.is_indirect {
            options |= INDIRECT_D;
        }
        if b.is_indirect {
            options |= INDIRECT_B;
        }
        Ok(Instruction::ternary(
            opcode, d.register, a, b.register, options,
        ))
    }

    /// binary = register register "#" number
    fn binary(&mut self, opcode: Opcode) -> Parse<Instruction> {
        let d = self.register()?;
        let a = self.register()?;
        self.expect(Token::Hash, "`#` and a number")?;
        let immediate = self.field("an immediate", IMMEDIATE_RANGE)?;
        Ok(Instruction::binary(opcode, d, a, immediate as i32))
    }

    /// target = name | number
    fn target(&mut self, opcode: Opcode, d: u8) -> Parse<Written> {
        match self.token {
            // A mnemonic, or a name with a colon after it, is the start of the next item.
            Token::Name if mnemonic(self.text()).is_none() && self.peek() != Token::Colon => {
                self.advance();
                Ok(Written {
                    instruction: Instruction::unary(opcode, d, 0),
                    label: Some(self.previous),
                })
            }
            Token::Number => {
                let address = self.field("an address", ADDRESS_RANGE)?;
                Ok(Written {
                    instruction: Instruction::unary(opcode, d, address as i32),
                    label: None,
                })
            }
            _ => Err(self.expected("a label or a number")),
        }
    }

    /// place = register | "(" register ")"
    fn place(&mut self) -> Parse<Place> {
        let is_indirect = self.accept(Token::Open);
        let register = self.register()?;
        if is_indirect {
            self.expect(Token::Close, "`)`")?;
        }
        Ok(Place {
            register,
            is_indirect,
        })
    }

    fn register(&mut self) -> Parse<u8> {
        let text = self.text();
        self.expect(Token::Register, "a register")?;
        match text[1..].parse() {
            Ok(number) if number < 32 => Ok(number),
            _ => {
                let message = format!("there is no register {}", hints::quoted(text));
                Err(Diagnostic::error(self.previous, message).with_help("MACE has R0 to R31"))
            }
        }
    }
}
