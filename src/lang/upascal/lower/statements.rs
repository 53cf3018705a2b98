//! The code for statements. Each leaves the stack as it found it.
//!
//! ```text
//! while more do       L1: PUSH 1(D0)      ; more
//!                         BRFS L2
//!     read(n)             RD 2(D0)        ; n
//!                         BR L1
//!                     L2:
//! ```

use super::Lowering;
use super::code::Operand;
use crate::ir::Comparison;
use crate::lang::upascal::tree::{Direction, Type};
use crate::lang::upascal::typed::{
    Arm, Constant, Expression, ForLoop, Statement, StatementKind, Term, VariableId,
};
use crate::machine::umachine::{Number, Opcode, Operation, string_pieces};
use crate::source::Span;

impl Lowering<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        self.code.span = span;
        match &statement.kind {
            StatementKind::Assign(variable, value) => {
                self.evaluate(value);
                self.code.span = span;
                self.store(self.variable(*variable));
            }
            StatementKind::Call(terms) => self.evaluate(terms),
            StatementKind::Read(variable) => self.read(*variable),
            StatementKind::Write { value, ends_line } => self.write(value, *ends_line),
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => self.while_loop(condition, body, span),
            StatementKind::Repeat { body, until } => {
                let top = self.code.label_here();
                self.block(body);
                self.jump_unless(until, top);
            }
            StatementKind::For(for_loop) => self.for_loop(for_loop, span),
        }
    }

    fn read(&mut self, variable: VariableId) {
        let operation = match self.program.variables[variable].of_type {
            Type::String => Operation::ReadLine,
            Type::Float => Operation::Read(Number::Float),
            // The checker has refused a boolean.
            Type::Integer | Type::Boolean => Operation::Read(Number::Integer),
        };
        self.code.operate(operation, [self.variable(variable)]);
    }

    fn write(&mut self, value: &Expression, ends_line: bool) {
        let operation = if ends_line {
            Operation::WriteLine
        } else {
            Operation::Write
        };
        if let [only] = &value[..]
            && let Term::Constant(Constant::String(text)) = &only.kind
        {
            self.write_literal(text, operation);
        } else {
            self.evaluate(value);
            self.apply(operation);
        }
    }

    /// A literal is written straight from its operand, in pieces if it would make too long a line.
    /// Only the last piece may end the line of output.
    fn write_literal(&mut self, text: &str, last_operation: Operation) {
        let mut pieces = string_pieces(text);
        let last = pieces.pop().unwrap_or_default();
        for piece in &pieces {
            self.code
                .operate(Operation::Write, [Operand::string(piece)]);
        }
        self.code.operate(last_operation, [Operand::string(&last)]);
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: &[Statement]) {
        let end = self.code.new_label();
        for (index, arm) in arms.iter().enumerate() {
            let nothing_follows = index + 1 == arms.len() && otherwise.is_empty();
            if nothing_follows {
                self.jump_unless(&arm.condition, end);
                self.block(&arm.body);
            } else {
                let next = self.code.new_label();
                self.jump_unless(&arm.condition, next);
                self.block(&arm.body);
                self.code.emit(Opcode::Br, [end.into()]);
                self.code.place(next);
            }
        }
        self.block(otherwise);
        self.code.place(end);
    }

    fn while_loop(&mut self, condition: &Expression, body: &[Statement], span: Span) {
        let test = self.code.label_here();
        let exit = self.code.new_label();

        self.jump_unless(condition, exit);
        self.block(body);
        self.code.span = span;
        self.code.emit(Opcode::Br, [test.into()]);
        self.code.place(exit);
    }

    /// The counter is tested before it is stepped, so that a loop up to the largest integer ends.
    ///
    /// ```text
    ///       counter := first
    ///       if counter > limit goto exit
    /// top:  body
    ///       if counter >= limit goto exit
    ///       counter := counter + 1
    ///       goto top
    /// exit:
    /// ```
    fn for_loop(&mut self, for_loop: &ForLoop, span: Span) {
        let counting = Counting::towards(for_loop.direction);
        let counter = self.variable(for_loop.counter);
        let limit = self.start_counting(for_loop, span);
        let bounds_are_on_stack = limit.constant.is_none();

        let exit = self.code.new_label();
        let test = [counter.clone(), limit, exit.into()];
        self.code.operate(counting.branch_if_beyond, test.clone());

        let top = self.code.label_here();
        self.block(&for_loop.body);

        self.code.span = span;
        self.code.operate(counting.branch_if_reached, test);
        self.code
            .emit(counting.step, [counter.clone(), 1.into(), counter]);
        self.code.emit(Opcode::Br, [top.into()]);

        self.code.place(exit);
        if bounds_are_on_stack {
            self.move_sp(-2, "drop the bounds");
        }
    }

    /// Evaluates both bounds, sets the counter to the first, and gives the operand for the limit.
    fn start_counting(&mut self, for_loop: &ForLoop, span: Span) -> Operand {
        let counter = self.variable(for_loop.counter);
        self.evaluate(&for_loop.first);
        self.evaluate(&for_loop.last);
        self.code.span = span;

        // A constant needs no cell.
        if let Some(limit) = self.waiting.pop_if(|limit| limit.constant.is_some()) {
            self.store(counter);
            return limit;
        }

        // Both bounds stay on the stack, where a recursive call cannot disturb them.
        self.push_waiting();
        self.code
            .emit(Opcode::Mov, [Operand::cell_from_sp(-2), counter]);
        Operand::cell_from_sp(-1).noted("the limit")
    }
}

/// The instructions in which `to` and `downto` differ.
struct Counting {
    branch_if_beyond: Operation,
    branch_if_reached: Operation,
    step: Opcode,
}

impl Counting {
    fn towards(direction: Direction) -> Self {
        let branch_if = |comparison| Operation::BranchIf(comparison, Number::Integer);
        match direction {
            Direction::Up => Self {
                branch_if_beyond: branch_if(Comparison::Greater),
                branch_if_reached: branch_if(Comparison::GreaterOrEqual),
                step: Opcode::Add,
            },
            Direction::Down => Self {
                branch_if_beyond: branch_if(Comparison::Less),
                branch_if_reached: branch_if(Comparison::LessOrEqual),
                step: Opcode::Sub,
            },
        }
    }
}
