//! Reads directives: sections, constants, data and alignment.

use super::{Parse, Parser, Piece, Section};
use crate::machine::rv32::tokens::{Token, literal_bytes};
use crate::source::{Diagnostic, Span, hints};

pub const DIRECTIVES: [&str; 14] = [
    ".text", ".data", ".global", ".word", ".half", ".byte", ".ascii", ".space", ".align",
    ".balign", ".globl", ".asciz", ".string", ".equ",
];

impl Parser<'_> {
    /// `label` is the statement's label, if it has one.
    pub(super) fn directive(&mut self, label: Option<Span>) -> Parse<()> {
        let start = self.span;
        let name = self.text().to_ascii_lowercase();
        if let Some(label) = label
            && matches!(name.as_str(), ".text" | ".data" | ".global" | ".globl")
        {
            let error = Diagnostic::error(start, format!("`{name}` cannot have a label"));
            return Err(error.with_related(label, "give this a line of its own"));
        }
        self.advance();

        match name.as_str() {
            ".text" => self.section = Section::Text,
            ".data" => self.section = Section::Data,
            // Nothing is linked, so the name is only checked.
            ".global" | ".globl" => {
                self.free_name("a label")?;
            }
            // These only say which source the code came from, and that is read later.
            ".file" | ".loc" => self.skip_rest_of_statement(),
            ".equ" => self.constant()?,
            _ => {
                let piece = self.data(&name, start)?;
                self.add(piece, start);
            }
        }
        self.end()
    }

    /// constant = name "," number
    fn constant(&mut self) -> Parse<()> {
        let name = self.free_name("the name of a constant")?;
        self.expect(Token::Comma, "`,`")?;
        let value = self.any_number()?;
        self.constants.insert(name, value);
        Ok(())
    }

    /// Reads what follows a directive that takes room in memory.
    fn data(&mut self, directive: &str, start: Span) -> Parse<Piece> {
        match directive {
            ".word" => self.list(Self::word),
            ".half" => self.list(Self::half_word),
            ".byte" => self.list(Self::byte),
            ".ascii" => self.list(Self::string),
            ".asciz" | ".string" => self.list(Self::string_with_zero),
            ".space" => Ok(Piece::Space(self.any_number()? as u32)),
            ".align" => {
                let power = self.number("the power of 2", 1..=31)?;
                self.alignment(1 << power, start)
            }
            ".balign" => {
                let multiple = self.number("the multiple", 1..=i32::MAX)?;
                self.alignment(multiple as u32, start)
            }
            _ => Err(self.unknown_directive(directive, start)),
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

    fn word(&mut self) -> Parse<Vec<u8>> {
        Ok(self.any_number()?.to_le_bytes().to_vec())
    }

    fn half_word(&mut self) -> Parse<Vec<u8>> {
        let value = self.number("a half word", -32_768..=65_535)? as u16;
        Ok(value.to_le_bytes().to_vec())
    }

    /// byte = number | character
    fn byte(&mut self) -> Parse<Vec<u8>> {
        if self.token != Token::Character {
            return Ok(vec![self.number("a byte", -128..=255)? as u8]);
        }
        let bytes = self.literal(Token::Character)?;
        if bytes.len() != 1 {
            let message = format!("this is {} bytes, not one", bytes.len());
            return Err(Diagnostic::error(self.previous, message));
        }
        Ok(bytes)
    }

    fn string(&mut self) -> Parse<Vec<u8>> {
        self.literal(Token::String)
    }

    fn string_with_zero(&mut self) -> Parse<Vec<u8>> {
        let mut bytes = self.string()?;
        bytes.push(0);
        Ok(bytes)
    }

    fn literal(&mut self, token: Token) -> Parse<Vec<u8>> {
        let text = self.text();
        self.expect(token, "a string")?;
        Ok(literal_bytes(text, self.source, &mut self.diagnostics))
    }

    /// Reads the end of an alignment: [ "," number ]
    fn alignment(&mut self, multiple: u32, start: Span) -> Parse<Piece> {
        let mut fill = None;
        if self.accept(Token::Comma) {
            fill = Some(self.number("the byte to fill with", -128..=256)? as u8);
        }
        if self.section == Section::Text && fill.is_none() && !multiple.is_multiple_of(4) {
            let message = "code should be aligned to a multiple of 4";
            let warning = Diagnostic::warning(start.to(self.previous), message);
            self.diagnostics.report(warning);
        }
        Ok(Piece::Align { multiple, fill })
    }

    fn unknown_directive(&self, directive: &str, span: Span) -> Diagnostic {
        let help = if self.token == Token::Colon {
            Some("a label cannot have a `.`".to_owned())
        } else if directive == ".section" {
            Some("the only sections are `.text` and `.data`".to_owned())
        } else {
            hints::did_you_mean(directive, DIRECTIVES)
        };
        let written = hints::quoted(self.source.slice(span));
        Diagnostic::error(span, format!("{written} is not a directive")).with_optional_help(help)
    }
}
