//! Reads the debugger's expressions, and looks up their names.
//!
//! ```text
//! expression = operand { operator operand }
//! operand    = number | name [ "[" expression "]" ] | "$" register | "(" expression ")"
//!            | "-" operand | "&" operand
//!            | "[" expression "]" | ( "*" | "@" ) operand | number "(" register ")"    (memory)
//! ```

use logos::Logos;

use super::pending::{self, Home};
use super::{Expression, Operator};
use crate::machine::{Comparison, Machine, Place};
use crate::pipeline::Program;
use crate::pipeline::debug_info::data::Datum;
use crate::source::{Declaration, Meaning, hints};

/// This bounds the depth of the tree too.
const MOST_TOKENS: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"\$?[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"[0-9]+(\.[0-9]+)?|0x[0-9A-Fa-f]+")]
    Number,
    #[regex(r"[-+*/%@&<>=()\[\]]|<=|>=|==|!=|<>|&&|\|\|")]
    Sign,
}

/// What decides the meaning of a name.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub program: &'a Program,
    pub machine: &'a dyn Machine,
    /// Variables are looked up as the instruction at this address sees them. Without it there are
    /// none.
    pub address: Option<u32>,
    /// Whether a name that is both a label and a variable means the label's address.
    pub wants_address: bool,
    /// Whether a variable means its word of memory, even while a register has its value.
    pub wants_memory: bool,
}

impl<'a> Scope<'a> {
    pub fn at(address: u32, program: &'a Program, machine: &'a dyn Machine) -> Self {
        let address = Some(machine.own_address(address));
        Self {
            program,
            machine,
            address,
            wants_address: false,
            wants_memory: false,
        }
    }

    pub fn parse(self, text: &str) -> Result<Expression, String> {
        let mut tokens = Vec::new();
        for (token, span) in Token::lexer(text).spanned() {
            match token {
                Ok(token) => tokens.push((token, &text[span])),
                Err(()) => {
                    return Err(format!(
                        "{} has no meaning here",
                        hints::quoted(&text[span])
                    ));
                }
            }
        }
        if tokens.len() > MOST_TOKENS {
            return Err("the expression is too long".to_owned());
        }
        let mut parser = Parser {
            tokens: &tokens,
            scope: self,
        };
        let expression = parser.expression(1)?;
        match parser.tokens.first() {
            Some((_, extra)) => Err(format!("expected an operator, found `{extra}`")),
            None => Ok(expression),
        }
    }

    /// The variables and arrays that can be named.
    pub fn names(self) -> Vec<&'a str> {
        const MOST_NAMES: usize = 1000;
        let Some(address) = self.address else {
            return Vec::new();
        };
        let at = self.program.lines().span_at(address).unwrap_or_default();
        let declarations = &self.program.declarations;
        let mut names = Vec::new();
        for declared in declarations.in_scope(at).take(MOST_NAMES) {
            let is_hidden = declarations
                .resolve(&declared.name, at)
                .is_some_and(|found| found.span != declared.span);
            if !is_hidden && !matches!(declared.meaning, Meaning::Routine { .. }) {
                names.push(declared.name.as_str());
            }
        }
        for datum in self.program.data().iter().take(MOST_NAMES) {
            if !datum.name.starts_with('.') {
                names.push(datum.name.as_str());
            }
        }
        names
    }

    fn declared(self, name: &str) -> Option<&'a Declaration> {
        let at = self
            .program
            .lines()
            .span_at(self.address?)
            .unwrap_or_default();
        self.program.declarations.resolve(name, at)
    }

    fn datum(self, name: &str) -> Option<&'a Datum> {
        let datum = self
            .program
            .data()
            .iter()
            .find(|datum| datum.name == name)?;
        // A label that needed no change to become a name is still a label, and hides no register.
        let is_other = self.wants_address || self.machine.register_named(name).is_some();
        if self.address.is_none() || (is_other && datum.label == name) {
            return None;
        }
        Some(datum)
    }

    /// Where a variable of the source is. `home` is that place if it never changes.
    fn home(self, name: &str, home: &Option<String>) -> Result<Box<Expression>, String> {
        let moving_home = match (&self.program.whereabouts, home) {
            (Some(_), None) if self.wants_memory => {
                return Err(format!(
                    "optimised code moves `{name}` from place to place; debug at -O0 to watch it"
                ));
            }
            (Some(whereabouts), None) => whereabouts.find(name, self.address.unwrap_or_default()),
            _ => None,
        };
        let Some(home) = home.as_ref().or(moving_home.as_ref()) else {
            return Err(format!("`{name}` is optimised out here"));
        };
        // A home names registers and labels, which no variable may hide.
        let without_variables = Scope {
            address: None,
            ..self
        };
        Ok(Box::new(without_variables.parse(home)?))
    }

    fn scalar(self, datum: &Datum) -> Expression {
        let start = datum.addresses.start;
        let word = Box::new(Expression::Memory(Expression::Number(start.into()).into()));
        if self.wants_memory || !self.program.target().description().stores_variables_late {
            return Expression::Integer(word);
        }
        let address = self.address.unwrap_or_default();
        match pending::home_of(Place::Memory(start), address, self.program, self.machine) {
            Home::Memory => Expression::Integer(word),
            Home::Register(register) => Expression::Integer(Expression::Register(register).into()),
            Home::Unsure => Expression::PerhapsStale(word),
        }
    }
}

/// Each operator, with how tightly it binds.
fn operator(sign: &str) -> Option<(u8, Operator)> {
    Some(match sign {
        "||" => (1, Operator::Or),
        "&&" => (2, Operator::And),
        "=" => (3, Operator::Compare(Comparison::Equal)),
        "<>" => (3, Operator::Compare(Comparison::NotEqual)),
        "+" => (4, Operator::Add),
        "-" => (4, Operator::Subtract),
        "*" => (5, Operator::Multiply),
        "/" => (5, Operator::Divide),
        "%" => (5, Operator::Remainder),
        _ => {
            let comparison = Comparison::ALL
                .into_iter()
                .find(|own| own.symbol() == sign)?;
            (3, Operator::Compare(comparison))
        }
    })
}

struct Parser<'a> {
    tokens: &'a [(Token, &'a str)],
    scope: Scope<'a>,
}

impl Parser<'_> {
    fn expression(&mut self, loosest: u8) -> Result<Expression, String> {
        let mut left = self.operand()?;
        while let Some((_, sign)) = self.tokens.first()
            && let Some((tightness, operator)) = operator(sign)
            && tightness >= loosest
        {
            self.tokens = &self.tokens[1..];
            let right = self.expression(tightness + 1)?;
            left = Expression::Binary(operator, left.into(), right.into());
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression, String> {
        let &(token, text) = self.tokens.split_off_first().ok_or("expected a value")?;
        let outer = self.scope;
        let operand = match (token, text) {
            (Token::Number, _) => self.number(text, 1.0)?,
            (Token::Name, _) => self.name(text)?,
            (_, "-") => self.negated()?,
            (_, "&") => {
                self.scope = Scope {
                    wants_memory: true,
                    wants_address: false,
                    ..outer
                };
                Expression::AddressOf(self.operand()?.into())
            }
            (_, "*" | "@") => {
                self.scope.wants_address = true;
                Expression::Memory(self.operand()?.into())
            }
            (_, "[") => {
                self.scope.wants_address = true;
                Expression::Memory(self.up_to("]")?.into())
            }
            (_, "(") => self.up_to(")")?,
            _ => return Err(format!("expected a value, found `{text}`")),
        };
        self.scope = outer;
        Ok(operand)
    }

    fn negated(&mut self) -> Result<Expression, String> {
        // In `-4(sp)` the sign is part of the offset.
        if let [(Token::Number, digits), rest @ ..] = self.tokens {
            self.tokens = rest;
            return self.number(digits, -1.0);
        }
        Ok(Expression::Binary(
            Operator::Subtract,
            Expression::Number(0.0).into(),
            self.operand()?.into(),
        ))
    }

    fn number(&mut self, digits: &str, sign: f64) -> Result<Expression, String> {
        let value = match digits.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
            None => digits.parse().ok(),
        };
        let Some(value) = value else {
            return Err(format!("{} does not fit in 32 bits", hints::quoted(digits)));
        };
        let number = Expression::Number(sign * value);
        if !self.accept("(") {
            return Ok(number);
        }
        self.scope.wants_address = true;
        let address = Expression::Binary(Operator::Add, number.into(), self.up_to(")")?.into());
        Ok(Expression::Memory(address.into()))
    }

    /// A variable hides a register of the same name, which `$` then reaches.
    fn name(&mut self, text: &str) -> Result<Expression, String> {
        let scope = self.scope;
        let name = text.trim_start_matches('$');
        if let Some(declared) = scope.declared(text) {
            return match &declared.meaning {
                Meaning::Variable {
                    home,
                    cell: Some(_),
                } => Ok(*scope.home(name, home)?),
                Meaning::Variable { home, cell: None } => {
                    Ok(Expression::Integer(scope.home(name, home)?))
                }
                Meaning::Array { start, length } => self.array(scope.home(name, start)?, *length),
                Meaning::Routine { .. } => {
                    Err(format!("`{name}` is a routine: {}", declared.signature))
                }
            };
        }
        if let Some(datum) = scope.datum(text) {
            let has_subscript = self.tokens.first().is_some_and(|&(_, next)| next == "[");
            if datum.length() == 1 && !has_subscript {
                return Ok(scope.scalar(datum));
            }
            return self.array(
                Expression::Number(datum.addresses.start.into()).into(),
                datum.length(),
            );
        }
        if let Some(register) = scope.machine.register_named(name) {
            return Ok(Expression::Register(register));
        }
        if let Some(address) = scope.program.lines().label(name) {
            return Ok(Expression::Number(address.into()));
        }
        if name.eq_ignore_ascii_case("pc") {
            return Ok(Expression::Pc);
        }
        let mut message = format!(
            "{} is not a variable, a register or a label here",
            hints::quoted(name)
        );
        if let Some(help) = hints::did_you_mean(name, scope.names()) {
            message += &format!("; {help}");
        }
        Err(message)
    }

    fn array(&mut self, start: Box<Expression>, length: u32) -> Result<Expression, String> {
        if !self.accept("[") {
            return Ok(Expression::Array { start, length });
        }
        self.scope = Scope {
            wants_address: false,
            wants_memory: false,
            ..self.scope
        };
        Ok(Expression::Element {
            start,
            length,
            index: self.up_to("]")?.into(),
        })
    }

    fn up_to(&mut self, closer: &str) -> Result<Expression, String> {
        let inner = self.expression(1)?;
        if self.accept(closer) {
            Ok(inner)
        } else {
            Err(format!("expected `{closer}`"))
        }
    }

    fn accept(&mut self, sign: &str) -> bool {
        match self.tokens {
            [(_, text), rest @ ..] if *text == sign => {
                self.tokens = rest;
                true
            }
            _ => false,
        }
    }
}
