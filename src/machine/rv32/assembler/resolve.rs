//! Works out expressions once labels have addresses, and makes immediates of them. That is
//! *relocation*.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Operator};
use super::pieces::{Field, Reference, Relocation};
use super::symbols::{Definition, SymbolId, Symbols};
use crate::machine::rv32::Format;
use crate::machine::rv32::instructions::{high_part, low_part};
use crate::source::{Diagnostic, Source, Span, hints};

/// How deep constants may be defined by other constants.
const DEEPEST: usize = 1000;

/// Why an expression has no value.
#[derive(Clone, Copy)]
pub enum Flaw {
    Undefined(SymbolId, Span),
    DivisionByZero,
    /// A constant is defined by itself, most likely.
    TooDeep,
}

pub struct Values<'a> {
    symbols: &'a Symbols<'a>,
    addresses: &'a [u32],
    /// Each constant is worked out once, however many others it is used in.
    constants: FxHashMap<u32, Result<i64, Flaw>>,
}

impl<'a> Values<'a> {
    pub fn new(symbols: &'a Symbols<'a>, addresses: &'a [u32]) -> Self {
        Self {
            symbols,
            addresses,
            constants: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, expression: &Expression) -> Result<i64, Flaw> {
        self.at_depth(expression, 0)
    }

    fn at_depth(&mut self, expression: &Expression, depth: usize) -> Result<i64, Flaw> {
        if depth > DEEPEST {
            return Err(Flaw::TooDeep);
        }
        match expression {
            Expression::Number(number) => Ok(*number),
            Expression::Symbol(id, span) => match &self.symbols.get(*id).definition {
                Definition::Missing => Err(Flaw::Undefined(*id, *span)),
                Definition::Label(_) => Ok(self.addresses[id.0 as usize].into()),
                Definition::Value(_) if self.constants.contains_key(&id.0) => self.constants[&id.0],
                Definition::Value(value) => {
                    let result = self.at_depth(value, depth + 1);
                    self.constants.insert(id.0, result);
                    result
                }
            },
            Expression::Binary(operation) => {
                let (left, operator, right) = &**operation;
                let left = self.at_depth(left, depth + 1)?;
                let right = self.at_depth(right, depth + 1)?;
                operator.apply(left, right).ok_or(Flaw::DivisionByZero)
            }
        }
    }
}

pub struct Resolver<'a> {
    pub source: &'a Source,
    pub values: Values<'a>,
    /// Whether a name that is not defined may be a slip for one of SysY's routines.
    pub has_library: bool,
    /// For the address of each instruction that uses `%pcrel_hi`, what it refers to.
    pub first_halves: FxHashMap<u32, &'a Reference>,
}

impl Resolver<'_> {
    pub fn value(&mut self, reference: &Reference) -> Result<i64, Diagnostic> {
        self.values.of(&reference.value).map_err(|flaw| match flaw {
            Flaw::Undefined(id, span) => {
                let mut supplied = Vec::new();
                if self.has_library {
                    supplied.extend(super::library::ROUTINES.iter().map(|(name, _)| *name));
                }
                self.values.symbols.undefined(id, span, &supplied)
            }
            Flaw::DivisionByZero => Diagnostic::error(reference.span, "division by zero"),
            Flaw::TooDeep => {
                Diagnostic::error(reference.span, "a constant here is defined by itself")
            }
        })
    }

    /// The immediate of the instruction at `address`.
    pub fn immediate(
        &mut self,
        reference: &Reference,
        format: Format,
        address: u32,
    ) -> Result<i32, Diagnostic> {
        let value = self.value(reference)?;
        let distance = (value as u32).wrapping_sub(address) as i32;
        Ok(match reference.relocation {
            Relocation::Whole(field) if format == Format::Upper => {
                self.admitted(value, field, reference)? << 12
            }
            Relocation::Whole(field) => self.admitted(value, field, reference)?,
            Relocation::Distance => self.within_reach(distance, format, reference)?,
            Relocation::GivenDistance => self.within_reach(value as i32, format, reference)?,
            Relocation::High => high_part(value as i32),
            Relocation::Low => low_immediate(value as i32, format),
            Relocation::RelativeHigh => high_part(distance),
            Relocation::RelativeLow => low_immediate(
                self.distance_in_first_half(reference, value as u32)?,
                format,
            ),
            // The distance counts from the `auipc`, which is 4 bytes earlier.
            Relocation::SecondHalf => low_immediate(distance.wrapping_add(4), format),
        })
    }

    pub fn admitted(
        &self,
        value: i64,
        field: &Field,
        reference: &Reference,
    ) -> Result<i32, Diagnostic> {
        field.admit(value).map_err(|flaw| {
            let message = format!("{} is {value}, which {flaw}", self.quoted(reference));
            Diagnostic::error(reference.span, message)
        })
    }

    /// Refuses a distance that a branch or a jump has no way to encode.
    fn within_reach(
        &self,
        distance: i32,
        format: Format,
        reference: &Reference,
    ) -> Result<i32, Diagnostic> {
        let reach = format.reach();
        if !(-reach..reach).contains(&i64::from(distance)) {
            let message = format!(
                "{} is {distance} bytes away, and the reach is {reach}",
                self.quoted(reference)
            );
            let help = match format {
                Format::Branch => "branch on the opposite condition over a `j`",
                _ => "load the address with `la`, and use `jalr`",
            };
            return Err(Diagnostic::error(reference.span, message).with_help(help));
        }
        if distance % 2 != 0 {
            let message = format!("{} is an odd number of bytes away", self.quoted(reference));
            return Err(
                Diagnostic::error(reference.span, message).with_help("put `.align 2` before it")
            );
        }
        Ok(distance)
    }

    /// `%pcrel_lo(label)` names the instruction that took the high part of some distance. This
    /// gives the whole distance. `%pcrel_lo(label+4)` is for the word after that.
    fn distance_in_first_half(
        &mut self,
        reference: &Reference,
        value: u32,
    ) -> Result<i32, Diagnostic> {
        let mut offset = 0;
        if let Expression::Binary(operation) = &reference.value
            && let (_, Operator::Add, Expression::Number(number)) = **operation
        {
            offset = number as u32;
        }
        let address = value.wrapping_sub(offset);
        let Some(&first_half) = self.first_halves.get(&address) else {
            let message = format!(
                "{} must label an instruction that uses `%pcrel_hi`",
                self.quoted(reference)
            );
            return Err(Diagnostic::error(reference.span, message));
        };
        let target = (self.value(first_half)? as u32).wrapping_add(offset);
        Ok(target.wrapping_sub(address) as i32)
    }

    fn quoted(&self, reference: &Reference) -> String {
        hints::quoted(self.source.slice(reference.span))
    }
}

/// The low 12 bits of a value as an immediate. `lui` and `auipc` may be given them too, and their
/// immediate is kept shifted.
fn low_immediate(value: i32, format: Format) -> i32 {
    if format == Format::Upper {
        (value & 0xfff) << 12
    } else {
        low_part(value)
    }
}
