//! Reads directives: sections, constants, data and alignment.

use super::{Parse, Parser, Piece};
use crate::machine::rv32::tokens::{Token, literal_bytes};
use crate::source::{Diagnostic, Span, hints};

pub const DIRECTIVES: [&str; 14] = [
    ".text", ".data", ".global", ".word", ".half", ".byte", ".ascii", ".space", ".align",
    ".balign", ".globl", ".asciz", ".string", ".equ",
];

impl Parser<'_> {
    /// `label` is the statement's label, if it has one.
    pub(super) fn directive(&mut self, label: Option<Span>) -> Parse<()> {
        let (start, name) = (self.span, self.text().to_ascii_lowercase());
        if let (Some(label), ".text" | ".data" | ".global" | ".globl") = (label, &*name) {
            let error = Diagnostic::error(start, format!("`{name}` cannot have a label"));
            return Err(error.with_related(label, "give this a line of its own"));
        }
        self.advance();
        match &*name {
            ".text" => self.section = 0,
            ".data" => self.section = 1,
            ".global" | ".globl" => drop(self.free_name("a label")?),
            // These only say which source the code came from, and that is read later.
            ".file" | ".loc" => {
                while !self.at_end() {
                    self.advance();
                }
            }
            ".equ" => {
                let name = self.free_name("the name of a constant")?;
                self.expect(Token::Comma, "`,`")?;
                let value = self.any_number()?;
                self.constants.insert(name, value);
            }
            _ => {
                let piece = self.data(&name, start)?;
                self.add(piece, start);
            }
        }
        self.end()
    }

    fn data(&mut self, directive: &str, start: Span) -> Parse<Piece> {
        match directive {
            ".word" => self.list(|this| Ok(this.any_number()?.to_le_bytes().into())),
            ".half" => self.list(|this| {
                Ok(this.number("a half word", -32_768..=65_535)?.to_le_bytes()[..2].into())
            }),
            ".byte" => self.list(Self::byte),
            ".ascii" => self.list(|this| this.literal(Token::String)),
            ".asciz" | ".string" => {
                self.list(|this| Ok([this.literal(Token::String)?, vec![0]].concat()))
            }
            ".space" => Ok(Piece::Space(self.any_number()? as u32)),
            ".align" => self
                .number("the power of 2", 1..=31)
                .and_then(|power| self.alignment(1 << power, start)),
            ".balign" => self
                .number("the multiple", 1..=i32::MAX)
                .and_then(|size| self.alignment(size as u32, start)),
            _ => {
                let help = match directive {
                    _ if self.token == Token::Colon => Some("a label cannot have a `.`".to_owned()),
                    ".section" => Some("the only sections are `.text` and `.data`".to_owned()),
                    _ => hints::did_you_mean(directive, DIRECTIVES),
                };
                let message = format!(
                    "{} is not a directive",
                    hints::quoted(self.source.slice(start))
                );
                Err(Diagnostic::error(start, message).with_optional_help(help))
            }
        }
    }

    /// list = item { "," item }
    fn list(&mut self, item: fn(&mut Self) -> Parse<Vec<u8>>) -> Parse<Piece> {
        let mut bytes = item(self)?;
        while self.accept(Token::Comma) {
            bytes.extend(item(self)?);
        }
        Ok(Piece::Bytes(bytes))
    }

    fn byte(&mut self) -> Parse<Vec<u8>> {
        if self.token != Token::Character {
            return Ok(vec![self.number("a byte", -128..=255)? as u8]);
        }
        match self.literal(Token::Character)? {
            bytes if bytes.len() == 1 => Ok(bytes),
            bytes => Err(Diagnostic::error(
                self.previous,
                format!("this is {} bytes, not one", bytes.len()),
            )),
        }
    }

    fn literal(&mut self, token: Token) -> Parse<Vec<u8>> {
        let text = self.text();
        self.expect(token, "a string")?;
        Ok(literal_bytes(text, self.source, &mut self.diagnostics))
    }

    fn alignment(&mut self, multiple: u32, start: Span) -> Parse<Piece> {
        let fill = self
            .accept(Token::Comma)
            .then(|| self.number("the byte to fill with", -128..=256))
            .transpose()?;
        if self.section == 0 && fill.is_none() && !multiple.is_multiple_of(4) {
            let message = "code should be aligned to a multiple of 4";
            self.diagnostics
                .report(Diagnostic::warning(start.to(self.previous), message));
        }
        Ok(Piece::Align {
            multiple,
            fill: fill.map(|fill| fill as u8),
        })
    }
}
