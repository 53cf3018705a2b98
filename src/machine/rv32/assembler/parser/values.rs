//! Reads numbers, labels and expressions.
//!
//! ```text
//! expression = operand { operator operand }
//! operand    = number | character | name | number ( "b" | "f" ) | "."
//!            | "(" expression ")" | ( "-" | "+" | "~" | "!" ) operand
//! ```
//!
//! Only GNU has all of this. Venus has a sum or a difference, and the others a lone operand.

use std::ops::RangeInclusive;

use super::cursor::joined;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::expression::{Expression, Operator};
use crate::machine::rv32::assembler::literals::{literal_bytes, wide_number_value};
use crate::machine::rv32::assembler::pieces::{Field, Reference, Relocation};
use crate::machine::rv32::assembler::symbols::{Definition, Position};
use crate::machine::rv32::assembler::tokens::Token;
use crate::machine::rv32::dialect::syntax::{Expressions, Family};
use crate::source::{Diagnostic, Span, hints};

/// This bounds the depth of an expression's tree.
const MOST_TOKENS: usize = 400;

/// A number for an instruction or for data.
pub enum Value {
    Known(i32),
    Later(Reference),
}

impl<'a> Parser<'a> {
    pub(super) fn at_number(&self) -> bool {
        match self.at.token() {
            Token::Number => true,
            Token::Name => self.constants.contains_key(self.at.text()),
            Token::Character | Token::Sign => self.syntax.family != Family::Acse,
            _ => false,
        }
    }

    /// A value that must fit a field. In ACSE's dialect, no label can be one.
    pub(super) fn value(&mut self, field: &'static Field) -> Parse<Value> {
        let first = self.at.next;
        let (value, span) = self.number_or_expression()?;
        match value {
            Expression::Number(number) => Ok(Value::Known(self.admitted(number, field, first)?)),
            value => Ok(Value::Later(Reference {
                value,
                span,
                relocation: Relocation::Whole(field),
            })),
        }
    }

    /// A number on which the layout depends, so that it cannot wait for labels.
    pub(super) fn known_number(
        &mut self,
        what: &'static str,
        range: RangeInclusive<i32>,
    ) -> Parse<i32> {
        let first = self.at.next;
        match self.number_or_expression()? {
            (Expression::Number(number), _) => {
                self.admitted(number, &Field::new(what, range), first)
            }
            (_, span) => {
                let error =
                    Diagnostic::error(span, format!("{what} must be known where it is written"));
                Err(error.with_help("define any constant before this"))
            }
        }
    }

    /// The number has been read from the tokens from `first` on.
    pub(super) fn admitted(&self, number: i64, field: &Field, first: usize) -> Parse<i32> {
        field.admit(number).map_err(|flaw| {
            let written = &self.at.lexemes[first..self.at.next];
            let message = format!("{} {flaw}", hints::quoted(&joined(written)));
            Diagnostic::error(written[0].span.to(self.at.previous()), message)
        })
    }

    pub(super) fn number_or_expression(&mut self) -> Parse<(Expression, Span)> {
        if self.syntax.family != Family::Acse {
            return self.expression();
        }
        let span = self.at.span();
        let number = match self.constants.get(self.at.text()) {
            Some(&constant) => constant.into(),
            None if self.at.token() == Token::Number => self.literal_number()?,
            None => return Err(self.expected("a number")),
        };
        self.at.advance();
        Ok((Expression::Number(number), span))
    }

    /// A place in the program. In ACSE's dialect, only a label can be one.
    pub(super) fn address(&mut self, relocation: Relocation) -> Parse<Reference> {
        let span = self.at.span();
        if self.syntax.family == Family::Acse {
            let value = self.label_or_constant()?;
            return Ok(Reference {
                value,
                span,
                relocation,
            });
        }
        let (value, span) = self.expression()?;
        // `name@plt` asks a linker for a way to a shared library, and here there are none.
        if self.at.text() == "@" && self.at.peek(1).text == "plt" {
            self.at.next += 2;
        }
        Ok(Reference {
            value,
            span,
            relocation,
        })
    }

    pub(super) fn expression(&mut self) -> Parse<(Expression, Span)> {
        let start = self.at.span();
        let expression = self.operations(self.at.next, 1)?;
        Ok((expression, start.to(self.at.previous())))
    }

    /// Reads the operations that bind at least as tightly as `loosest`. `first` is the place of the
    /// first token of the whole expression.
    fn operations(&mut self, first: usize, loosest: u8) -> Parse<Expression> {
        let mut left = self.operand(first)?;
        while let Some((operator, tightness)) =
            self.operator_here().filter(|&(_, own)| own >= loosest)
        {
            let sign = self.at.span();
            self.at.advance();
            let right = self.operations(first, tightness + 1)?;
            left = self.combined(left, operator, right, sign)?;
        }
        Ok(left)
    }

    fn operator_here(&self) -> Option<(Operator, u8)> {
        let next = self.at.peek(0);
        // Where blanks set operands apart, `a -b` is two of them.
        let is_apart = self.syntax.commas_are_blanks && next.follows_blank;
        if next.token == Token::Sign && !is_apart {
            Operator::of_sign(next.text)
        } else {
            None
        }
    }

    fn operand(&mut self, first: usize) -> Parse<Expression> {
        let lexeme = self.at.peek(0);
        if self.at.next - first > MOST_TOKENS {
            let message = format!("an expression may have at most {MOST_TOKENS} tokens");
            return Err(Diagnostic::error(lexeme.span, message));
        }
        let is_full = self.syntax.expressions == Expressions::Full;
        let operand = match lexeme.token {
            Token::Number => Expression::Number(self.literal_number()?),
            Token::Character => Expression::Number(self.character()?.into()),
            Token::Name if lexeme.text == "." && is_full => self.here(lexeme.span)?,
            Token::Name | Token::LocalReference => return self.label_or_constant(),
            Token::Sign => return self.unary(first),
            Token::Open if is_full => {
                self.at.advance();
                let inner = self.operations(first, 1)?;
                self.expect(Token::Close, "`)`")?;
                return Ok(inner);
            }
            _ => return Err(self.expected("a number or a label")),
        };
        self.at.advance();
        Ok(operand)
    }

    /// Each is a binary operation on a constant.
    fn unary(&mut self, first: usize) -> Parse<Expression> {
        let sign = self.at.span();
        let (left, operator) = match self.at.text() {
            "+" => (0, Operator::Add),
            "-" => (0, Operator::Subtract),
            "~" => (-1, Operator::Xor),
            "!" => (0, Operator::Equal),
            _ => return Err(self.expected("a number or a label")),
        };
        self.at.advance();
        let operand = self.operand(first)?;
        let result = self.combined(Expression::Number(left), operator, operand, sign)?;
        match operator {
            // A comparison gives all ones, but `!` gives 1.
            Operator::Equal => self.combined(result, Operator::And, Expression::Number(1), sign),
            _ => Ok(result),
        }
    }

    /// Works an operation out, if it can be already.
    fn combined(
        &self,
        left: Expression,
        operator: Operator,
        right: Expression,
        sign: Span,
    ) -> Parse<Expression> {
        if let (Expression::Number(left), Expression::Number(right)) = (&left, &right) {
            let result = operator.apply(*left, *right);
            return result
                .map(Expression::Number)
                .ok_or(Diagnostic::error(sign, "division by zero"));
        }
        if operator == Operator::Subtract
            && let (Some(end), Some(start)) = (self.position_of(&left), self.position_of(&right))
            && end.stretch == start.stretch
        {
            return Ok(Expression::Number(
                i64::from(end.offset) - i64::from(start.offset),
            ));
        }
        Ok(Expression::Binary(Box::new((left, operator, right))))
    }

    fn position_of(&self, expression: &Expression) -> Option<Position> {
        let Expression::Symbol(id, _) = *expression else {
            return None;
        };
        match self.symbols.get(id).definition {
            Definition::Label(position) => Some(position),
            _ => None,
        }
    }

    /// `.` is a label with no name, at the start of this statement's own piece.
    fn here(&mut self, span: Span) -> Parse<Expression> {
        let id = self.symbols.add("", span);
        self.place_label(id, span)?;
        Ok(Expression::Symbol(id, span))
    }

    fn label_or_constant(&mut self) -> Parse<Expression> {
        let span = self.at.span();
        if self.at.token() == Token::LocalReference && self.syntax.has_numeric_labels {
            return self.local_reference();
        }
        let name = self.free_name("a label")?;
        let id = self.symbols.named(name, span);
        let symbol = self.symbols.get_mut(id);
        if !symbol.is_used && matches!(symbol.definition, Definition::Missing) {
            symbol.span = span;
        }
        symbol.is_used = true;
        match symbol.definition {
            // In Venus the last definition holds everywhere, so none can be trusted yet.
            Definition::Value(Expression::Number(number)) if self.syntax.family == Family::Gnu => {
                Ok(Expression::Number(number))
            }
            _ => Ok(Expression::Symbol(id, span)),
        }
    }

    fn local_reference(&mut self) -> Parse<Expression> {
        let name = self.at.text();
        let span = self.at.span();
        let least = if self.syntax.family == Family::Acse {
            1
        } else {
            0
        };
        let Some(number) = name[..name.len() - 1]
            .parse::<i32>()
            .ok()
            .filter(|&number| number >= least)
        else {
            let message = format!(
                "only labels from {least} to {} can be referred to",
                i32::MAX
            );
            return Err(Diagnostic::error(span, message));
        };
        self.at.advance();
        let [last, next] = self.numbered_labels.entry(number as u32).or_default();
        let id = match *last {
            Some(id) if name.ends_with('b') => id,
            // It is never defined, and is reported with the other missing labels.
            None if name.ends_with('b') => self.symbols.add(name, span),
            _ => *next.get_or_insert_with(|| self.symbols.add(name, span)),
        };
        Ok(Expression::Symbol(id, span))
    }

    fn literal_number(&self) -> Parse<i64> {
        let text = self.at.text();
        let error =
            |flaw| Diagnostic::error(self.at.span(), format!("{} {flaw}", hints::quoted(text)));
        wide_number_value(text, self.syntax).map_err(error)
    }

    /// The value of the current token, which is a character.
    pub(super) fn character(&mut self) -> Parse<u8> {
        let bytes = literal_bytes(
            self.at.peek(0),
            self.syntax,
            self.source,
            &mut self.diagnostics,
        );
        match bytes[..] {
            [byte] => Ok(byte),
            // RARS takes the code of a character, and these are UTF-8's for 128 to 255.
            [first @ (0xc2 | 0xc3), second] if self.syntax.family == Family::Rars => {
                Ok((first << 6) | (second & 0x3f))
            }
            _ => Err(Diagnostic::error(
                self.at.span(),
                format!("this is {} bytes, not one", bytes.len()),
            )),
        }
    }
}
