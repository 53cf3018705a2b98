//! Watches a program of LanCE or While as the IR's evaluator runs it.

use rustc_hash::FxHashSet;

use super::{FAULTS, READS_UNSET, RUNS_TOO_LONG, Truth};
use crate::ir::{
    self, Action, Comparison, Evaluation, Instruction, Onlooker, Operand, Operator, Register,
};
use crate::machine::Console;

pub fn run(
    program: &ir::Program,
    is_zeroed: bool,
    input: &str,
    most_steps: u64,
    truth: &mut Truth,
) -> Result<(), &'static str> {
    let mut input = input.as_bytes();
    let mut output = Vec::new();
    let mut watch = Watch {
        truth,
        written: if is_zeroed {
            None
        } else {
            Some(FxHashSet::default())
        },
    };
    let evaluation = program.evaluate_before(
        &mut watch,
        &mut Console::new(&mut input, &mut output),
        most_steps,
    );
    truth.output = output;
    match evaluation {
        Ok(Evaluation::Halted) => Ok(()),
        Ok(Evaluation::LimitReached) => Err(RUNS_TOO_LONG),
        Ok(Evaluation::Faulted(_)) | Err(_) => Err(FAULTS),
    }
}

struct Watch<'a> {
    truth: &'a mut Truth,
    /// The registers that have a value, unless all have.
    written: Option<FxHashSet<Register>>,
}

impl Watch<'_> {
    fn note_read(&mut self, register: Register) {
        if let Some(written) = &self.written
            && !written.contains(&register)
        {
            self.truth.hazards.undefined = Some(READS_UNSET);
        }
    }
}

impl Onlooker for Watch<'_> {
    fn instruction(
        &mut self,
        instruction: &Instruction,
        value: &dyn Fn(Operand) -> i32,
        console: &Console<'_>,
    ) {
        self.truth.steps += 1;
        instruction
            .action
            .for_each_read(|register| self.note_read(register));
        if let Some(written) = &mut self.written
            && let Some(result) = instruction.action.result()
        {
            written.insert(result);
        }
        match instruction.action {
            Action::Binary {
                operator,
                left,
                right,
                ..
            } => self.truth.hazards.note(operator, value(left), value(right)),
            Action::Write { .. } | Action::Print { .. } | Action::PrintText { .. } => {
                self.truth
                    .printers
                    .push((console.printed(), instruction.span.range()));
            }
            _ => {}
        }
    }

    fn branch(
        &mut self,
        comparison: Comparison,
        [left, right]: [Operand; 2],
        value: &dyn Fn(Operand) -> i32,
    ) {
        self.truth.steps += 1;
        for register in [left, right].into_iter().filter_map(Operand::as_register) {
            self.note_read(register);
        }
        self.truth
            .hazards
            .note(Operator::Compare(comparison), value(left), value(right));
    }
}
