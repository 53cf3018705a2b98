//! The code for expressions.
//!
//! Unoptimised, each term is one instruction on the stack. Optimised, a value waits until it must be pushed. An operation
//! whose inputs are all waiting takes them as operands, and leaves its result in the free cell where it would have been
//! pushed, from which it is itself an operand.

use super::code::{Label, Operand};
use super::{Lowering, fold};
use crate::ir::Comparison;
use crate::lang::Node;
use crate::lang::upascal::typed::{Constant, Expression, Role, Term, VariableId};
use crate::machine::umachine::{Number, Opcode, Operation};

impl Lowering<'_> {
    pub(super) fn evaluate(&mut self, terms: &[Node<Term>]) {
        for term in terms {
            self.code.span = term.span;
            match &term.kind {
                Term::Constant(constant) => self.provide(constant.clone().into()),
                Term::Variable(variable) => self.provide(self.variable(*variable)),
                Term::Address(variable) => self.address(*variable),
                Term::Apply(operation) => self.apply(*operation),
                // The call may change a variable that is waiting.
                Term::BeginCall(routine) => {
                    self.push_waiting();
                    match self.program.routines[*routine].result {
                        Some(_) => self.move_sp(2, "room for the result and the display"),
                        None => self.move_sp(1, "room for the display"),
                    }
                }
                Term::Call(id) => {
                    let routine = &self.program.routines[*id];
                    self.push_waiting();
                    self.code.emit(
                        Opcode::Call,
                        [Operand::from(Label(id.index())).noted(self.source.slice(routine.name))],
                    );
                    self.move_sp(
                        -1 - routine.parameters.len() as i32,
                        "drop the call's cells",
                    );
                }
            }
        }
    }

    pub(super) fn apply(&mut self, operation: Operation) {
        let Some(first) = self.waiting.len().checked_sub(operation.input_count()) else {
            return self.apply_on_stack(operation);
        };
        let constants: Option<Vec<&Constant>> = self.waiting[first..]
            .iter()
            .map(|input| input.constant.as_ref())
            .collect();
        if let Some(folded) = constants.and_then(|constants| fold::apply(operation, &constants)) {
            self.waiting.truncate(first);
            return self.waiting.push(folded.into());
        }
        // The original machine loads CASTI and CASTF, but cannot run them.
        if Opcode::with_operands(operation).is_none() || matches!(operation, Operation::Cast(_)) {
            return self.apply_on_stack(operation);
        }
        let result = operation
            .has_result()
            .then(|| Operand::cell_from_sp(first as i32));
        let inputs = self.waiting.split_off(first);
        self.code
            .operate(operation, inputs.into_iter().chain(result.clone()));
        self.waiting.extend(result);
    }

    /// Puts the top value in a variable. If it has only just been computed, it goes there directly.
    pub(super) fn store(&mut self, variable: Operand) {
        match self.waiting.pop() {
            None => self.code.emit(Opcode::Pop, [variable]),
            Some(value) if value == Operand::cell_from_sp(0) => {
                self.code.redirect_last_result(variable)
            }
            Some(value) => self.code.emit(Opcode::Mov, [value, variable]),
        }
    }

    pub(super) fn jump_unless(&mut self, condition: &Expression, target: Label) {
        let Some((last, rest)) = condition.split_last() else {
            return;
        };
        self.evaluate(rest);
        self.code.span = last.span;
        // Among floats, a NaN makes both `a < b` and `a >= b` false.
        if let Term::Apply(Operation::Compare(comparison, number)) = last.kind
            && (number == Number::Integer
                || matches!(comparison, Comparison::Equal | Comparison::NotEqual))
            && self.waiting.len() == 2
            && self.waiting.iter().any(|input| input.constant.is_none())
        {
            let operands = self.waiting.drain(..).chain([target.into()]);
            return self
                .code
                .operate(Operation::BranchIf(comparison.negated(), number), operands);
        }
        self.evaluate(std::slice::from_ref(last));
        match self.waiting.pop() {
            None => self.code.emit(Opcode::Brfs, [target.into()]),
            Some(value) if value == 0.into() => self.code.emit(Opcode::Br, [target.into()]),
            Some(value) if value == 1.into() => {}
            Some(value) => self
                .code
                .emit(Opcode::Beq, [value, 0.into(), target.into()]),
        }
    }

    pub(super) fn push_waiting(&mut self) {
        for (index, value) in std::mem::take(&mut self.waiting).into_iter().enumerate() {
            // Each push moves SP up to the next of the free cells.
            let is_in_place = value == Operand::cell_from_sp(index as i32);
            self.code.emit(
                Opcode::Push,
                [if is_in_place {
                    Operand::cell_from_sp(0)
                } else {
                    value
                }],
            );
        }
    }

    fn provide(&mut self, value: Operand) {
        self.waiting.push(value);
        if !self.is_optimised {
            self.push_waiting();
        }
    }

    fn apply_on_stack(&mut self, operation: Operation) {
        self.push_waiting();
        self.code.emit(
            Opcode::on_stack(operation).expect("every operation of an expression has a stack form"),
            [],
        );
    }

    /// A `var` parameter holds an address already.
    fn address(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        let (display, note) = (
            self.program.display_of(variable),
            format!("the address of {}", self.source.slice(variable.name)),
        );
        if variable.role == Role::Reference {
            return self
                .provide(Operand::new(format!("{}({display})", variable.offset)).noted(&note));
        }
        self.provide(Operand::new(display).noted(&note));
        self.provide(variable.offset.into());
        self.apply(Operation::Add(Number::Integer));
    }
}
