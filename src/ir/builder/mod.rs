//! The kit with which a front end makes IR. This file has values and statements, `names` has the
//! symbol table, and `control` has labels, branches and loops.

mod control;
mod names;

pub use control::{Count, Label};
use rustc_hash::FxHashSet;

use super::{
    Action, Array, BlockId, Comparison, Element, Instruction, Operand, Operator, Program, Register,
    Terminator,
};
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

/// Makes a [`Program`], one instruction after another.
///
/// Wherever a value is wanted, a [`Register`], an `i32` or an [`Operand`] will do. No method fails:
/// a mistake in the user's program is recorded and building goes on, so that one run can report
/// many.
#[derive(Debug)]
pub struct Builder {
    program: Program,
    diagnostics: Diagnostics,
    /// The place in the source that new instructions come from.
    span: Span,
    /// Whether the last block can take more instructions.
    is_open: bool,
    /// The block of each label that has been placed. Until `finish`, terminators hold labels in
    /// place of blocks.
    labels: Vec<Option<BlockId>>,
    /// Names about which nothing more is reported.
    excused: FxHashSet<String>,
    /// Counts assignments.
    clock: u32,
    /// For each register, the clock at its latest assignment.
    assigned_at: Vec<u32>,
    /// How many values are held. A block that looks empty may yet get a copy of one.
    holding: usize,
    /// Where names were reported that are not declared.
    unknown_names: Vec<Span>,
}

/// A value that was set aside by [`Builder::hold`].
#[derive(Debug)]
#[must_use = "pass it to `Builder::release`"]
pub struct Held {
    value: Operand,
    /// The builder's clock when it was set aside.
    clock: u32,
    /// Where a copy of it goes, if one turns out to be needed.
    block: BlockId,
    position: usize,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A builder with an empty program.
    pub fn new() -> Self {
        let mut builder = Self {
            program: Program::default(),
            diagnostics: Diagnostics::default(),
            span: Span::default(),
            is_open: false,
            labels: Vec::new(),
            excused: FxHashSet::default(),
            clock: 0,
            assigned_at: Vec::new(),
            holding: 0,
            unknown_names: Vec::new(),
        };
        builder.open_block();
        builder
    }

    /// A builder whose texts are printed in the encoding that `source` was saved in.
    pub fn for_source(source: &Source) -> Self {
        let mut builder = Self::new();
        builder.program.texts.encoding = source.encoding();
        builder
    }

    /// A builder that writes the code of `program` anew, with the same symbols and registers.
    pub(crate) fn rewriting(program: Program) -> Self {
        let mut builder = Self::new();
        builder.assigned_at = vec![0; program.register_count];
        builder.program = Program {
            blocks: builder.program.blocks,
            ..program
        };
        builder
    }

    /// Says which part of the source the instructions that follow come from. Faults and the
    /// debugger point there.
    pub fn at(&mut self, span: Span) {
        self.span = span;
    }

    /// Records an error in the user's program.
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Records any diagnostic.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.report(diagnostic);
    }

    /// A new register that holds `value` for now. It keeps whatever it is assigned across any
    /// other code.
    pub fn temporary(&mut self, value: impl Into<Operand>) -> Register {
        let register = self.new_register();
        self.assign(register, value);
        register
    }

    /// `to = value`
    pub fn assign(&mut self, to: Register, value: impl Into<Operand>) {
        self.emit(Action::Copy {
            to,
            from: value.into(),
        });
    }

    /// `left operator right`, in a new register. Constants are folded, and then no code is made.
    pub fn binary(
        &mut self,
        operator: Operator,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Operand {
        let left = left.into();
        let right = right.into();
        if let Operand::Constant(right) = right {
            self.check_right_operand(operator, right);
            if let Operand::Constant(left) = left
                && let Some(value) = operator.apply(left, right)
            {
                return value.into();
            }
        }

        let to = self.new_register();
        self.emit(Action::Binary {
            to,
            operator,
            left,
            right,
        });
        to.into()
    }

    /// Warns of a constant that cannot be what the user meant.
    fn check_right_operand(&mut self, operator: Operator, right: i32) {
        let warning = match operator {
            Operator::Divide | Operator::Remainder if right == 0 => {
                Diagnostic::warning(self.span, "division by zero")
                    .with_note("the program will fault if it gets here")
            }
            Operator::DivideTotal | Operator::RemainderTotal if right == 0 => {
                Diagnostic::warning(self.span, "division by zero")
                    .with_note("`a / 0` is -1, and `a % 0` is `a`")
            }
            Operator::ShiftLeft | Operator::ShiftRight if right < 0 => {
                let message = "a shift by a negative amount leaves the value as it is";
                Diagnostic::warning(self.span, message)
            }
            _ => return,
        };
        self.report(warning);
    }

    /// 1 if the comparison holds, else 0.
    pub fn compare(
        &mut self,
        comparison: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Operand {
        self.binary(Operator::Compare(comparison), left, right)
    }

    /// `to = to operator right`
    pub fn update(&mut self, to: Register, operator: Operator, right: impl Into<Operand>) {
        self.emit(Action::Binary {
            to,
            operator,
            left: to.into(),
            right: right.into(),
        });
    }

    /// `array[index]`, in a new register.
    pub fn load(&mut self, array: Array, index: impl Into<Operand>) -> Operand {
        let to = self.new_register();
        let element = self.element(array, index.into());
        self.emit(Action::Load { to, element });
        to.into()
    }

    /// `array[index] = value`
    pub fn store(&mut self, array: Array, index: impl Into<Operand>, value: impl Into<Operand>) {
        let element = self.element(array, index.into());
        self.emit(Action::Store {
            element,
            value: value.into(),
        });
    }

    /// Reads a number from the input into a register.
    pub fn read(&mut self, to: Register) {
        self.emit(Action::Read { to });
    }

    /// Prints a number and a line end.
    pub fn write(&mut self, value: impl Into<Operand>) {
        self.emit(Action::Write {
            value: value.into(),
        });
    }

    /// Prints a number, with nothing after it. MACE cannot do that.
    pub fn print(&mut self, value: impl Into<Operand>) {
        self.emit(Action::Print {
            value: value.into(),
        });
    }

    /// Prints a text, with nothing after it. MACE cannot do that.
    pub fn print_text(&mut self, text: &str) {
        if !text.is_empty() {
            let text = self.program.texts.add(text);
            self.emit(Action::PrintText { text });
        }
    }

    /// Sets a value aside while code is built that might assign to it, as the right side of
    /// `a + a++` does.
    ///
    /// Values must be released in the reverse order of holding.
    pub fn hold(&mut self, value: Operand) -> Held {
        self.holding += 1;
        let block = self.current_block();
        Held {
            value,
            clock: self.clock,
            block,
            position: self.program.blocks[block].instructions.len(),
        }
    }

    /// The value as it was when it was held. A copy is made there only if its register has been
    /// assigned since.
    pub fn release(&mut self, held: Held) -> Operand {
        self.holding -= 1;
        let Operand::Register(register) = held.value else {
            return held.value;
        };
        if self.assigned_at[register] <= held.clock {
            return held.value;
        }

        let to = self.new_register();
        let copy = Instruction {
            action: Action::Copy {
                to,
                from: held.value,
            },
            span: self.span,
        };
        let block = &mut self.program.blocks[held.block];
        block.instructions.insert(held.position, copy);
        to.into()
    }

    /// Ends the program, and gives it with all that was reported. The program must not be used if
    /// any of that is an error.
    pub fn finish(mut self) -> (Program, Vec<Diagnostic>) {
        if self.is_open {
            self.terminate(Terminator::Halt);
        }
        self.resolve_labels();
        (self.program, self.diagnostics.into_sorted())
    }

    /// Adds an instruction to the current block.
    pub(crate) fn emit(&mut self, action: Action) {
        if let Some(register) = action.result() {
            self.clock += 1;
            self.assigned_at[register] = self.clock;
        }
        let block = self.current_block();
        self.program.blocks[block].instructions.push(Instruction {
            action,
            span: self.span,
        });
    }

    /// Like [`Self::assign`], for a value that nothing else will use. If it was just computed, it
    /// goes straight to `to`: `t = a + b; to = t` becomes `to = a + b`.
    pub(crate) fn deliver(&mut self, to: Register, value: Operand) {
        let block = self.current_block();
        let newest = Register::new(self.program.register_count - 1);
        if value == newest.into()
            && let Some(last) = self.program.blocks[block].instructions.last_mut()
            && let Action::Binary { to: result, .. } = &mut last.action
            && *result == newest
        {
            *result = to;
        } else {
            self.assign(to, value);
        }
    }

    pub(crate) fn new_register(&mut self) -> Register {
        self.assigned_at.push(0);
        self.program.new_register()
    }

    /// `array[index]`, with a warning if the index is a constant outside the array.
    fn element(&mut self, array: Array, index: Operand) -> Element {
        let size = self.array_size(array);
        let symbol = self.program.symbols.of_array(array);
        if let Operand::Constant(index) = index
            && !(0..size).contains(&index)
            && !self.excused.contains(&symbol.name)
        {
            let name = hints::quoted(&symbol.name);
            let last = size - 1;
            let message =
                format!("index {index} is outside {name}, whose elements are 0 to {last}");
            let warning = Diagnostic::warning(self.span, message)
                .with_related(symbol.span, "declared here")
                .with_help(format!(
                    "elements are counted from 0, so the last is number {last}"
                ));
            self.report(warning);
        }
        Element::new(array, index)
    }
}

#[cfg(test)]
mod tests;
