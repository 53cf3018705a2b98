//! The wording of the uMachine's faults.

use super::{Number, Opcode, Operand, Operation, Tag, Value, printer};
use crate::machine::{Fault, FaultKind, Stop, real};

#[cold]
pub fn wrong_types(opcode: Opcode, inputs: [Value; 2]) -> Stop {
    let operation = opcode.form().operation;
    let inputs = &inputs[..operation.input_count()];
    let wanted = match operation.input_type() {
        Some(Number::Integer) => ["an integer", "two integers"],
        Some(Number::Float) => ["a float", "two floats"],
        None => ["a number", "two numbers"],
    };
    let found: Vec<_> = inputs.iter().map(|input| input.type_name()).collect();
    let message = format!(
        "type error: {} needs {}, and found {}",
        opcode.mnemonic(),
        wanted[inputs.len() - 1],
        found.join(" and ")
    );
    let other_type = inputs[0].number_type().filter(|&first| {
        inputs
            .iter()
            .all(|input| input.number_type() == Some(first))
    });
    let help = match other_type.and_then(|number| for_type(opcode, number)) {
        Some(twin) => format!("{} works on those", twin.mnemonic()),
        None if inputs.iter().any(|input| input.tag == Tag::EMPTY) => {
            "EMPTY is what a register or cell holds until it is first written".to_owned()
        }
        None => {
            "nothing is converted for you: CASTSF makes a float of the top number, and CASTSI an integer".to_owned()
        }
    };
    Fault::new(FaultKind::TypeError, message)
        .with_help(help)
        .into()
}

/// The opcode that does the same to another type of number.
fn for_type(opcode: Opcode, number: Number) -> Option<Opcode> {
    let stem = opcode
        .mnemonic()
        .strip_suffix('F')
        .unwrap_or(opcode.mnemonic());
    let twin = Opcode::from_mnemonic(&format!(
        "{stem}{}",
        if number == Number::Float { "F" } else { "" }
    ))?;
    (twin.form().operation.input_type() == Some(number)).then_some(twin)
}

#[cold]
pub fn not_for_sp(value: Value) -> Stop {
    Fault::new(
        FaultKind::TypeError,
        format!(
            "type error: SP needs an integer, and found {}",
            value.type_name()
        ),
    )
    .into()
}

#[cold]
pub fn uncastable(value: Value) -> Stop {
    let message = format!(
        "type error: {} does not fit in an integer",
        real::to_text(real::from_bits(value.bits))
    );
    Fault::new(FaultKind::TypeError, message).into()
}

#[cold]
pub fn not_an_address(operand: &Operand, found: Value) -> Stop {
    let message = format!(
        "bad address: `{}` needs an integer to point with, and found {}",
        printer::operand(operand, &[]),
        found.type_name()
    );
    let fault = Fault::new(FaultKind::BadAddress, message);
    match (operand, found.tag) {
        (Operand::Cell(_, base), Tag::EMPTY) => fault
            .with_help(format!("set D{base} first, as with `MOV SP D{base}`"))
            .into(),
        _ => fault.into(),
    }
}

#[cold]
pub fn outside_memory(operand: &Operand, address: i32, cells: usize) -> Stop {
    let message = format!(
        "bad address: `{}` leads to {address}, but the cells are 0 to {}",
        printer::operand(operand, &[]),
        cells - 1
    );
    Fault::new(FaultKind::BadAddress, message).into()
}

#[cold]
pub fn overflow(sp: i32, cells: usize) -> Stop {
    let fault = Fault::new(
        FaultKind::StackOverflow,
        format!(
            "stack overflow: SP is {sp}, but the cells are 0 to {}",
            cells - 1
        ),
    );
    fault
        .with_help(
            "look for recursion without end, or for a loop that pushes more than it pops; `--memory` gives more cells",
        )
        .into()
}

#[cold]
pub fn underflow(opcode: Opcode, sp: i32, cells: usize) -> Stop {
    let cause = if sp <= 0 {
        "the stack is empty".to_owned()
    } else {
        format!("the cells are 0 to {}", cells - 1)
    };
    Fault::new(
        FaultKind::StackUnderflow,
        format!(
            "stack underflow: {} pops with SP at {sp}, but {cause}",
            opcode.mnemonic()
        ),
    )
    .into()
}

#[cold]
pub fn undefined_label(number: u32) -> Stop {
    Fault::new(
        FaultKind::UndefinedLabel,
        format!("undefined label: there is no `L{number}:`"),
    )
    .into()
}

#[cold]
pub fn outside_program(opcode: Opcode, slot: i32, slots: usize) -> Stop {
    if opcode.form().operation != Operation::Return {
        return ran_off_the_end();
    }
    let message = format!(
        "pc outside program: RET to slot {slot}, but the slots are 0 to {}",
        slots - 1
    );
    Fault::new(FaultKind::BadPc, message)
        .with_help("RET pops its address, so SP must be back where CALL left it")
        .into()
}

#[cold]
pub fn ran_off_the_end() -> Stop {
    Fault::new(
        FaultKind::BadPc,
        "pc outside program: ran past the last instruction",
    )
    .with_help("end the code with HLT")
    .into()
}
