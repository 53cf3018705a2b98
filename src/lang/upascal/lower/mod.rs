//! Translates the typed tree into uCode, the text that the uMachine runs.
//!
//! The routines come first, and the program's own statements last:
//!
//! ```text
//!                                     BR L0
//! procedure show(n: integer);     L1: MOV D1 -3(SP)     ; save the display
//!                                     SUB SP #3 D1
//! begin                               PUSH 1(D1)        ; n
//!     write(n)                        WRTS
//! end;                                MOV 0(D1) D1      ; restore the display
//!                                     RET
//! begin                           L0: MOV SP D0
//!                                     ADD SP #1 SP      ; room for the variables
//!     show(7)                         ADD SP #1 SP      ; room for the display
//!                                     PUSH #7
//!                                     CALL L1           ; show
//!                                     SUB SP #2 SP      ; drop the call's cells
//! end.                                HLT
//! ```
//!
//! This file has routines, `statements` has statements, and `stack` has expressions and calls.
//! `fold` works out constants, and `code` keeps the text. `typed` draws the frame of a routine.

mod code;
mod fold;
mod stack;
mod statements;

use self::code::{Code, Label, Operand};
use super::typed::{Program, Routine, VariableId};
use crate::machine::umachine::Opcode;
use crate::source::{Listing, Source, Span};

/// Each routine has the label of its own number, and the program itself is routine 0.
const MAIN: Label = Label(0);

/// Optimised code folds constants, and uses the instructions with operands where those are shorter.
pub fn lower(program: &Program, source: &Source, is_optimised: bool) -> Listing {
    let mut lowering = Lowering {
        program,
        source,
        code: Code::new(source, program.routines.len()),
        is_optimised,
        waiting: Vec::new(),
    };

    // The machine starts at the first instruction, so it must jump over any routines.
    let main = &program.routines[0];
    if program.routines.len() > 1 {
        lowering.code.span = main.name;
        lowering.code.emit(Opcode::Br, [MAIN.into()]);
        for (number, routine) in program.routines.iter().enumerate().skip(1) {
            lowering.routine(routine, Label(number));
        }
        lowering.code.place(MAIN);
    }
    lowering.main(main);
    lowering.code.finish()
}

struct Lowering<'a> {
    program: &'a Program,
    source: &'a Source,
    code: Code<'a>,
    is_optimised: bool,
    /// The values that belong on top of the stack, but have not been pushed, in the hope that they
    /// need not be. The top one is last. `stack` explains this.
    waiting: Vec<Operand>,
}

impl Lowering<'_> {
    fn main(&mut self, main: &Routine) {
        self.code.span = first_character(main.body.span);
        self.code
            .emit(Opcode::Mov, [Operand::sp(), Operand::new("D0")]);
        // The variables start at 1(D0), so they need one cell more than their number.
        self.move_sp(main.variable_count as i32 + 1, "room for the variables");

        self.block(&main.body.kind);

        self.code.span = last_character(main.body.span);
        self.code.emit(Opcode::Hlt, []);
    }

    /// The caller has made the frame as far as the return slot.
    fn routine(&mut self, routine: &Routine, label: Label) {
        self.code.place(label);
        self.prologue(routine);
        self.block(&routine.body.kind);
        self.epilogue(routine);
    }

    /// Completes the frame, and points the routine's display register at it.
    fn prologue(&mut self, routine: &Routine) {
        let display = Operand::new(format!("D{}", routine.depth));
        let variable_count = routine.variable_count as i32;
        // The other two cells are the saved display register and the return slot.
        let frame_size = routine.parameters.len() as i32 + variable_count + 2;
        let saved_display = Operand::cell_from_sp(-frame_size).noted("save the display");

        self.code.span = routine.name;
        self.move_sp(variable_count, "room for the variables");
        self.code
            .emit(Opcode::Mov, [display.clone(), saved_display]);
        self.code
            .emit(Opcode::Sub, [Operand::sp(), frame_size.into(), display]);
    }

    /// Undoes the prologue, and returns.
    fn epilogue(&mut self, routine: &Routine) {
        let depth = routine.depth;
        let display = Operand::new(format!("D{depth}"));
        let saved_display = Operand::new(format!("0(D{depth})")).noted("restore the display");

        self.code.span = last_character(routine.body.span);
        self.code.emit(Opcode::Mov, [saved_display, display]);
        self.move_sp(-(routine.variable_count as i32), "drop the variables");
        self.code.emit(Opcode::Ret, []);
    }

    /// Grows the stack by some cells, or shrinks it if they are negative.
    fn move_sp(&mut self, cells: i32, purpose: &str) {
        if cells == 0 {
            return;
        }
        let opcode = if cells > 0 { Opcode::Add } else { Opcode::Sub };
        let distance = Operand::from(cells.abs()).noted(purpose);
        self.code
            .emit(opcode, [Operand::sp(), distance, Operand::sp()]);
    }

    fn variable(&self, variable: VariableId) -> Operand {
        let variable = &self.program.variables[variable];
        let name = self.source.slice(variable.name);
        Operand::new(self.program.operand_of(variable)).noted(name)
    }
}

/// Of a body, this is on the line of its `begin`.
fn first_character(span: Span) -> Span {
    Span::from(span.start()..span.start() + 1)
}

/// Of a body, this is on the line of its `end`.
fn last_character(span: Span) -> Span {
    Span::from(span.end() - 1..span.end())
}
