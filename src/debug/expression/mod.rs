//! The expressions of the debugger, which name variables, registers, labels and memory. This file
//! works out their values, and `parser` reads them.

mod parser;
mod pending;

pub use parser::Scope;

use super::calls::Call;
use crate::machine::{Comparison, Machine, Place};

const MOST_ELEMENTS_SHOWN: u32 = 200;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    Pc,
    Register(Place),
    Memory(Box<Self>),
    /// A variable of a language that has only integers, so that its bits need no other reading.
    Integer(Box<Self>),
    /// A variable whose word of memory may be behind a register that holds it too.
    PerhapsStale(Box<Self>),
    AddressOf(Box<Self>),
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
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Or => f64::from(left != 0.0 || right != 0.0),
            Self::And => f64::from(left != 0.0 && right != 0.0),
            Self::Compare(comparison) => f64::from(comparison.holds(left, right)),
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if left.fract() == 0.0 && right.fract() == 0.0 => (left / right).trunc(),
            Self::Divide => left / right,
            Self::Remainder => left % right,
        }
    }
}

/// A machine as one of its frames sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub machine: &'a dyn Machine,
    /// The call that the frame is waiting on. The innermost has none.
    pub call: Option<&'a Call>,
}

impl<'a> View<'a> {
    pub fn innermost(machine: &'a dyn Machine) -> Self {
        Self {
            machine,
            call: None,
        }
    }

    pub fn pc(self) -> u32 {
        self.call.map_or(self.machine.pc(), |call| call.site)
    }

    pub fn number(self, place: Place) -> Result<f64, String> {
        let name = || self.machine.place_name(place);
        if !place.is_memory()
            && let Some(call) = self.call
        {
            return match call.register(&self.machine.convention(), place) {
                Some(bits) => Ok(f64::from(bits as i32)),
                None => Err(format!(
                    "{} is not kept over a call; `frame 0` shows what it has now",
                    name()
                )),
            };
        }
        match self.machine.place_number(place) {
            Some(number) => Ok(number),
            None => Err(format!(
                "{} holds {}, not a number",
                name(),
                self.text(place)?
            )),
        }
    }

    pub fn text(self, place: Place) -> Result<String, String> {
        if self.call.is_some() && !place.is_memory() {
            return Ok(self.number(place)?.to_string());
        }
        let missing = || format!("there is no memory at {}", self.machine.place_name(place));
        self.machine.place_text(place).ok_or_else(missing)
    }
}

impl Expression {
    /// The place that it stands for now.
    pub fn place(&self, view: View<'_>) -> Result<Place, String> {
        let word_at = |address: f64| Place::Memory(address as i64 as u32);
        match self {
            Self::Register(register) => Ok(*register),
            Self::Integer(inner) | Self::PerhapsStale(inner) => inner.place(view),
            Self::Memory(address) => Ok(word_at(address.number(view)?)),
            Self::Element {
                start,
                length,
                index,
            } => {
                let index = index.number(view)?;
                if !(0.0..f64::from(*length)).contains(&index) {
                    let last = length - 1;
                    return Err(format!(
                        "index {index} is outside the array, whose subscripts are 0 to {last}"
                    ));
                }
                Ok(word_at(
                    start.number(view)? + index * f64::from(view.machine.word_size()),
                ))
            }
            _ => Err("that is not one register, cell or variable".to_owned()),
        }
    }

    pub fn number(&self, view: View<'_>) -> Result<f64, String> {
        match self {
            Self::Number(value) => Ok(*value),
            Self::Pc => Ok(view.pc().into()),
            Self::Array { start: inner, .. } | Self::Integer(inner) => inner.number(view),
            Self::AddressOf(inner) => match (&**inner, inner.place(view)) {
                (Self::Array { start, .. }, _) => start.number(view),
                (_, Ok(Place::Memory(address))) => Ok(address.into()),
                (_, Ok(register)) => Err(format!(
                    "that is in {}, which has no address",
                    view.machine.place_name(register)
                )),
                (_, Err(problem)) => Err(problem),
            },
            Self::Binary(operator, left, right) => {
                Ok(operator.apply(left.number(view)?, right.number(view)?))
            }
            _ => view.number(self.place(view)?),
        }
    }

    pub fn text(&self, view: View<'_>) -> Result<String, String> {
        let text = match self {
            Self::Register(_) | Self::Memory(_) => view.text(self.place(view)?)?,
            Self::Pc => view.machine.address_text(view.pc()),
            Self::AddressOf(_) => view.machine.address_text(self.number(view)? as u32),
            Self::Array { start, length } => {
                array_text(start.number(view)? as u32, *length, view.machine)
            }
            // Adding 0 turns -0 into 0.
            _ => (self.number(view)? + 0.0).to_string(),
        };
        Ok(if self.may_be_stale() {
            text + " (in memory; a register may have a newer value)"
        } else {
            text
        })
    }

    fn may_be_stale(&self) -> bool {
        match self {
            Self::PerhapsStale(_) => true,
            Self::Memory(inner) | Self::Element { index: inner, .. } => inner.may_be_stale(),
            Self::Binary(_, left, right) => left.may_be_stale() || right.may_be_stale(),
            _ => false,
        }
    }
}

fn array_text(start: u32, length: u32, machine: &dyn Machine) -> String {
    let mut elements = Vec::new();
    for index in 0..length.min(MOST_ELEMENTS_SHOWN) {
        let place = Place::Memory(start.wrapping_add(index * machine.word_size()));
        elements.push(match machine.place_number(place) {
            Some(number) => number.to_string(),
            None => "?".to_owned(),
        });
    }
    if length > MOST_ELEMENTS_SHOWN {
        elements.push("...".to_owned());
    }
    format!("{{{}}}", elements.join(", "))
}
