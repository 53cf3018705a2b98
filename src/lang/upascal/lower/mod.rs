//! Translates the typed tree into uCode. This file has routines and statements, `stack` has expressions, and `code` the
//! text that they write.

mod code;
mod fold;
mod stack;

use self::code::{Code, Label, Operand};
use super::tree::{Direction, Type};
use super::typed::{
    Constant, Expression, Program, Routine, Statement, StatementKind, Term, VariableId,
};
use crate::ir::Comparison;
use crate::lang::Node;
use crate::machine::umachine::Number::{Float, Integer};
use crate::machine::umachine::{Opcode, Operation, string_pieces};
use crate::source::{Listing, Source, Span};

/// Optimised code folds constants, and uses the instructions with operands where those are shorter.
pub fn lower(program: &Program, source: &Source, is_optimised: bool) -> Listing {
    // Each routine has the label of its own number, and the program itself that of 0.
    let code = Code::new(source, program.routines.len());
    let mut lowering = Lowering {
        program,
        source,
        code,
        is_optimised,
        waiting: Vec::new(),
    };
    if program.routines.len() > 1 {
        lowering.code.span = program.routines[0].name;
        lowering.code.emit(Opcode::Br, [Label(0).into()]);
    }
    (1..program.routines.len())
        .for_each(|number| lowering.routine(&program.routines[number], Label(number)));
    lowering.main(&program.routines[0]);
    lowering.code.finish()
}

struct Lowering<'a> {
    program: &'a Program,
    source: &'a Source,
    code: Code<'a>,
    is_optimised: bool,
    /// The values that belong on top of the stack, but have not been pushed, in the hope that they need not be.
    waiting: Vec<Operand>,
}

impl Lowering<'_> {
    fn main(&mut self, main: &Routine) {
        if self.program.routines.len() > 1 {
            self.code.place(Label(0));
        }
        self.code.span = first_character(main.body.span);
        self.code
            .emit(Opcode::Mov, [Operand::sp(), Operand::new("D0")]);
        self.move_sp(main.variable_count as i32 + 1, "room for the variables");
        self.block(&main.body.kind);
        self.code.span = last_character(main.body.span);
        self.code.emit(Opcode::Hlt, []);
    }

    fn routine(&mut self, routine: &Routine, label: Label) {
        let (display, variables) = (
            Operand::new(format!("D{}", routine.depth)),
            routine.variable_count as i32,
        );
        let frame = routine.parameters.len() as i32 + variables + 2;
        self.code.place(label);
        self.code.span = routine.name;
        self.move_sp(variables, "room for the variables");
        self.code.emit(
            Opcode::Mov,
            [
                display.clone(),
                Operand::cell_from_sp(-frame).noted("save the display"),
            ],
        );
        self.code
            .emit(Opcode::Sub, [Operand::sp(), frame.into(), display.clone()]);
        self.block(&routine.body.kind);
        self.code.span = last_character(routine.body.span);
        self.code.emit(
            Opcode::Mov,
            [
                Operand::new(format!("0(D{})", routine.depth)).noted("restore the display"),
                display,
            ],
        );
        self.move_sp(-variables, "drop the variables");
        self.code.emit(Opcode::Ret, []);
    }

    fn block(&mut self, statements: &[Statement]) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        self.code.span = statement.span;
        match &statement.kind {
            StatementKind::Assign(variable, value) => {
                self.evaluate(value);
                self.code.span = statement.span;
                self.store(self.variable(*variable));
            }
            StatementKind::Call(terms) => self.evaluate(terms),
            StatementKind::Read(variable) => {
                let operation = match self.program.variables[*variable].of_type {
                    Type::String => Operation::ReadLine,
                    of_type => Operation::Read(if of_type == Type::Float {
                        Float
                    } else {
                        Integer
                    }),
                };
                self.code.operate(operation, [self.variable(*variable)]);
            }
            StatementKind::Write { value, ends_line } => self.write(value, *ends_line),
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => {
                let (test, exit) = (self.code.label_here(), self.code.new_label());
                self.jump_unless(condition, exit);
                self.block(body);
                self.code.span = statement.span;
                self.code.emit(Opcode::Br, [test.into()]);
                self.code.place(exit);
            }
            StatementKind::Repeat { body, until } => {
                let top = self.code.label_here();
                self.block(body);
                self.jump_unless(until, top);
            }
            StatementKind::For {
                counter,
                first,
                direction,
                last,
                body,
            } => {
                self.counted_loop(
                    self.variable(*counter),
                    [first, last],
                    *direction,
                    body,
                    statement.span,
                );
            }
        }
    }

    /// A literal is written straight from its operand, in pieces if it would make too long a line.
    fn write(&mut self, value: &Expression, ends_line: bool) {
        let operation = if ends_line {
            Operation::WriteLine
        } else {
            Operation::Write
        };
        let [
            Node {
                kind: Term::Constant(Constant::String(text)),
                ..
            },
        ] = &value[..]
        else {
            self.evaluate(value);
            return self.apply(operation);
        };
        let mut pieces = string_pieces(text);
        let last = pieces.pop().unwrap_or_default();
        pieces.iter().for_each(|piece| {
            self.code
                .operate(Operation::Write, [Operand::string(piece)])
        });
        self.code.operate(operation, [Operand::string(&last)]);
    }

    fn conditional(&mut self, arms: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) {
        let end = self.code.new_label();
        for (index, (condition, body)) in arms.iter().enumerate() {
            let is_last = index + 1 == arms.len() && otherwise.is_empty();
            let next = if is_last { end } else { self.code.new_label() };
            self.jump_unless(condition, next);
            self.block(body);
            if !is_last {
                self.code.emit(Opcode::Br, [end.into()]);
                self.code.place(next);
            }
        }
        self.block(otherwise);
        self.code.place(end);
    }

    /// Both bounds stay on the stack, where a recursive call cannot disturb them. The counter is tested before it is
    /// stepped, so that a loop up to the largest integer ends.
    fn counted_loop(
        &mut self,
        counter: Operand,
        bounds: [&Expression; 2],
        direction: Direction,
        body: &[Statement],
        span: Span,
    ) {
        let (beyond, reached, step) = match direction {
            Direction::Up => (Comparison::Greater, Comparison::GreaterOrEqual, Opcode::Add),
            Direction::Down => (Comparison::Less, Comparison::LessOrEqual, Opcode::Sub),
        };
        bounds.into_iter().for_each(|bound| self.evaluate(bound));
        self.code.span = span;
        let fixed_limit = self.waiting.pop_if(|limit| limit.constant.is_some());
        if fixed_limit.is_some() {
            self.store(counter.clone());
        } else {
            self.push_waiting();
            self.code
                .emit(Opcode::Mov, [Operand::cell_from_sp(-2), counter.clone()]);
        }
        let (limit, exit) = (
            fixed_limit
                .clone()
                .unwrap_or(Operand::cell_from_sp(-1).noted("the limit")),
            self.code.new_label(),
        );
        self.code.operate(
            Operation::BranchIf(beyond, Integer),
            [counter.clone(), limit.clone(), exit.into()],
        );
        let top = self.code.label_here();
        self.block(body);
        self.code.span = span;
        self.code.operate(
            Operation::BranchIf(reached, Integer),
            [counter.clone(), limit, exit.into()],
        );
        self.code.emit(step, [counter.clone(), 1.into(), counter]);
        self.code.emit(Opcode::Br, [top.into()]);
        self.code.place(exit);
        self.move_sp(
            if fixed_limit.is_some() { 0 } else { -2 },
            "drop the bounds",
        );
    }

    fn move_sp(&mut self, cells: i32, purpose: &str) {
        if cells != 0 {
            let opcode = if cells > 0 { Opcode::Add } else { Opcode::Sub };
            self.code.emit(
                opcode,
                [
                    Operand::sp(),
                    Operand::from(cells.abs()).noted(purpose),
                    Operand::sp(),
                ],
            );
        }
    }

    fn variable(&self, variable: VariableId) -> Operand {
        let variable = &self.program.variables[variable];
        Operand::new(self.program.operand_of(variable)).noted(self.source.slice(variable.name))
    }
}

fn first_character(span: Span) -> Span {
    Span::from(span.start()..span.start() + 1)
}

fn last_character(span: Span) -> Span {
    Span::from(span.end() - 1..span.end())
}
