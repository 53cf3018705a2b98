//! Warns of a loop that changes nothing that its condition reads, or that counts the wrong way.
//!
//! A clock ticks at each change to a variable, and each variable remembers the time of its latest.
//! So once a body has been checked, one comparison tells whether it changes some variable.

use super::Checker;
use crate::ir::analysis::stuck_loops;
use crate::lang::Node;
use crate::lang::upascal::tree::Direction;
use crate::lang::upascal::typed::{Expression, Role, Term, VariableId};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Default)]
pub struct Clock {
    pub now: u32,
    /// The time of the latest call or change through a `var` parameter, either of which may change
    /// any variable.
    pub last_unknown_change: u32,
    /// How many times any variable has been read.
    pub reads: usize,
}

impl Checker<'_> {
    pub(super) fn note_change(&mut self, variable: VariableId) {
        self.clock.now += 1;
        self.uses[variable].changed_at = self.clock.now;
        if self.program.variables[variable].role == Role::Reference {
            self.clock.last_unknown_change = self.clock.now;
        }
    }

    pub(super) fn note_call(&mut self) {
        self.clock.now += 1;
        self.clock.last_unknown_change = self.clock.now;
    }

    /// For `for i := 10 to 1`, where `downto` was meant. The spans are those of the bounds.
    pub(super) fn warn_if_backwards(&mut self, first: Span, direction: Direction, last: Span) {
        let counts_down = self
            .source
            .slice(first)
            .parse::<u32>()
            .is_ok_and(|start| start > 2)
            && matches!(self.source.slice(last), "0" | "1");
        if counts_down && matches!(direction, Direction::Up) {
            let between = Span::from(first.end()..last.start());
            let warning = Diagnostic::warning(between, "`to` counts up, so this loop never runs")
                .with_help("to count down, write `downto`")
                .with_replacement(" downto ");
            self.diagnostics.report(warning.about_intent());
        }
    }

    /// For a loop that has just been checked, and the clock from `before` it.
    pub(super) fn warn_if_stuck(&mut self, before: Clock, condition: &Expression, span: Span) {
        let start = before.now;
        // Programs that test a compiler have loops that use no variable, and never enter them.
        let is_variable = |term: &&Node<Term>| matches!(term.kind, Term::Variable(_));
        let reads_in_condition = condition.iter().filter(is_variable).count();
        let is_idle =
            self.clock.now == start && self.clock.reads == before.reads + reads_in_condition;
        if is_idle || self.clock.last_unknown_change > start {
            return;
        }

        let mut names = Vec::new();
        for term in condition {
            let Term::Variable(id) = term.kind else {
                continue;
            };
            let variable = self.program.variables[id];
            // A `var` parameter may be another name for anything that the loop changes.
            let may_be_changed = variable.role == Role::Reference && self.clock.now > start;
            if self.uses[id].changed_at > start || may_be_changed {
                return;
            }
            let name = self.source.slice(variable.name);
            if !names.contains(&name) {
                names.push(name);
            }
        }

        // A loop that tests no variable, as `while true`, is endless on purpose.
        if !names.is_empty() {
            self.stuck_loops.push(stuck_loops::warning(span, &names));
        }
    }
}
