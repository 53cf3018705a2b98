//! uPascal's expressions and calls. Only a hazard divides by what may be 0, or has an effect inside
//! an expression.

use super::blocks::DEEPEST_RECURSION;
use super::{Generator, Parameter, Routine, Type};
use crate::grade::generate::Feature;
use crate::grade::generate::maker::MOST_ROUNDS;
use crate::grade::generate::text::{Level, Phrase};

const RELATION: Level = 1;
/// Also that of a sign, which may stand only at the start of a sum.
pub const SUM: Level = 2;
pub const PRODUCT: Level = 3;
const FACTOR: Level = 4;

/// None is zero.
const FLOATS: [&str; 10] = [
    "0.5", "2.25", "0.1", "3.0", "1.5e1", "4e2", "25E-1", "1.25E+1", "2e+0", "7.5e-1",
];
/// Repeated multiplication by these does not soon reach infinity.
const SMALL_FLOATS: [&str; 4] = ["0.5", "0.25", "1.25", "75e-2"];
const STRINGS: [&str; 7] = [
    "'yes'",
    "'No'",
    "'it''s'",
    "'a; {b}'",
    "'tab\\t'",
    "'line\\n'",
    "''",
];

impl Generator<'_, '_> {
    pub fn expression(&mut self, of_type: Type, depth: u32) -> Phrase {
        if depth == 0 {
            return self.leaf(of_type);
        }
        if self.maker.one_in(4)
            && let Some(call) = self.function_call(of_type, depth - 1)
        {
            return Phrase::atom(call);
        }
        match of_type {
            Type::Boolean => self.boolean(depth - 1),
            Type::Integer if !self.maker.one_in(4) => self.integer(depth - 1),
            Type::Float if !self.maker.one_in(4) => self.float(depth - 1),
            _ => self.leaf(of_type),
        }
    }

    fn integer(&mut self, depth: u32) -> Phrase {
        let left = self.expression(Type::Integer, depth);
        match self.maker.random.u8(..10) {
            0..=2 if self.maker.has(Feature::Division) => {
                let operator = self.maker.pick(&["div", "mod"]);
                let divisor = self.divisor(depth);
                self.maker.binary(left, operator, divisor, PRODUCT)
            }
            3 => {
                let sign = self.maker.pick(&["-", "-", "+"]);
                Phrase::new(format!("{sign}{}", self.maker.operand(left, PRODUCT)), SUM)
            }
            4 | 5 => {
                // Products of long expressions soon overflow.
                let may_overflow = self.maker.has(Feature::Extremes);
                let right = self.expression(Type::Integer, if may_overflow { depth } else { 0 });
                self.maker.binary(left, "*", right, PRODUCT)
            }
            _ => {
                let operator = self.maker.pick(&["+", "-"]);
                let right = self.expression(Type::Integer, depth);
                self.maker.binary(left, operator, right, SUM)
            }
        }
    }

    fn divisor(&mut self, depth: u32) -> Phrase {
        if self.maker.uses(Feature::Hazards, 4) {
            return self.expression(Type::Integer, depth);
        }
        if self.maker.one_in(4) {
            // From 2 to 10.
            let value = self.leaf(Type::Integer);
            let remainder = self.maker.binary(value, "mod", constant(5), PRODUCT);
            return self.maker.binary(remainder, "+", constant(6), SUM);
        }
        constant(self.maker.pick(&[2, 3, 7, 10, -2, -5]))
    }

    /// No sign is put on a float that may be zero, since `0 - x` and a negation then print
    /// differently.
    fn float(&mut self, depth: u32) -> Phrase {
        let left_type = self.maker.pick(&[Type::Integer, Type::Float, Type::Float]);
        let left = self.expression(left_type, depth);
        match self.maker.random.u8(..8) {
            0 | 1 if self.maker.has(Feature::Division) => {
                let is_literal = self.maker.one_in(2);
                let divisor = if is_literal {
                    Phrase::atom(self.maker.pick(&SMALL_FLOATS))
                } else {
                    self.divisor(depth)
                };
                self.maker.binary(left, "/", divisor, PRODUCT)
            }
            2 | 3 => {
                let factor = Phrase::atom(self.maker.pick(&SMALL_FLOATS));
                self.maker.binary(left, "*", factor, PRODUCT)
            }
            _ => {
                let is_mixed = left_type == Type::Float && self.maker.one_in(2);
                let right =
                    self.expression(if is_mixed { Type::Integer } else { Type::Float }, depth);
                let operator = self.maker.pick(&["+", "-"]);
                self.maker.binary(left, operator, right, SUM)
            }
        }
    }

    /// A float that is sure to fit in an integer.
    pub fn modest_float(&mut self) -> Phrase {
        if !self.maker.has(Feature::Division) {
            return self.float_constant();
        }
        let value = self.expression(Type::Integer, 1);
        let remainder = self.maker.binary(value, "mod", constant(20), PRODUCT);
        self.maker
            .binary(remainder, "/", Phrase::atom("3.5"), PRODUCT)
    }

    fn boolean(&mut self, depth: u32) -> Phrase {
        let has_logic = self.maker.has(Feature::Logic);
        let (operator, level) = match self.maker.random.u8(..12) {
            0 | 1 if has_logic => ("and", PRODUCT),
            2 | 3 if has_logic => ("or", SUM),
            4 | 5 if has_logic => {
                let operand = self.expression(Type::Boolean, depth);
                return Phrase::new(
                    format!("not {}", self.maker.operand(operand, FACTOR)),
                    FACTOR,
                );
            }
            6 => {
                let relation = self.maker.pick(&["=", "<>"]);
                let left = self.expression(Type::Boolean, depth);
                let right = self.expression(Type::Boolean, depth);
                return self.related(left, relation, right);
            }
            _ => return self.comparison(depth),
        };
        let left = self.expression(Type::Boolean, depth);
        let right = self.expression(Type::Boolean, depth);
        self.maker.binary(left, operator, right, level)
    }

    pub fn comparison(&mut self, depth: u32) -> Phrase {
        let left_type = self.number_type();
        let left = self.expression(left_type, depth);
        let right_type = self.number_type();
        let right = match self.maker.far_bound() {
            Some(bound) => constant(bound),
            None => self.leaf(right_type),
        };
        let relation = self.maker.pick(&["<", "<=", ">", ">=", "=", "<>"]);
        self.related(left, relation, right)
    }

    fn number_type(&mut self) -> Type {
        if self.maker.uses(Feature::Floats, 5) {
            Type::Float
        } else {
            Type::Integer
        }
    }

    /// Relations do not chain, so one on either side needs brackets.
    fn related(&mut self, left: Phrase, relation: &str, right: Phrase) -> Phrase {
        let left = self.maker.operand(left, SUM);
        let right = self.maker.operand(right, SUM);
        Phrase::new(format!("{left} {relation} {right}"), RELATION)
    }

    fn leaf(&mut self, of_type: Type) -> Phrase {
        self.maker.room -= 1;
        if of_type == Type::Integer && !self.scope.counters.is_empty() && self.maker.one_in(4) {
            return Phrase::atom(self.maker.pick(&self.scope.counters));
        }
        if !self.maker.one_in(3)
            && let Some(name) = self.variable(of_type)
        {
            return Phrase::atom(name);
        }
        match of_type {
            Type::Integer => constant(self.maker.number()),
            Type::Float => self.float_constant(),
            Type::Boolean if self.maker.one_in(3) => {
                Phrase::atom(self.maker.pick(&["true", "false"]))
            }
            Type::Boolean => self.comparison(0),
            Type::String => Phrase::atom(self.maker.pick(&STRINGS)),
        }
    }

    fn float_constant(&mut self) -> Phrase {
        let literal = self.maker.pick(&FLOATS);
        if self.maker.one_in(5) {
            Phrase::new(format!("-{literal}"), SUM)
        } else {
            Phrase::atom(literal)
        }
    }

    /// A call, fit to be an operand, of some function with this result.
    fn function_call(&mut self, result: Type, depth: u32) -> Option<String> {
        let may_have_effects = self.maker.has(Feature::Hazards);
        let fits = |routine: &&Routine| {
            routine.result == Some(result) && (routine.is_pure || may_have_effects)
        };
        let fitting: Vec<Routine> = self.scope.routines.iter().filter(fits).cloned().collect();
        let routine = self.maker.random.choice(fitting)?;
        self.call(&routine, depth)
    }

    /// Gives `None` if a call here would take too long, spoil a pure function, or lack a variable
    /// to pass.
    pub fn call(&mut self, routine: &Routine, depth: u32) -> Option<String> {
        let rounds = self.maker.rounds * routine.rounds;
        if rounds > MOST_ROUNDS || (self.scope.is_pure && !routine.is_pure) {
            return None;
        }
        self.scope.most_rounds = self.scope.most_rounds.max(rounds);
        let count = if routine.is_recursive {
            Some(self.recursion_count())
        } else {
            None
        };
        self.call_with(routine, count, depth)
    }

    fn recursion_count(&mut self) -> String {
        if self.maker.uses(Feature::Division, 2) {
            let value = self.leaf(Type::Integer);
            let modulus = constant(DEEPEST_RECURSION as i32 + 1);
            return self.maker.binary(value, "mod", modulus, PRODUCT).text;
        }
        self.maker.random.u32(1..=DEEPEST_RECURSION).to_string()
    }

    /// A call whose first argument may have been chosen already.
    pub fn call_with(
        &mut self,
        routine: &Routine,
        first: Option<String>,
        depth: u32,
    ) -> Option<String> {
        self.maker.room -= 2;
        let mut arguments = Vec::new();
        if let Some(first) = first {
            arguments.push(first);
        }
        for parameter in &routine.parameters[arguments.len()..] {
            arguments.push(self.argument(routine, parameter, depth)?);
        }
        if arguments.is_empty() {
            return Some(routine.name.clone());
        }
        Some(format!("{}({})", routine.name, arguments.join(", ")))
    }

    fn argument(&mut self, routine: &Routine, parameter: &Parameter, depth: u32) -> Option<String> {
        if parameter.is_reference && routine.is_pure {
            return self.variable(parameter.of_type);
        }
        if parameter.is_reference {
            return Some(self.target(&[parameter.of_type])?.name);
        }
        let is_converted = parameter.of_type == Type::Float && self.maker.one_in(4);
        let of_type = if is_converted {
            Type::Integer
        } else {
            parameter.of_type
        };
        Some(self.expression(of_type, depth).text)
    }
}

/// No literal is above 2147483647.
pub fn constant(value: i32) -> Phrase {
    match value {
        i32::MIN => Phrase::new("-2147483647 - 1", SUM),
        _ if value < 0 => Phrase::new(value.to_string(), SUM),
        _ => Phrase::atom(value.to_string()),
    }
}
