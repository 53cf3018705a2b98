//! Reads the directives that take room in memory: lists of values, strings, space and alignment.

use super::{Parse, Parser};
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::rv32::assembler::expression::Expression;
use crate::machine::rv32::assembler::literals::literal_bytes;
use crate::machine::rv32::assembler::pieces::{Field, Piece, Reference, Relocation, SectionKind};
use crate::machine::rv32::assembler::tokens::Token;
use crate::machine::rv32::dialect::syntax::Family;
use crate::source::{Diagnostic, Span, hints};

/// Where RARS puts what `.extern` asks for.
const EXTERN_START: u32 = 0x1000_0000;

/// How many bytes each value of a list has.
fn size_of_values(directive: &str) -> Option<u8> {
    match directive {
        ".byte" => Some(1),
        ".half" | ".hword" | ".short" | ".2byte" => Some(2),
        ".word" | ".long" | ".int" | ".4byte" => Some(4),
        ".dword" | ".quad" | ".8byte" => Some(8),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn data(&mut self, directive: &'static str, start: Span) -> Parse<()> {
        let is_in_text = self.sections.kind() == SectionKind::Text;
        match self.syntax.family {
            // Data goes with the data, wherever it is written.
            Family::Venus if is_in_text => {
                self.in_section(self.sections.data, |parser| parser.data(directive, start))
            }
            Family::Rars if is_in_text && directive == ".align" => {
                self.known_number("the power of 2", 0..=31).map(drop)
            }
            Family::Rars if is_in_text && directive != ".extern" => {
                let error = Diagnostic::error(start, format!("`{directive}` cannot be in `.text`"));
                Err(error.with_help("write `.data` before it"))
            }
            _ => self.data_here(directive, start),
        }
    }

    pub(super) fn in_section(
        &mut self,
        index: usize,
        read: impl FnOnce(&mut Self) -> Parse<()>,
    ) -> Parse<()> {
        let outer = std::mem::replace(&mut self.sections.present, index);
        let result = read(self);
        self.sections.present = outer;
        result
    }

    fn data_here(&mut self, directive: &'static str, start: Span) -> Parse<()> {
        self.sections.last_list = None;
        if let Some(size) = size_of_values(directive) {
            self.sections.last_list = Some(directive);
            return self.values(size, start);
        }
        match directive {
            ".ascii" | ".asciz" | ".asciiz" | ".string" => {
                self.sections.last_list = Some(directive);
                self.strings(directive != ".ascii", start)
            }
            ".space" | ".skip" | ".zero" => self.space(start),
            ".fill" => self.fill(start),
            ".comm" | ".lcomm" | ".extern" => self.common(directive, start),
            _ => self.align(directive, start),
        }
    }

    /// In RARS, a line of bare values goes on with the last list.
    pub(super) fn continues_data(&self) -> bool {
        self.syntax.family == Family::Rars && self.sections.last_list.is_some()
    }

    pub(super) fn more_data(&mut self) -> Parse<()> {
        if self.at.token() == Token::Name && super::instructions::is_mnemonic(self.at.text()) {
            return self.instruction();
        }
        self.data_here(self.sections.last_list.unwrap_or_default(), self.at.span())?;
        self.end()
    }

    /// list = value { "," value }
    fn values(&mut self, size: u8, start: Span) -> Parse<()> {
        if self.syntax.family == Family::Rars && size > 1 && !self.sections.is_packed {
            self.sections
                .align_with_labels(size.into(), self.inputs.span_for(start));
        }
        let mut bytes = Vec::new();
        let mut has_more = self.syntax.family == Family::Acse || !self.at.is_at_end();
        while has_more {
            // `.` is the address of this value, so those before it must have their place.
            if self.syntax.family == Family::Gnu && self.at.token() != Token::Number {
                self.add_bytes(&mut bytes, start);
            }
            let value = self.list_item(size)?;
            let count = self.repeats(size)?;
            match value {
                Expression::Number(number) => {
                    bytes.extend(number.to_le_bytes()[..size.into()].repeat(count))
                }
                value => {
                    self.add_bytes(&mut bytes, start);
                    let reference = Reference {
                        value,
                        span: self.at.previous(),
                        relocation: Relocation::Whole(field_of(size)),
                    };
                    for _ in 0..count {
                        self.add(Piece::Value(size, reference.clone()), start);
                    }
                }
            }
            has_more = self.has_more();
        }
        self.add_bytes(&mut bytes, start);
        Ok(())
    }

    fn list_item(&mut self, size: u8) -> Parse<Expression> {
        if self.syntax.family == Family::Gnu && self.at.is_at_end() {
            let message = "no value follows this comma, so a 0 is added";
            self.report(Diagnostic::warning(self.at.previous(), message));
            return Ok(Expression::Number(0));
        }
        if size == 1 && self.syntax.family == Family::Acse && self.at.token() == Token::Character {
            let byte = self.character()?;
            self.at.advance();
            return Ok(Expression::Number(byte.into()));
        }
        let first = self.at.next;
        let (value, span) = self.number_or_expression()?;
        if let Expression::Number(number) = value
            && size < 8
            && let Err(error) = self.admitted(number, field_of(size), first)
        {
            if !matches!(self.syntax.family, Family::Rars | Family::Gnu) {
                return Err(error);
            }
            let message = format!(
                "{}, so it is cut to {}",
                error.message(),
                hints::counted(size, "byte")
            );
            self.report(Diagnostic::warning(span, message));
        }
        Ok(value)
    }

    /// In RARS, `7:3` is 7 three times.
    fn repeats(&mut self, size: u8) -> Parse<usize> {
        if self.syntax.family != Family::Rars || !self.at.accept(Token::Colon) {
            return Ok(1);
        }
        // That is all the data that RARS has room for.
        let count = self.known_number("a count", 1..=(4 << 20) / i32::from(size))?;
        self.count_added(count as usize / 4)?;
        Ok(count as usize)
    }

    fn add_bytes(&mut self, bytes: &mut Vec<u8>, start: Span) {
        if !bytes.is_empty() {
            self.add(Piece::Bytes(std::mem::take(bytes)), start);
        }
    }

    fn strings(&mut self, ends_with_zero: bool, start: Span) -> Parse<()> {
        let mut bytes = Vec::new();
        loop {
            let literal = self.at.peek(0);
            self.expect(Token::String, "a string")?;
            bytes.extend(literal_bytes(
                literal,
                self.syntax,
                self.source,
                &mut self.diagnostics,
            ));
            if ends_with_zero {
                bytes.push(0);
            }
            if !self.has_more() {
                break;
            }
        }
        self.add(Piece::Bytes(bytes), start);
        Ok(())
    }

    /// space = number [ "," byte ]
    fn space(&mut self, start: Span) -> Parse<()> {
        let length = self.known_number("a length", i32::MIN..=i32::MAX)? as u32;
        let mut fill = 0;
        if self.syntax.family == Family::Gnu && self.has_more() {
            fill = self.known_number("the byte to fill with", -128..=255)? as u8;
        }
        self.add(Piece::Space { length, fill }, start);
        Ok(())
    }

    /// fill = count [ "," size [ "," value ] ]
    fn fill(&mut self, start: Span) -> Parse<()> {
        let count = self.known_number("a count", 0..=MAX_MEMORY_BYTES as i32)? as u32;
        let size = if self.has_more() {
            self.known_number("a size", 0..=8)? as u32
        } else {
            1
        };
        let mut value = 0;
        if self.has_more() {
            value = u64::from(self.known_number("a value", i32::MIN..=i32::MAX)? as u32);
        }
        if value == 0 || size <= 1 {
            self.add(
                Piece::Space {
                    length: count * size,
                    fill: value as u8,
                },
                start,
            );
        } else {
            self.count_added((count * size) as usize / 16)?;
            self.add(
                Piece::Bytes(value.to_le_bytes()[..size as usize].repeat(count as usize)),
                start,
            );
        }
        Ok(())
    }

    /// common = name "," size [ "," alignment ]
    fn common(&mut self, directive: &str, start: Span) -> Parse<()> {
        let span = self.at.span();
        let name = self.free_name("a label")?;
        self.comma()?;
        let length = self.known_number("a size", 0..=i32::MAX)? as u32;
        let mut multiple = if directive == ".extern" { 1 } else { 4 };
        if self.has_more() {
            multiple = self.known_number("an alignment", 0..=1 << 20)?.max(1) as u32;
        }
        let section = match directive {
            ".extern" => self.sections.named_at(".extern", EXTERN_START),
            _ => self.sections.named(".bss", SectionKind::Zeros),
        };

        // Several files may each ask for the same one, and then they share it.
        let is_shared = directive != ".lcomm" && !self.locals.contains(name);
        let id = self.symbols.named(name, span);
        if is_shared && !self.commons.insert(name) {
            return Ok(());
        }
        self.symbols.get_mut(id).is_global |= is_shared;
        self.in_section(section, |parser| {
            parser.add(
                Piece::Align {
                    multiple,
                    fill: None,
                },
                start,
            );
            parser.place_label(id, span)?;
            parser.add(Piece::Space { length, fill: 0 }, start);
            Ok(())
        })
    }

    /// alignment = number [ "," [ byte ] [ "," number ] ]
    fn align(&mut self, directive: &str, start: Span) -> Parse<()> {
        let family = self.syntax.family;
        let multiple = match (directive, family) {
            (".balign", Family::Gnu) => {
                self.known_number("the multiple", 0..=i32::MAX)?.max(1) as u32
            }
            (".balign", _) => self.known_number("the multiple", 1..=i32::MAX)? as u32,
            (_, Family::Acse) => 1 << self.known_number("the power of 2", 1..=31)?,
            (_, Family::Venus) => 1 << self.known_number("the power of 2", 0..=8)?,
            _ => 1 << self.known_number("the power of 2", 0..=27)?,
        };
        if family == Family::Rars {
            self.sections.is_packed |= multiple == 1;
            self.sections
                .align_with_labels(multiple, self.inputs.span_for(start));
            return Ok(());
        }

        let mut fill = None;
        if self.at.accept(Token::Comma)
            && (family == Family::Acse || self.at.token() != Token::Comma)
        {
            fill = Some(self.known_number("the byte to fill with", -128..=256)? as u8);
        }
        if family == Family::Gnu && self.at.accept(Token::Comma) {
            // To pad by more than it asks for does no harm.
            self.known_number("the most bytes to add", 0..=i32::MAX)?;
        }
        let is_code = self.sections.kind() == SectionKind::Text && fill.is_none();
        if family == Family::Acse && is_code && !multiple.is_multiple_of(4) {
            let message = "code should be aligned to a multiple of 4";
            self.report(Diagnostic::warning(start.to(self.at.previous()), message));
        }
        self.add(Piece::Align { multiple, fill }, start);
        Ok(())
    }
}

fn field_of(size: u8) -> &'static Field {
    match size {
        1 => &Field::BYTE,
        2 => &Field::HALF,
        _ => &Field::WORD,
    }
}
