//! Random programs for the uMachine.

use fastrand::Rng;

use super::{boundary_value, one_in, pick};
use crate::machine::umachine::{Number, Opcode, Operation, Role, Side, UMachine, assemble};
use crate::source::{Diagnostics, Source};

pub fn umachine(random: &mut Rng) -> UMachine {
    // D0 is a base; D1, D2 and the first cells hold integers; D3 and D4 hold floats.
    let mut text = String::from("MOV SP D0\nMOV #7 D1\nMOV #-3 D2\nMOV #1.5 D3\nMOV #-0.25 D4\n");
    for cell in 0..6 {
        text += &format!("PUSH #{cell}\n");
    }

    // L0 to L3 are one loop, and L4 is a routine.
    for label in 0..4 {
        text += &format!("L{label}:\n");
        for _ in 0..random.usize(1..5) {
            text += &statement(random, Part::Loop);
        }
    }
    text += &format!("BR L0\nL4:\n{}RET\n", statement(random, Part::Routine));

    let source = Source::new("random.uc", &text).unwrap();
    let mut diagnostics = Diagnostics::default();
    let (image, _) = assemble(&source, 1024, &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{text}");
    UMachine::load(image.into(), 24)
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Loop,
    Routine,
}

/// One instruction, with the pushes and pops that nearly always keep the stack level and the types
/// right. It may come out empty.
fn statement(random: &mut Rng, part: Part) -> String {
    let opcode = pick(random, Opcode::ALL);
    let operation = opcode.form().operation;
    let is_wild = one_in(random, 40);

    let may_stop = matches!(
        operation,
        Operation::Halt | Operation::Return | Operation::ReadLine
    );
    let leaves_routine = part == Part::Routine && operation.has_label();
    if !is_wild && (may_stop || leaves_routine) {
        return String::new();
    }

    let any_type = if random.bool() {
        Number::Integer
    } else {
        Number::Float
    };
    let input_type = operation.input_type().unwrap_or(any_type);
    let result_type = match operation {
        Operation::Cast(number) | Operation::Read(number) => number,
        Operation::Compare(..) | Operation::And | Operation::Or => Number::Integer,
        _ => input_type,
    };
    Statement {
        opcode,
        input_type,
        result_type,
        is_wild,
    }
    .text(random)
}

struct Statement {
    opcode: Opcode,
    input_type: Number,
    result_type: Number,
    /// Whether it takes no care to keep the program running.
    is_wild: bool,
}

impl Statement {
    fn text(&self, random: &mut Rng) -> String {
        let form = self.opcode.form();
        let operation = form.operation;
        let mut text = String::new();
        if form.from == Side::Stack {
            for _ in 0..operation.input_count() {
                text += &format!("PUSH {}\n", self.operand(random, Role::Source));
            }
        }

        text += self.opcode.mnemonic();
        for role in form.roles() {
            text += &format!(" {}", self.operand(random, role));
        }

        if form.to == Side::Stack && operation.has_result() && operation != Operation::Call {
            text += &format!("\nPOP {}", self.operand(random, Role::Destination));
        }
        text + "\n"
    }

    fn operand(&self, random: &mut Rng, role: Role) -> String {
        const WILD: [&str; 6] = ["SP", "D5", "-1(SP)", "@0(SP)", "20(D1)", "D3"];
        const FLOATS: [&str; 6] = ["#0.0", "#-0.0", "#1.0e38", "#9.9e99", "#2.5", "#3.0e9"];

        let choice = random.u8(..4);
        let number = match role {
            Role::Label => return self.label(random),
            Role::Source => self.input_type,
            Role::Destination => self.result_type,
        };
        if self.is_wild {
            return pick(random, &WILD).to_owned();
        }
        match (role, number, choice) {
            (Role::Source, Number::Integer, 0) => format!("#{}", boundary_value(random)),
            (Role::Source, Number::Float, 0) => pick(random, &FLOATS).to_owned(),
            (Role::Source, Number::Integer, 1) => "@1(D0)".to_owned(),
            (_, Number::Integer, 2) => format!("{}(D0)", random.u8(2..6)),
            (_, Number::Integer, _) => format!("D{}", random.u8(1..3)),
            (_, Number::Float, _) => format!("D{}", random.u8(3..5)),
        }
    }

    fn label(&self, random: &mut Rng) -> String {
        if self.opcode == Opcode::Call {
            return "L4".to_owned();
        }
        // A wild branch may go into the routine, or to L5, which is not defined.
        let label_count = if self.is_wild { 6 } else { 4 };
        format!("L{}", random.u8(..label_count))
    }
}
