//! Reads MACE assembly into instructions, data and labels. After an error it goes on at the next item.

use std::ops::RangeInclusive;

use logos::{Lexer, Logos};

use super::instructions::option::{INDIRECT_B, INDIRECT_D};
use super::tokens::{Token, early_mnemonic, mnemonic, number_value};
use super::{Form, Instruction, Opcode, Version};
use crate::machine::MAX_MEMORY_BYTES;
use crate::machine::labels::Labels;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// A file whose labels are not yet resolved.
#[derive(Default)]
pub struct Parsed<'a> {
    pub code: Vec<Statement>,
    pub data: Vec<Datum>,
    pub labels: Labels<'a, (Section, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Text,
    Data,
}

pub struct Statement {
    /// With 0 in the address field if `label` is to fill it.
    pub instruction: Instruction,
    pub label: Option<Span>,
    pub span: Span,
}

/// `count` copies of a word.
pub struct Datum {
    pub value: u32,
    pub count: u32,
    pub span: Span,
}

/// A field takes signed and unsigned numbers alike.
pub const ADDRESS_RANGE: RangeInclusive<i64> = -(1 << 19)..=(1 << 20) - 1;
const IMMEDIATE_RANGE: RangeInclusive<i64> = -(1 << 15)..=(1 << 16) - 1;
const WORD_RANGE: RangeInclusive<i64> = -(1 << 31)..=(1 << 32) - 1;
const MAX_DATA_WORDS: u32 = (MAX_MEMORY_BYTES / 4) as u32;

pub fn parse<'a>(
    source: &'a Source,
    version: Version,
    diagnostics: &mut Diagnostics,
) -> Parsed<'a> {
    let mut parser = Parser {
        source,
        version,
        lexer: Token::lexer(source.text()),
        token: Token::End,
        span: Span::default(),
        previous: Span::default(),
        section: None,
        data_words: 0,
        parsed: Parsed::default(),
        diagnostics,
    };
    parser.advance();
    parser.file();
    parser.parsed
}

type Parse<T> = Result<T, Diagnostic>;

struct Parser<'a, 'd> {
    source: &'a Source,
    version: Version,
    lexer: Lexer<'a, Token>,
    token: Token,
    span: Span,
    previous: Span,
    /// `None` until a directive names one.
    section: Option<Section>,
    data_words: u32,
    parsed: Parsed<'a>,
    diagnostics: &'d mut Diagnostics,
}

impl<'a> Parser<'a, '_> {
    /// file = { ".data" | ".text" | item }
    fn file(&mut self) {
        let mut ends_with_code = false;
        while self.token != Token::End && !self.diagnostics.is_full() {
            let (start, instructions) = (self.span, self.parsed.code.len());
            if self.accept(Token::Data) {
                self.section = Some(Section::Data);
            } else if self.accept(Token::Text) {
                self.section = Some(Section::Text);
            } else if let Err(error) = self.item() {
                self.diagnostics.report(error);
                self.skip_to_next_item(start);
            }
            ends_with_code = self.parsed.code.len() > instructions;
        }
        if !ends_with_code && !self.diagnostics.has_errors() {
            let error = Diagnostic::error(
                self.span,
                "expected an instruction, found the end of the file",
            );
            let help = match self.section {
                Some(Section::Data) => {
                    "a MACE file ends with code: put `.data` before the last `.text`"
                }
                _ => "a program needs at least a `HALT`",
            };
            self.diagnostics.report(error.with_help(help));
        }
    }

    /// item = [ label ":" ] ( instruction | datum ), where the colon before a datum may be left out
    fn item(&mut self) -> Parse<()> {
        if self.token == Token::Name && self.opcode().is_none() {
            let label = self.span;
            self.advance();
            if !self.accept(Token::Colon) && !self.at_datum() {
                return Err(self.unknown_word(label));
            }
            let place = if self.at_datum() {
                (Section::Data, self.data_words)
            } else {
                (Section::Text, self.parsed.code.len() as u32)
            };
            self.define(label, place);
            if self.token == Token::Name && self.peek() == Token::Colon && self.opcode().is_none() {
                let error =
                    Diagnostic::error(self.span, "an instruction or datum can have only one label");
                return Err(error
                    .with_related(label, "it has this one")
                    .with_help("put a NOP between the two"));
            }
            if self.token == Token::Name && self.opcode().is_none() {
                let word = self.span;
                self.advance();
                return Err(self.unknown_word(word));
            }
        }
        match self.opcode() {
            Some(opcode) => self.instruction(opcode),
            None if self.at_datum() => self.datum(),
            None if self.section == Some(Section::Data) => {
                Err(self.expected("`.word` or `.space`"))
            }
            None => Err(self.expected("an instruction")),
        }
    }

    /// ACSE 1.1 lets a later definition of a label replace an earlier one.
    fn define(&mut self, label: Span, place: (Section, u32)) {
        let name = self.source.slice(label);
        if self.version == Version::Acse1_1
            && let Some(earlier) = self.parsed.labels.forget(name)
        {
            let warning = Diagnostic::warning(
                label,
                format!("the label {} is defined twice", hints::quoted(name)),
            );
            self.diagnostics
                .report(warning.with_related(earlier, "ACSE 1.1 ignores this definition"));
        }
        self.parsed
            .labels
            .define(name, place, label, self.diagnostics);
    }

    /// datum = ".word" number { number } | ".space" number
    fn datum(&mut self) -> Parse<()> {
        self.enter(Section::Data);
        let directive = self.span;
        if self.accept(Token::Space) {
            let is_number = self.token == Token::Number;
            let per_word = self.version.space_per_word();
            let size = self.number(
                "the size of a `.space`",
                0..=(MAX_DATA_WORDS * per_word).into(),
            );
            let size = size.map_err(|error| {
                if is_number {
                    error.found_at_layout()
                } else {
                    error
                }
            })?;
            return self.add_datum(0, (size as u32).div_ceil(per_word), directive);
        }
        self.advance();
        loop {
            let value = self.field("a word", WORD_RANGE)?;
            self.add_datum(value as u32, 1, directive)?;
            if self.token != Token::Number {
                return Ok(());
            }
        }
    }

    fn add_datum(&mut self, value: u32, count: u32, directive: Span) -> Parse<()> {
        let span = directive.to(self.previous);
        if count > MAX_DATA_WORDS - self.data_words {
            return Err(Diagnostic::error(
                span,
                format!(
                    "the data passes the limit of {} MiB",
                    MAX_MEMORY_BYTES >> 20
                ),
            ));
        }
        self.data_words += count;
        self.parsed.data.push(Datum { value, count, span });
        Ok(())
    }

    fn instruction(&mut self, opcode: Opcode) -> Parse<()> {
        let start = self.span;
        if self.peek() == Token::Colon {
            self.advance();
            let message = format!(
                "`{}` is a mnemonic, so it cannot be a label",
                self.source.slice(start)
            );
            return Err(Diagnostic::error(start, message));
        }
        if self.version.lacks(opcode) {
            self.note_lack_of(opcode)?;
        }
        self.enter(Section::Text);
        self.advance();
        let (instruction, label) = self
            .operands(opcode)
            .map_err(|error| self.with_form(error, opcode))?;
        self.parsed.code.push(Statement {
            instruction,
            label,
            span: start.to(self.previous),
        });
        match self.token {
            Token::Register | Token::Number | Token::Hash | Token::Open => {
                Err(self.with_form(Diagnostic::error(self.span, "too many operands"), opcode))
            }
            _ => Ok(()),
        }
    }

    /// ACSE 1.1 does not know XPSW. It assembles JSR and RET, but its machine passes over them.
    fn note_lack_of(&mut self, opcode: Opcode) -> Parse<()> {
        let name = opcode.mnemonic();
        if opcode == Opcode::Xpsw {
            return Err(
                Diagnostic::error(self.span, format!("ACSE 1.1 has no {name}"))
                    .with_help("1.2 has it"),
            );
        }
        self.diagnostics.report(Diagnostic::warning(
            self.span,
            format!("{name} does nothing in ACSE 1.1"),
        ));
        Ok(())
    }

    /// operands = place register place | register register "#" number | register target | target | nothing
    fn operands(&mut self, opcode: Opcode) -> Parse<(Instruction, Option<Span>)> {
        match opcode.form() {
            Form::Ternary => {
                let ((d, d_option), a, (b, b_option)) = (
                    self.place(INDIRECT_D)?,
                    self.register()?,
                    self.place(INDIRECT_B)?,
                );
                Ok((
                    Instruction::ternary(opcode, d, a, b, d_option | b_option),
                    None,
                ))
            }
            Form::Binary => {
                let (d, a) = (self.register()?, self.register()?);
                self.expect(Token::Hash, "`#` and a number")?;
                Ok((
                    Instruction::binary(
                        opcode,
                        d,
                        a,
                        self.field("an immediate", IMMEDIATE_RANGE)? as i32,
                    ),
                    None,
                ))
            }
            Form::Unary => {
                let d = self.register()?;
                self.target(opcode, d)
            }
            Form::Branch => self.target(opcode, 0),
            Form::Bare => Ok((Instruction::unary(opcode, 0, 0), None)),
        }
    }

    /// target = label | number
    fn target(&mut self, opcode: Opcode, d: u8) -> Parse<(Instruction, Option<Span>)> {
        match self.token {
            Token::Name if mnemonic(self.text()).is_none() && self.peek() != Token::Colon => {
                self.advance();
                Ok((Instruction::unary(opcode, d, 0), Some(self.previous)))
            }
            Token::Number => Ok((
                Instruction::unary(opcode, d, self.field("an address", ADDRESS_RANGE)? as i32),
                None,
            )),
            _ => Err(self.expected("a label or a number")),
        }
    }

    /// place = register | "(" register ")"
    fn place(&mut self, indirect_option: u32) -> Parse<(u8, u32)> {
        if !self.accept(Token::Open) {
            return Ok((self.register()?, 0));
        }
        let register = self.register()?;
        self.expect(Token::Close, "`)`")?;
        Ok((register, indirect_option))
    }

    fn register(&mut self) -> Parse<u8> {
        let text = self.text();
        self.expect(Token::Register, "a register")?;
        text[1..]
            .parse()
            .ok()
            .filter(|&number| number < 32)
            .ok_or_else(|| {
                Diagnostic::error(
                    self.previous,
                    format!("there is no register {}", hints::quoted(text)),
                )
                .with_help("MACE has R0 to R31")
            })
    }

    /// A number for a field of a word. ACSE 1.1's compiler can write one that is too wide, and its assembler cuts that.
    fn field(&mut self, role: &str, range: RangeInclusive<i64>) -> Parse<i64> {
        if self.version == Version::Acse1_2 {
            return self.number(role, range);
        }
        let value = self.number(role, -i64::MAX + 1..=i64::MAX - 1)?;
        if range.contains(&value) {
            return Ok(value);
        }
        let bits = range.end().count_ones();
        let cut = value << (64 - bits) >> (64 - bits);
        let message = format!("{value} does not fit in {bits} bits, so ACSE 1.1 cuts it to {cut}");
        self.diagnostics
            .report(Diagnostic::warning(self.previous, message));
        Ok(cut)
    }

    fn number(&mut self, role: &str, range: RangeInclusive<i64>) -> Parse<i64> {
        let text = self.text();
        self.expect(Token::Number, "a number")?;
        match number_value(text, self.version) {
            Some(value) if range.contains(&value) => Ok(value),
            Some(_) => {
                let message = format!("{} is out of range", hints::quoted(text));
                let help = format!("{role} must be from {} to {}", range.start(), range.end());
                Err(Diagnostic::error(self.previous, message).with_help(help))
            }
            None => Err(Diagnostic::error(
                self.previous,
                format!("{} is not an octal number", hints::quoted(text)),
            )
            .with_help("a leading 0 means octal; drop it to write in decimal")),
        }
    }

    /// Reports an item that stands in the wrong section, and follows it there so that the mistake is told once.
    /// In ACSE 1.1, code needs no `.text` before it.
    fn enter(&mut self, section: Section) {
        let needs_directive = self.version == Version::Acse1_2 || section == Section::Data;
        if self
            .section
            .replace(section)
            .is_some_and(|current| current != section)
            && needs_directive
        {
            let (item, directive) = if section == Section::Text {
                ("code", ".text")
            } else {
                ("data", ".data")
            };
            let error = Diagnostic::error(self.span, format!("{item} in the wrong section"));
            self.diagnostics
                .report(error.with_help(format!("write `{directive}` before it")));
        }
    }

    /// The error for a name that is neither a mnemonic nor followed by a colon. The name has been read.
    fn unknown_word(&self, word: Span) -> Diagnostic {
        let text = self.source.slice(word);
        let message = format!("{} is not an instruction", hints::quoted(text));
        // The name could still be a label, so the original blames the line of the token after it.
        let error = if self.source.line_number(word) == self.source.line_number(self.span) {
            Diagnostic::error(word, message)
        } else {
            Diagnostic::error(self.span, message).with_related(word, "this name")
        };
        let help = hints::did_you_mean(text, Opcode::ALL.iter().map(|opcode| opcode.mnemonic()));
        error.with_help(help.unwrap_or_else(|| "if it is a label, put `:` after it".to_owned()))
    }

    fn with_form(&self, error: Diagnostic, opcode: Opcode) -> Diagnostic {
        let error = error.with_note(format!(
            "the form is `{}`: {}",
            opcode.syntax(),
            opcode.meaning()
        ));
        let (twin_kind, fits_twin) = match opcode.form() {
            Form::Ternary => (
                "a constant",
                matches!(self.token, Token::Hash | Token::Number),
            ),
            _ => (
                "a register",
                matches!(self.token, Token::Register | Token::Open),
            ),
        };
        match opcode
            .twin()
            .filter(|_| fits_twin && error.span() == self.span)
        {
            Some(twin) => error.with_help(format!("for {twin_kind}, write `{}`", twin.syntax())),
            None => error,
        }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match (self.token, self.text().chars().next()) {
            (Token::Stray, Some(character)) => {
                return hints::stray_character(character, self.span.start()).with_optional_help(
                    match character {
                        ',' => Some("operands are separated by spaces alone"),
                        ';' | '/' => Some("the only comment is `/* ... */`"),
                        '.' => Some("the directives are `.data`, `.text`, `.word` and `.space`"),
                        _ => None,
                    },
                );
            }
            (Token::End, _) => "the end of the file".to_owned(),
            _ => hints::quoted(self.text()),
        };
        let error = Diagnostic::error(self.span, format!("expected {what}, found {found}"));
        let is_on_later_line =
            self.source.line_number(self.previous) < self.source.line_number(self.span);
        if is_on_later_line && self.previous.end() > 0 {
            error.with_related(self.previous, "after this")
        } else {
            error
        }
    }

    /// Goes on at a label, or at a name or directive that starts a line. Stopping at any mnemonic would take the
    /// words in a comment of the wrong kind for instructions.
    fn skip_to_next_item(&mut self, failed_item: Span) {
        while self.token != Token::End {
            let starts_line =
                self.source.text()[self.previous.end()..self.span.start()].contains('\n');
            let starts_item = match self.token {
                Token::Data | Token::Text | Token::Word | Token::Space => starts_line,
                Token::Name => starts_line || self.peek() == Token::Colon,
                _ => false,
            };
            if starts_item && self.span != failed_item {
                return;
            }
            self.advance();
        }
    }

    /// The opcode that the current token names. The manual's `NOT` is one only before a register: it is a legal label.
    fn opcode(&self) -> Option<Opcode> {
        match (self.token, self.text()) {
            (Token::Name, "NOT" | "not") if self.peek() == Token::Register => Some(Opcode::Notl),
            (Token::Name, name)
                if self.version == Version::Acse1_1 && early_mnemonic(name).is_some() =>
            {
                early_mnemonic(name)
                    .filter(|_| matches!(self.peek(), Token::Register | Token::Open))
            }
            (Token::Name, name) => mnemonic(name),
            _ => None,
        }
    }

    fn at_datum(&self) -> bool {
        matches!(self.token, Token::Word | Token::Space)
    }

    fn text(&self) -> &'a str {
        self.source.slice(self.span)
    }

    fn expect(&mut self, token: Token, what: &str) -> Parse<()> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn peek(&self) -> Token {
        next_token(&mut self.lexer.clone())
    }

    fn advance(&mut self) {
        self.previous = self.span;
        self.token = next_token(&mut self.lexer);
        self.span = if self.token == Token::End {
            self.source.end()
        } else {
            self.lexer.span().into()
        };
    }
}

fn next_token(lexer: &mut Lexer<'_, Token>) -> Token {
    lexer
        .next()
        .map_or(Token::End, |token| token.unwrap_or(Token::Stray))
}
