//! uPascal's statements, other than loops.

use super::expressions::SUM;
use super::{Generator, Routine, Type, Variable};
use crate::grade::generate::Feature;
use crate::grade::generate::maker::Maker;
use crate::grade::generate::text::{Phrase, Statement, indented, joined};

const DEEPEST: usize = 3;

impl Generator<'_, '_> {
    pub fn add_statement(&mut self, list: &mut Vec<Statement>) {
        self.maker.room -= 1;
        let may_nest = self.scope.depth < DEEPEST && self.maker.has_room();
        let may_branch = may_nest && self.maker.has(Feature::Conditionals);
        let statement = match self.maker.random.u8(..20) {
            0..=3 if may_nest && let Some(rounds) = self.maker.loop_rounds() => {
                return self.add_loop(rounds, list);
            }
            4..=6 if may_branch => self.conditional(),
            7 if may_branch => self.dangling_else(),
            8 if may_nest && self.maker.one_in(3) => {
                let statements = self.block();
                Statement::closed(format!("begin{}\nend", sequence(self.maker, &statements)))
            }
            9..=11 if !self.scope.routines.is_empty() => {
                let routine = self.maker.pick(&self.scope.routines);
                return self.add_use_of(&routine, list);
            }
            _ => self.simple_statement(),
        };
        list.push(statement);
    }

    fn simple_statement(&mut self) -> Statement {
        let text = match self.maker.random.u8(..16) {
            0 => String::new(),
            1 if !self.scope.is_routine
                && let Some(target) = self.target(&[Type::Integer])
                && self.maker.may_read() =>
            {
                format!("read({})", target.name)
            }
            2..=8 if !self.scope.is_pure => self.output(),
            _ => self.assignment(),
        };
        Statement::closed(text)
    }

    /// Gives the empty statement if there is nothing to assign.
    fn assignment(&mut self) -> String {
        let Some(Variable { name, of_type, .. }) = self.target(&self.types.clone()) else {
            return String::new();
        };
        let value = match of_type {
            Type::Integer if self.maker.uses(Feature::Floats, 8) => self.modest_float(),
            Type::Float if self.maker.one_in(5) => self.expression(Type::Integer, 1),
            Type::Integer | Type::Float if !self.maker.one_in(3) => {
                // The old value has a part in the new one, so that it still reaches the output.
                let change = self.expression(of_type, 2);
                let operator = self.maker.pick(&["+", "-"]);
                self.maker
                    .binary(Phrase::atom(&name), operator, change, SUM)
            }
            _ => self.expression(of_type, 2),
        };
        format!("{name} := {}", value.text)
    }

    fn output(&mut self) -> String {
        let mut items = Vec::new();
        for _ in 0..self.maker.pick(&[1, 1, 2, 3]) {
            let of_type = self.any_type();
            let of_type = if self.may_print(of_type) {
                of_type
            } else {
                Type::Integer
            };
            items.push(self.expression(of_type, 2).text);
        }
        let word = self.maker.pick(&["write", "writeln", "writeln"]);
        format!("{word}({})", self.spaced(&items))
    }

    /// The items of a `write`, with blanks between them if there may be strings.
    fn spaced(&mut self, items: &[String]) -> String {
        items.join(if self.maker.uses(Feature::Strings, 2) {
            ", ' ', "
        } else {
            ", "
        })
    }

    /// Compilers differ in how they print a boolean.
    fn may_print(&self, of_type: Type) -> bool {
        of_type != Type::Boolean || self.maker.has(Feature::Hazards)
    }

    fn shown(&self, value: &str, of_type: Type) -> Statement {
        if self.may_print(of_type) {
            return Statement::closed(format!("writeln({value})"));
        }
        Statement::closed(format!("if {value} then\n  writeln(1)\nelse\n  writeln(0)"))
    }

    pub fn add_output_of(&mut self, variables: &[Variable], list: &mut Vec<Statement>) {
        let mut names = Vec::new();
        for variable in variables {
            if self.may_print(variable.of_type) {
                names.push(variable.name.clone());
            } else {
                list.push(self.shown(&variable.name, variable.of_type));
            }
        }
        for line in names.chunks(self.maker.random.usize(1..=3)) {
            list.push(Statement::closed(format!("writeln({})", self.spaced(line))));
        }
    }

    /// Calls a routine, and prints or keeps its result. Adds the empty statement if it cannot be
    /// called here.
    pub fn add_use_of(&mut self, routine: &Routine, list: &mut Vec<Statement>) {
        let Some(call) = self.call(routine, 1) else {
            return list.push(Statement::closed(""));
        };
        let Some(result) = routine.result else {
            return list.push(Statement::closed(call));
        };
        let target = self.target(&[result]);
        if let Some(target) = &target
            && (self.scope.is_pure || self.maker.one_in(2))
        {
            list.push(Statement::closed(format!("{} := {call}", target.name)));
        } else if self.scope.is_pure {
            list.push(Statement::closed(""));
        } else {
            list.push(self.shown(&call, result));
        }
    }

    pub fn block(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        self.scope.depth += 1;
        for _ in 0..self.maker.random.usize(1..=2) {
            self.add_statement(&mut statements);
        }
        self.scope.depth -= 1;
        statements
    }

    /// What follows `then`, `else` or `do`. An `else` that comes after it must not be taken by an
    /// `if` inside it.
    pub fn body(&mut self, statements: &[Statement], is_before_else: bool) -> Statement {
        if let [only] = statements
            && !(only.is_open && is_before_else)
            && !is_for_with_block(only)
            && !self.maker.one_in(3)
        {
            return Statement {
                text: indented(&only.text),
                is_open: only.is_open,
            };
        }
        Statement::closed(format!(" begin{}\nend", sequence(self.maker, statements)))
    }

    fn conditional(&mut self) -> Statement {
        let condition = self.expression(Type::Boolean, 2).text;
        let has_else = self.maker.one_in(2);
        let first = self.block();
        let first = self.body(&first, has_else);
        if !has_else {
            return Statement {
                text: format!("if {condition} then{}", first.text),
                is_open: true,
            };
        }
        let gap = if first.text.starts_with(" begin") {
            " "
        } else {
            "\n"
        };
        let second = self.block();
        let second = self.body(&second, false);
        let text = format!("if {condition} then{}{gap}else{}", first.text, second.text);
        Statement {
            text,
            is_open: second.is_open,
        }
    }

    /// Two `if`s and one `else`, which belongs to the inner one.
    fn dangling_else(&mut self) -> Statement {
        let outer = self.comparison(0).text;
        let inner = self.comparison(0).text;
        let first = indented(&self.simple_statement().text);
        let second = indented(&self.simple_statement().text);
        let nested = indented(&format!("if {inner} then{first}\nelse{second}"));
        Statement {
            text: format!("if {outer} then{nested}"),
            is_open: true,
        }
    }
}

/// Such a loop is always an item of a sequence, where a tool that works line by line can put
/// statements around it.
fn is_for_with_block(statement: &Statement) -> bool {
    let heading = statement.text.lines().next().unwrap_or_default();
    heading.starts_with("for ") && heading.ends_with(" begin")
}

/// The lines between `begin` and `end`, or `repeat` and `until`. At times the last one has a `;`
/// too.
pub fn sequence(maker: &mut Maker<'_>, statements: &[Statement]) -> String {
    let ending = if maker.one_in(4) { ";" } else { "" };
    indented(&(joined(statements, ";\n") + ending))
}
