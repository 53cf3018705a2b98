//! Assembles uCode, in which each line stands alone:
//!
//! ```text
//! line = [ opcode { operand } | label ":" ] [ ";" comment ]
//! ```

use logos::{Lexer, Logos};

use super::tokens::{BLANKS, Token, leading_mnemonic, unescaped};
use super::{Image, Instruction, Opcode, Operand, Role, SP, Tag, Value, usable_slots};
use crate::machine::LineTable;
use crate::machine::labels::Labels;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// The program and where each slot came from, for a machine with `size` slots and labels. They mean nothing if an error
/// was reported.
pub fn assemble(source: &Source, size: usize, diagnostics: &mut Diagnostics) -> (Image, LineTable) {
    let mut assembler = Assembler {
        source,
        size,
        diagnostics,
        image: Image::default(),
        lines: LineTable::default(),
        labels: Labels::default(),
        uses: Vec::new(),
    };
    for line in source.text().lines() {
        if let Err(error) = assembler.line(line.trim_start_matches(BLANKS)) {
            assembler.diagnostics.report(error);
        }
        if assembler.diagnostics.is_full() {
            break;
        }
    }
    assembler.finish()
}

struct Assembler<'a> {
    source: &'a Source,
    size: usize,
    diagnostics: &'a mut Diagnostics,
    image: Image,
    lines: LineTable,
    labels: Labels<'a, u32>,
    /// Each use of a label.
    uses: Vec<(u32, Span)>,
}

impl<'a> Assembler<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        let Some(opcode) = leading_mnemonic(line) else {
            return self.line_without_instruction(line);
        };
        let mut lexer = Token::lexer(line);
        lexer.bump(opcode.mnemonic().len());
        let (operands, span) = self.operands(opcode, &mut lexer).map_err(|error| {
            // A mnemonic with a wrong word straight after it is most likely a misspelt one.
            let after_mnemonic = self.source.span_of(line).start() + opcode.mnemonic().len();
            if error.span().start() == after_mnemonic
                && line[opcode.mnemonic().len()..].starts_with(char::is_alphabetic)
            {
                return self.unknown_opcode(line);
            }
            error.with_note(format!(
                "the form is `{}`: {}",
                opcode.syntax(),
                opcode.meaning()
            ))
        })?;
        self.take_slot(span)?;
        self.lines
            .add_instruction(self.image.code.len() as u32..self.image.slots as u32, span);
        self.image.code.resize(
            self.image.slots,
            Instruction {
                opcode,
                operands,
                next: self.image.slots as u32,
            },
        );
        Ok(())
    }

    fn line_without_instruction(&mut self, line: &'a str) -> Result<(), Diagnostic> {
        let mut lexer = Token::lexer(line);
        let token = lexer.next();
        let span = self.source.span_of(lexer.slice());
        match token {
            None => Ok(()),
            Some(Ok(Token::LabelDefinition)) => {
                let number = self.label_number(lexer.slice().trim_end_matches(':'))?;
                self.labels.define(
                    format!("L{number}"),
                    self.image.slots as u32,
                    span,
                    self.diagnostics,
                );
                self.end_of_line(&mut lexer, "a label stands alone on its line")?;
                self.take_slot(span)
            }
            Some(Ok(Token::Label)) => Err(Diagnostic::error(
                span,
                "a label needs a `:` straight after it",
            )),
            Some(_) => Err(self.unknown_opcode(line)),
        }
    }

    /// The operands, and the span of the whole instruction.
    fn operands(
        &mut self,
        opcode: Opcode,
        lexer: &mut Lexer<'a, Token>,
    ) -> Result<([Operand; 3], Span), Diagnostic> {
        let mut operands = [Operand::Absent; 3];
        for (operand, role) in operands.iter_mut().zip(opcode.form().roles()) {
            let wanted = match role {
                Role::Source => "a source operand",
                Role::Destination => "a destination",
                Role::Label => "a label such as `L1`",
            };
            let before = self
                .source
                .span_of(lexer.source()[..lexer.span().end].trim_end());
            let (token, text) = (lexer.next(), lexer.slice());
            *operand = match (token, role) {
                (None, _) => {
                    return Err(Diagnostic::error(
                        before.after(),
                        format!("{} needs {wanted} here", opcode.mnemonic()),
                    ));
                }
                (Some(Ok(Token::Label)), Role::Label) => {
                    let number = self.label_number(text)?;
                    self.uses.push((number, self.source.span_of(text)));
                    Operand::Label(number, None)
                }
                (
                    Some(Ok(token @ (Token::Integer | Token::Float | Token::String))),
                    Role::Source,
                ) => Operand::Constant(self.constant(token, text, lexer.remainder())?),
                (Some(Ok(Token::Register)), Role::Source | Role::Destination) => {
                    Operand::Register(self.register(text)?)
                }
                (Some(Ok(Token::Cell)), Role::Source | Role::Destination) => self.cell(text)?,
                _ => return Err(self.unexpected(lexer, &format!("expected {wanted}"))),
            };
        }
        let span = self.source.span_of(&lexer.source()[..lexer.span().end]);
        self.end_of_line(lexer, "expected the end of the line")?;
        Ok((operands, span))
    }

    fn constant(&mut self, token: Token, text: &'a str, rest: &str) -> Result<Value, Diagnostic> {
        if token == Token::String {
            return self.string(&text[2..text.len() - 1]);
        }
        if rest.starts_with(['.', 'e', 'E']) {
            let error = Diagnostic::error(
                self.source.span_of(text),
                "a float needs digits on both sides of its point",
            );
            return Err(error.with_help("write it as in `#4.0` or `#4.0e10`"));
        }
        match token {
            Token::Float => Ok(Value::float(text[1..].parse().unwrap_or_default())),
            _ => self.integer(&text[1..]).map(Value::integer),
        }
    }

    fn string(&mut self, written: &'a str) -> Result<Value, Diagnostic> {
        let text = unescaped(written).map_err(|offset| {
            let usual = r"the escapes are `\n`, `\r`, `\t`, `\v` and `\\`; a quote needs none";
            Diagnostic::error(
                self.source.span_of(&written[offset..=offset]),
                "this backslash starts no escape",
            )
            .with_help(
                hints::backslash_in_character(&written[..offset], self.source).unwrap_or(usual),
            )
        })?;
        if let Some((quote, _)) = written
            .match_indices('"')
            .find(|(at, _)| written[at + 1..].trim_start().starts_with(';'))
        {
            let warning = Diagnostic::warning(
                self.source.span_of(&written[quote + 1..]),
                "this comment is part of the string",
            );
            self.diagnostics.report(warning.with_help(
                "a string runs to the last quote on its line; take the quotes out of the comment",
            ));
        }
        self.image
            .strings
            .push(self.source.original_bytes(&text).into());
        Ok(Value {
            tag: Tag::STRING,
            bits: self.image.strings.len() as i32 - 1,
        })
    }

    fn cell(&self, text: &'a str) -> Result<Operand, Diagnostic> {
        let (offset, base) = text
            .trim_start_matches('@')
            .trim_end_matches(')')
            .split_once('(')
            .unwrap_or_default();
        let (offset, base) = (self.integer(offset)?, self.register(base)?);
        Ok(if text.starts_with('@') {
            Operand::Indirect(offset, base)
        } else {
            Operand::Cell(offset, base)
        })
    }

    fn integer(&self, digits: &'a str) -> Result<i32, Diagnostic> {
        let value = digits
            .parse()
            .ok()
            .or_else(|| digits.parse::<u32>().ok().map(|unsigned| unsigned as i32));
        value.ok_or_else(|| {
            Diagnostic::error(
                self.source.span_of(digits),
                format!("{} does not fit in 32 bits", hints::quoted(digits)),
            )
        })
    }

    fn register(&self, text: &'a str) -> Result<u8, Diagnostic> {
        let number = if text.eq_ignore_ascii_case("SP") {
            Some(SP)
        } else {
            text[1..].parse().ok().filter(|&number| number <= SP)
        };
        number.ok_or_else(|| {
            Diagnostic::error(
                self.source.span_of(text),
                format!("there is no register {}", hints::quoted(text)),
            )
            .with_help("the uMachine has D0 to D9, and SP")
        })
    }

    fn label_number(&self, text: &'a str) -> Result<u32, Diagnostic> {
        text[1..]
            .parse()
            .ok()
            .filter(|&number| (number as usize) < self.size)
            .ok_or_else(|| {
                let error = Diagnostic::error(
                    self.source.span_of(text),
                    format!("the labels are L0 to L{}", self.size - 1),
                );
                error.with_help("`--memory` gives the machine more")
            })
    }

    fn take_slot(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.image.slots += 1;
        // The original has room for one more if that is on a last line with no line end.
        if self.image.slots == usable_slots(self.size) + 1
            && self.source.text()[span.end()..].contains('\n')
        {
            let message = format!(
                "the program does not fit in the {} code slots of the uMachine",
                usable_slots(self.size)
            );
            return Err(Diagnostic::error(span, message)
                .with_help("`--memory` gives the machine more; a label takes a slot too"));
        }
        Ok(())
    }

    fn end_of_line(&self, lexer: &mut Lexer<'a, Token>, rule: &str) -> Result<(), Diagnostic> {
        lexer
            .next()
            .map_or(Ok(()), |_| Err(self.unexpected(lexer, rule)))
    }

    /// The error for the word at which the lexer stands.
    fn unexpected(&self, lexer: &Lexer<'a, Token>, complaint: &str) -> Diagnostic {
        let word = first_word(&lexer.source()[lexer.span().start..]);
        let help = match word.as_bytes() {
            [b'#', b'"', ..] => Some("a string ends with `\"` on the same line".to_owned()),
            [b'#', b'.', ..] => Some("a float needs digits on both sides of its point".to_owned()),
            [b'(', ..] => Some(format!("the offset cannot be left out: write `0{word}`")),
            [b',', ..] => Some("operands are separated by spaces alone".to_owned()),
            [b'"', ..] => Some("a string starts with `#\"`".to_owned()),
            _ if word.parse::<f64>().is_ok() => Some(format!("a constant is written `#{word}`")),
            _ => None,
        };
        let error = Diagnostic::error(
            self.source.span_of(word),
            format!("{complaint}, found {}", hints::quoted(word)),
        );
        hints::stray_character_in(word, self.source).unwrap_or(error.with_optional_help(help))
    }

    fn unknown_opcode(&self, line: &'a str) -> Diagnostic {
        let word = first_word(line);
        let help = match &*word.to_ascii_uppercase() {
            _ if word.ends_with(':') => Some("a label is `L` and a number".to_owned()),
            "JMP" | "JUMP" | "GOTO" => Some("`BR` branches always".to_owned()),
            name => hints::did_you_mean(name, Opcode::ALL.iter().map(|opcode| opcode.mnemonic())),
        };
        let error = Diagnostic::error(
            self.source.span_of(word),
            format!("{} is not an instruction", hints::quoted(word)),
        );
        hints::stray_character_in(word, self.source).unwrap_or(error.with_optional_help(help))
    }

    /// An undefined label is no error, since the original runs such a program until it gets there.
    fn finish(mut self) -> (Image, LineTable) {
        self.lines.labels = self.labels.addresses(|slot| slot);
        let slot_of = |number: u32| self.labels.get(&format!("L{number}"));
        for &(number, span) in self
            .uses
            .iter()
            .filter(|&&(number, _)| slot_of(number).is_none())
        {
            let warning =
                Diagnostic::warning(span, format!("the label `L{number}` is not defined"));
            self.diagnostics.report(
                warning.with_note(
                    "the program will fault if it gets here, even if it does not branch",
                ),
            );
        }
        for operand in self
            .image
            .code
            .iter_mut()
            .flat_map(|instruction| &mut instruction.operands)
        {
            if let Operand::Label(number, slot) = operand {
                *slot = slot_of(*number);
            }
        }
        (self.image, self.lines)
    }
}

fn first_word(text: &str) -> &str {
    text.split(BLANKS).next().unwrap_or_default()
}
