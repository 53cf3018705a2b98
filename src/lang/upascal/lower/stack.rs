//! The code for expressions.
//!
//! ```text
//! a := a + b * 2      unoptimised       optimised
//!
//!                     PUSH 1(D0)        MUL 2(D0) #2 1(SP)
//!                     PUSH 2(D0)        ADD 1(D0) 1(SP) 1(D0)
//!                     PUSH #2
//!                     MULS
//!                     ADDS
//!                     POP 1(D0)
//! ```
//!
//! Unoptimised, each term is one instruction on the stack.
//!
//! Optimised, a value waits in a list until it must be pushed. An operation whose inputs are all
//! waiting takes them as operands. It leaves its result in the free cell where that would have
//! been pushed, which is `k(SP)` if `k` other values are waiting. That cell then waits in its turn.

use super::code::{Label, Operand};
use super::{Lowering, fold};
use crate::ir::Comparison;
use crate::lang::Node;
use crate::lang::upascal::typed::{Constant, Expression, Role, RoutineId, Term, VariableId};
use crate::machine::umachine::{Number, Opcode, Operation};

impl Lowering<'_> {
    /// Leaves the value of the terms on top of the stack, or waiting to be there.
    pub(super) fn evaluate(&mut self, terms: &[Node<Term>]) {
        for term in terms {
            self.term(term);
        }
    }

    fn term(&mut self, term: &Node<Term>) {
        self.code.span = term.span;
        match &term.kind {
            Term::Constant(constant) => self.provide(constant.clone().into()),
            Term::Variable(variable) => self.provide(self.variable(*variable)),
            Term::Address(variable) => self.address(*variable),
            Term::Apply(operation) => self.apply(*operation),
            Term::BeginCall(routine) => self.begin_call(*routine),
            Term::Call(routine) => self.call(*routine),
        }
    }

    /// Makes a value the top one.
    fn provide(&mut self, value: Operand) {
        self.waiting.push(value);
        if !self.is_optimised {
            self.push_waiting();
        }
    }

    fn address(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        let display = self.program.display_of(variable);
        let note = format!("the address of {}", self.source.slice(variable.name));

        if variable.role == Role::Reference {
            // A `var` parameter holds an address already.
            let cell = Operand::new(format!("{}({display})", variable.offset));
            self.provide(cell.noted(&note));
        } else {
            self.provide(Operand::new(display).noted(&note));
            self.provide(variable.offset.into());
            self.apply(Operation::Add(Number::Integer));
        }
    }

    /// Makes the cells of a frame that lie below the arguments.
    fn begin_call(&mut self, id: RoutineId) {
        // The call may change a variable that is waiting.
        self.push_waiting();
        match self.program.routines[id].result {
            Some(_) => self.move_sp(2, "room for the result and the display"),
            None => self.move_sp(1, "room for the display"),
        }
    }

    fn call(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id];
        let label = Operand::from(Label(id.index())).noted(self.source.slice(routine.name));
        self.push_waiting();
        self.code.emit(Opcode::Call, [label]);

        // Without the arguments and the saved display, the result of a function is on top.
        let cells = routine.parameters.len() as i32 + 1;
        self.move_sp(-cells, "drop the call's cells");
    }

    /// Replaces the top values by the result of an operation on them, in the cheapest way.
    pub(super) fn apply(&mut self, operation: Operation) {
        if self.waiting.len() < operation.input_count() {
            self.apply_on_stack(operation);
            return;
        }

        let first_input = self.waiting.len() - operation.input_count();
        if let Some(result) = folded(operation, &self.waiting[first_input..]) {
            self.waiting.truncate(first_input);
            self.waiting.push(result.into());
        } else if can_take_operands(operation) {
            self.apply_to_operands(operation, first_input);
        } else {
            self.apply_on_stack(operation);
        }
    }

    fn apply_on_stack(&mut self, operation: Operation) {
        let opcode =
            Opcode::on_stack(operation).expect("every operation of an expression has a stack form");
        self.push_waiting();
        self.code.emit(opcode, []);
    }

    /// The inputs are the waiting values from `first_input` on.
    fn apply_to_operands(&mut self, operation: Operation, first_input: usize) {
        let mut operands = self.waiting.split_off(first_input);
        if operation.has_result() {
            let result = Operand::cell_from_sp(first_input as i32);
            operands.push(result.clone());
            self.waiting.push(result);
        }
        self.code.operate(operation, operands);
    }

    /// Puts the top value in a variable.
    pub(super) fn store(&mut self, variable: Operand) {
        let Some(value) = self.waiting.pop() else {
            self.code.emit(Opcode::Pop, [variable]);
            return;
        };
        if value == Operand::cell_from_sp(0) {
            // The last instruction computed it, and can put it in the variable directly.
            self.code.redirect_last_result(variable);
        } else {
            self.code.emit(Opcode::Mov, [value, variable]);
        }
    }

    /// Goes to `target` if the condition is false.
    pub(super) fn jump_unless(&mut self, condition: &Expression, target: Label) {
        let Some((last, earlier)) = condition.split_last() else {
            return;
        };
        self.evaluate(earlier);

        if let Term::Apply(Operation::Compare(comparison, number)) = last.kind
            && self.can_branch_on(comparison, number)
        {
            // `a < b` needs no boolean: one instruction jumps if `a >= b`.
            let branch = Operation::BranchIf(comparison.negated(), number);
            let mut operands = std::mem::take(&mut self.waiting);
            operands.push(target.into());
            self.code.span = last.span;
            self.code.operate(branch, operands);
        } else {
            self.term(last);
            self.jump_if_top_is_false(target);
        }
    }

    /// Whether to jump on the opposite comparison of the top two values.
    fn can_branch_on(&self, comparison: Comparison, number: Number) -> bool {
        // Among floats, a NaN makes both `a < b` and `a >= b` false, so they are not opposites.
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if number == Number::Float && !is_equality {
            return false;
        }
        let [left, right] = &self.waiting[..] else {
            return false;
        };
        // Two constants are better folded.
        left.constant.is_none() || right.constant.is_none()
    }

    fn jump_if_top_is_false(&mut self, target: Label) {
        let Some(value) = self.waiting.pop() else {
            self.code.emit(Opcode::Brfs, [target.into()]);
            return;
        };
        match value.constant {
            // It is always false, or always true.
            Some(Constant::Integer(0)) => self.code.emit(Opcode::Br, [target.into()]),
            Some(Constant::Integer(1)) => {}
            _ => self
                .code
                .emit(Opcode::Beq, [value, 0.into(), target.into()]),
        }
    }

    /// Really pushes all the values that are waiting.
    pub(super) fn push_waiting(&mut self) {
        let waiting = std::mem::take(&mut self.waiting);
        for (index, mut value) in waiting.into_iter().enumerate() {
            // Each push moves SP up, so a result that was left in `index(SP)` is by now in `0(SP)`.
            if value == Operand::cell_from_sp(index as i32) {
                value = Operand::cell_from_sp(0);
            }
            self.code.emit(Opcode::Push, [value]);
        }
    }
}

/// The result of an operation, if all its inputs are constants and it can be worked out.
fn folded(operation: Operation, inputs: &[Operand]) -> Option<Constant> {
    let mut constants = Vec::new();
    for input in inputs {
        constants.push(input.constant.as_ref()?);
    }
    fold::apply(operation, &constants)
}

fn can_take_operands(operation: Operation) -> bool {
    match operation {
        // The original machine loads CASTI and CASTF, but cannot run them.
        Operation::Cast(_) => false,
        _ => Opcode::with_operands(operation).is_some(),
    }
}
