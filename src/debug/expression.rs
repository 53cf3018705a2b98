//! The expressions of the debugger, which name variables, registers, labels and memory.
//!
//! ```text
//! expression = operand { operator operand }
//! operand    = number | name [ "[" expression "]" ] | "$" register | "(" expression ")" | "-" operand
//!            | "[" expression "]" | ( "*" | "@" ) operand | number "(" register ")"        (memory)
//! ```

use logos::Logos;

use crate::machine::{Comparison, Machine, Place};
use crate::pipeline::{Kind, Program};
use crate::source::{Meaning, Span, hints};

/// This bounds the depth of the tree too.
const MOST_TOKENS: usize = 200;
const MOST_ELEMENTS_SHOWN: u32 = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"\$?[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"[0-9]+(\.[0-9]+)?|0x[0-9A-Fa-f]+")]
    Number,
    #[regex(r"[-+*/%@<>=()\[\]]|<=|>=|==|!=|<>|&&|\|\|")]
    Sign,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    Pc,
    Register(Place),
    Memory(Box<Self>),
    /// A variable of a language that has only integers, so that its bits need no other reading.
    Integer(Box<Self>),
    Array {
        start: Box<Self>,
        length: u32,
    },
    Element {
        start: Box<Self>,
        length: u32,
        index: Box<Self>,
    },
    Binary(Operator, Box<Self>, Box<Self>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Arithmetic(fn(f64, f64) -> f64),
    Compare(Comparison),
}

/// Each operator, with how tightly it binds.
fn operator(sign: &str) -> Option<(u8, Operator)> {
    use Operator::{Arithmetic, Compare};
    Some(match sign {
        "||" => (1, Arithmetic(|left, right| f64::from(left != 0.0 || right != 0.0))),
        "&&" => (2, Arithmetic(|left, right| f64::from(left != 0.0 && right != 0.0))),
        "=" => (3, Compare(Comparison::Equal)),
        "<>" => (3, Compare(Comparison::NotEqual)),
        "+" => (4, Arithmetic(|left, right| left + right)),
        "-" => (4, Arithmetic(|left, right| left - right)),
        "*" => (5, Arithmetic(|left, right| left * right)),
        "/" => {
            (
                5,
                Arithmetic(|left, right| {
                    if left.fract() == 0.0 && right.fract() == 0.0 { (left / right).trunc() } else { left / right }
                }),
            )
        }
        "%" => (5, Arithmetic(|left, right| left % right)),
        _ => (3, Compare(Comparison::ALL.into_iter().find(|comparison| comparison.symbol() == sign)?)),
    })
}

impl Expression {
    /// Variables are looked up as they would be at the place `at` in the source. With no such place, there are none.
    pub fn parse(text: &str, program: &Program, machine: &dyn Machine, at: Option<Span>) -> Result<Self, String> {
        let token = |(token, span): (Result<Token, ()>, std::ops::Range<usize>)| {
            token
                .map(|token| (token, &text[span.clone()]))
                .map_err(|()| format!("{} has no meaning here", hints::quoted(&text[span])))
        };
        let tokens: Vec<_> = Token::lexer(text).spanned().map(token).collect::<Result<_, _>>()?;
        if tokens.len() > MOST_TOKENS {
            return Err("the expression is too long".to_owned());
        }
        let mut parser = Parser { tokens: &tokens, program, machine, at };
        let expression = parser.expression(1)?;
        parser.tokens.first().map_or(Ok(expression), |(_, extra)| Err(format!("expected an operator, found `{extra}`")))
    }

    /// The place that it stands for now.
    pub fn place(&self, machine: &dyn Machine) -> Result<Place, String> {
        let at = |address: f64| Place::Memory(address as i64 as u32);
        match self {
            Self::Register(register) => Ok(*register),
            Self::Integer(inner) => inner.place(machine),
            Self::Memory(address) => Ok(at(address.number(machine)?)),
            Self::Element { start, length, index } => match index.number(machine)? {
                index if (0.0..f64::from(*length)).contains(&index) => {
                    Ok(at(start.number(machine)? + index * f64::from(machine.word_size())))
                }
                index => Err(format!("index {index} is outside the array, whose subscripts are 0 to {}", length - 1)),
            },
            _ => Err("that is not one register, cell or variable".to_owned()),
        }
    }

    pub fn number(&self, machine: &dyn Machine) -> Result<f64, String> {
        match self {
            Self::Number(value) => Ok(*value),
            Self::Pc => Ok(machine.pc().into()),
            Self::Array { start, .. } => start.number(machine),
            Self::Binary(operator, left, right) => {
                let (left, right) = (left.number(machine)?, right.number(machine)?);
                Ok(match operator {
                    Operator::Arithmetic(apply) => apply(left, right),
                    Operator::Compare(comparison) => comparison.holds(left, right).into(),
                })
            }
            _ => {
                let place = self.place(machine)?;
                let not_a_number =
                    || Err(format!("{} holds {}, not a number", machine.place_name(place), content(machine, place)?));
                machine.place_number(place).map_or_else(not_a_number, Ok)
            }
        }
    }

    pub fn text(&self, machine: &dyn Machine) -> Result<String, String> {
        match self {
            Self::Register(_) | Self::Memory(_) => content(machine, self.place(machine)?),
            Self::Pc => Ok(machine.address_text(machine.pc())),
            Self::Array { start, length } => {
                let element = |index: u32| {
                    let element = Self::Element {
                        start: start.clone(),
                        length: *length,
                        index: Self::Number(index.into()).into(),
                    };
                    element.text(machine).unwrap_or_else(|_| "?".to_owned())
                };
                let shown: Vec<String> = (0..*length.min(&MOST_ELEMENTS_SHOWN)).map(element).collect();
                Ok(format!("{{{}{}}}", shown.join(", "), if *length > MOST_ELEMENTS_SHOWN { ", ..." } else { "" }))
            }
            // Adding 0 turns -0 into 0.
            _ => self.number(machine).map(|number| (number + 0.0).to_string()),
        }
    }
}

fn content(machine: &dyn Machine, place: Place) -> Result<String, String> {
    machine.place_text(place).ok_or_else(|| format!("there is no memory at {}", machine.place_name(place)))
}

struct Parser<'a> {
    tokens: &'a [(Token, &'a str)],
    program: &'a Program,
    machine: &'a dyn Machine,
    at: Option<Span>,
}

impl Parser<'_> {
    fn expression(&mut self, loosest: u8) -> Result<Expression, String> {
        let mut left = self.operand()?;
        while let Some((tightness, operator)) =
            self.tokens.first().and_then(|(_, sign)| operator(sign)).filter(|found| found.0 >= loosest)
        {
            self.tokens = &self.tokens[1..];
            left = Expression::Binary(operator, left.into(), self.expression(tightness + 1)?.into());
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression, String> {
        let &(token, text) = self.tokens.split_off_first().ok_or("expected a value")?;
        match (token, text) {
            (Token::Number, _) => self.number(text, 1.0),
            (Token::Name, _) => self.name(text),
            (_, "-") if let [(Token::Number, digits), rest @ ..] = self.tokens => {
                self.tokens = rest;
                self.number(digits, -1.0)
            }
            (_, "-") => Ok(Expression::Binary(
                Operator::Arithmetic(|_, right| -right),
                Expression::Pc.into(),
                self.operand()?.into(),
            )),
            (_, "*" | "@") => Ok(Expression::Memory(self.operand()?.into())),
            (_, "[") => Ok(Expression::Memory(self.up_to("]")?.into())),
            (_, "(") => self.up_to(")"),
            _ => Err(format!("expected a value, found `{text}`")),
        }
    }

    fn number(&mut self, digits: &str, sign: f64) -> Result<Expression, String> {
        let value = digits
            .strip_prefix("0x")
            .map_or(digits.parse().ok(), |digits| u32::from_str_radix(digits, 16).ok().map(f64::from));
        let number = Expression::Number(
            sign * value.ok_or_else(|| format!("{} does not fit in 32 bits", hints::quoted(digits)))?,
        );
        if !self.accept("(") {
            return Ok(number);
        }
        let add = Operator::Arithmetic(|left, right| left + right);
        Ok(Expression::Memory(Expression::Binary(add, number.into(), self.up_to(")")?.into()).into()))
    }

    /// A variable hides a register of the same name, which `$` then reaches.
    fn name(&mut self, text: &str) -> Result<Expression, String> {
        let (name, declarations) = (text.trim_start_matches('$'), &self.program.declarations);
        let home = |home: &Option<String>| match home {
            Some(home) => Expression::parse(home, self.program, self.machine, None).map(Box::new),
            None => Err(format!("optimised code keeps `{name}` in no one place; debug at -O0 to see it")),
        };
        match self.at.and_then(|at| declarations.resolve(text, at)).map(|declaration| &declaration.meaning) {
            Some(Meaning::Variable { home: place }) if self.program.kind() == Kind::Upascal => Ok(*home(place)?),
            Some(Meaning::Variable { home: place }) => Ok(Expression::Integer(home(place)?)),
            Some(&Meaning::Array { ref start, length }) => {
                let start = home(start)?;
                match self.accept("[") {
                    true => Ok(Expression::Element { start, length, index: self.up_to("]")?.into() }),
                    false => Ok(Expression::Array { start, length }),
                }
            }
            Some(Meaning::Routine { .. }) => Err(format!("`{name}` is a routine")),
            None if let Some(register) = self.machine.register_named(name) => Ok(Expression::Register(register)),
            None if let Some(address) = self.program.lines().label(name) => Ok(Expression::Number(address.into())),
            None if name.eq_ignore_ascii_case("pc") => Ok(Expression::Pc),
            None => {
                let names = self.at.into_iter().flat_map(|at| declarations.in_scope(at)).map(|each| &*each.name);
                let help = hints::did_you_mean(name, names).map(|help| format!("; {help}")).unwrap_or_default();
                Err(format!("{} is not a variable, a register or a label here{help}", hints::quoted(name)))
            }
        }
    }

    fn up_to(&mut self, closer: &str) -> Result<Expression, String> {
        let inner = self.expression(1)?;
        if self.accept(closer) { Ok(inner) } else { Err(format!("expected `{closer}`")) }
    }

    fn accept(&mut self, sign: &str) -> bool {
        let is_there = self.tokens.first().is_some_and(|&(_, text)| text == sign);
        self.tokens = &self.tokens[usize::from(is_there)..];
        is_there
    }
}
