//! Reads the operands of an instruction: constants, registers, cells and labels.

use logos::Lexer;

use super::{Assembler, LabelUse, text_so_far};
use crate::machine::umachine::tokens::{Token, unescaped};
use crate::machine::umachine::{Opcode, Operand, Role, SP, Value};
use crate::source::{Diagnostic, hints};

impl<'a> Assembler<'a> {
    /// Reads as many operands as the opcode takes.
    pub(super) fn operands(
        &mut self,
        opcode: Opcode,
        lexer: &mut Lexer<'a, Token>,
    ) -> Result<[Operand; 3], Diagnostic> {
        let mut operands = [Operand::Absent; 3];
        for (index, role) in opcode.form().roles().enumerate() {
            operands[index] = self.operand(opcode, role, lexer)?;
        }
        Ok(operands)
    }

    fn operand(
        &mut self,
        opcode: Opcode,
        role: Role,
        lexer: &mut Lexer<'a, Token>,
    ) -> Result<Operand, Diagnostic> {
        let wanted = match role {
            Role::Source => "a source operand",
            Role::Destination => "a destination",
            Role::Label => "a label such as `L1`",
        };
        let before = self.source.span_of(text_so_far(lexer).trim_end());
        let Some(token) = lexer.next() else {
            let message = format!("{} needs {wanted} here", opcode.mnemonic());
            return Err(Diagnostic::error(before.after(), message));
        };

        let text = lexer.slice();
        match (token, role) {
            (Ok(Token::Label), Role::Label) => self.label(text),
            (Ok(Token::String), Role::Source) => Ok(Operand::Constant(self.string(text)?)),
            (Ok(token @ (Token::Integer | Token::Float)), Role::Source) => {
                let number = self.number(token, text, lexer.remainder())?;
                Ok(Operand::Constant(number))
            }
            (Ok(Token::Register), Role::Source | Role::Destination) => {
                Ok(Operand::Register(self.register(text)?))
            }
            (Ok(Token::Cell), Role::Source | Role::Destination) => self.cell(text),
            _ => Err(self.unexpected(lexer, &format!("expected {wanted}"))),
        }
    }

    /// `#5` or `#2.5`. `rest` is what follows it on the line.
    fn number(&self, token: Token, text: &str, rest: &str) -> Result<Value, Diagnostic> {
        // `#4.` and `#4e10` reach here as `#4` and something more.
        if rest.starts_with(['.', 'e', 'E']) {
            let error = self.error(text, "a float needs digits on both sides of its point");
            return Err(error.with_help("write it as in `#4.0` or `#4.0e10`"));
        }
        let digits = &text[1..];
        match token {
            Token::Float => Ok(Value::float(digits.parse().unwrap_or_default())),
            _ => Ok(Value::integer(self.integer(digits)?)),
        }
    }

    /// `#"text"`
    fn string(&mut self, token_text: &str) -> Result<Value, Diagnostic> {
        let written = &token_text[2..token_text.len() - 1];
        let text = match unescaped(written) {
            Ok(text) => text,
            Err(offset) => return Err(self.bad_escape(written, offset)),
        };
        self.warn_of_comment_in_string(written);

        let index = self.image.strings.len();
        let bytes = self.source.original_bytes(&text);
        self.image.strings.push(bytes.into());
        Ok(Value::string(index))
    }

    /// `-2(D3)` or `@-2(D3)`
    fn cell(&self, text: &str) -> Result<Operand, Diagnostic> {
        let inner = text.trim_start_matches('@').trim_end_matches(')');
        let (offset, base) = inner.split_once('(').unwrap_or_default();
        let offset = self.integer(offset)?;
        let base = self.register(base)?;
        if text.starts_with('@') {
            Ok(Operand::Indirect(offset, base))
        } else {
            Ok(Operand::Cell(offset, base))
        }
    }

    /// Takes signed and unsigned numbers alike.
    fn integer(&self, digits: &str) -> Result<i32, Diagnostic> {
        if let Ok(signed) = digits.parse::<i32>() {
            return Ok(signed);
        }
        if let Ok(unsigned) = digits.parse::<u32>() {
            return Ok(unsigned as i32);
        }
        let message = format!("{} does not fit in 32 bits", hints::quoted(digits));
        Err(self.error(digits, message))
    }

    /// `D3` or `SP`. `D10` is another name for `SP`.
    fn register(&self, text: &str) -> Result<u8, Diagnostic> {
        if text.eq_ignore_ascii_case("SP") {
            return Ok(SP);
        }
        match text[1..].parse() {
            Ok(number) if number <= SP => Ok(number),
            _ => {
                let message = format!("there is no register {}", hints::quoted(text));
                let help = "the uMachine has D0 to D9, and SP";
                Err(self.error(text, message).with_help(help))
            }
        }
    }

    /// `L7`. Its slot is left for the second pass.
    fn label(&mut self, text: &str) -> Result<Operand, Diagnostic> {
        let number = self.label_number(text)?;
        let span = self.source.span_of(text);
        self.label_uses.push(LabelUse { number, span });
        Ok(Operand::Label(number, None))
    }

    pub(super) fn label_number(&self, text: &str) -> Result<u32, Diagnostic> {
        match text[1..].parse::<u32>() {
            Ok(number) if (number as usize) < self.size => Ok(number),
            _ => {
                let message = format!("the labels are L0 to L{}", self.size - 1);
                let help = "`--memory` gives the machine more";
                Err(self.error(text, message).with_help(help))
            }
        }
    }
}
