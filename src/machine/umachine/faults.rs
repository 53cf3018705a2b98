//! The wording of the uMachine's faults.
//!
//! `#[cold]` tells the optimiser that these are rarely called, which keeps them out of the way of
//! the interpreter's inner loop.

use super::{Number, Opcode, Operand, Operation, Tag, Value, printer};
use crate::machine::{Fault, FaultKind, Stop, real};

#[cold]
pub fn wrong_types(opcode: Opcode, inputs: [Value; 2]) -> Stop {
    let operation = opcode.form().operation;
    let inputs = &inputs[..operation.input_count()];
    let wanted = match (operation.input_type(), inputs.len()) {
        (Some(Number::Integer), 1) => "an integer",
        (Some(Number::Integer), _) => "two integers",
        (Some(Number::Float), 1) => "a float",
        (Some(Number::Float), _) => "two floats",
        (None, 1) => "a number",
        (None, _) => "two numbers",
    };
    let found: Vec<_> = inputs.iter().map(|input| input.type_name()).collect();
    let message = format!(
        "type error: {} needs {wanted}, and found {}",
        opcode.mnemonic(),
        found.join(" and ")
    );
    let fault = Fault::new(FaultKind::TypeError, message);
    fault.with_help(help_with_types(opcode, inputs)).into()
}

fn help_with_types(opcode: Opcode, inputs: &[Value]) -> String {
    if let Some(twin) = twin_that_takes(opcode, inputs) {
        return format!("{} works on those", twin.mnemonic());
    }
    let help = if inputs.iter().any(|input| input.tag == Tag::EMPTY) {
        "EMPTY is what a register or cell holds until it is first written"
    } else {
        "nothing is converted for you: CASTSF makes a float of the top number, \
         and CASTSI an integer"
    };
    help.to_owned()
}

/// The opcode that does the same to the type of these inputs: `ADDSF` for `ADDS` on two floats.
fn twin_that_takes(opcode: Opcode, inputs: &[Value]) -> Option<Opcode> {
    let number = inputs[0].number_type()?;
    if inputs
        .iter()
        .any(|input| input.number_type() != Some(number))
    {
        return None;
    }

    let mnemonic = opcode.mnemonic();
    let stem = mnemonic.strip_suffix('F').unwrap_or(mnemonic);
    let twin = match number {
        Number::Integer => Opcode::from_mnemonic(stem),
        Number::Float => Opcode::from_mnemonic(&format!("{stem}F")),
    };
    twin.filter(|twin| twin.form().operation.input_type() == Some(number))
}

#[cold]
pub fn not_for_sp(value: Value) -> Stop {
    let found = value.type_name();
    let message = format!("type error: SP needs an integer, and found {found}");
    Fault::new(FaultKind::TypeError, message).into()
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
    if let Operand::Cell(_, base) = operand
        && found.tag == Tag::EMPTY
    {
        let help = format!("set D{base} first, as with `MOV SP D{base}`");
        return fault.with_help(help).into();
    }
    fault.into()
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
    let last = cells - 1;
    let message = format!("stack overflow: SP is {sp}, but the cells are 0 to {last}");
    let help = "look for recursion without end, or for a loop that pushes more than it pops; \
                `--memory` gives more cells";
    let fault = Fault::new(FaultKind::StackOverflow, message);
    fault.with_help(help).into()
}

#[cold]
pub fn underflow(opcode: Opcode, sp: i32, cells: usize) -> Stop {
    let mnemonic = opcode.mnemonic();
    let cause = if sp <= 0 {
        "the stack is empty".to_owned()
    } else {
        format!("the cells are 0 to {}", cells - 1)
    };
    let message = format!("stack underflow: {mnemonic} pops with SP at {sp}, but {cause}");
    Fault::new(FaultKind::StackUnderflow, message).into()
}

#[cold]
pub fn undefined_label(number: u32) -> Stop {
    let message = format!("undefined label: there is no `L{number}:`");
    Fault::new(FaultKind::UndefinedLabel, message).into()
}

#[cold]
pub fn outside_program(opcode: Opcode, slot: i32, slots: usize) -> Stop {
    // A branch can leave the program only for a label that has no instruction after it.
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
