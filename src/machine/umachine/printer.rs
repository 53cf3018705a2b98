//! Prints the uMachine's values, its instructions, and the dumps of `PRTS` and `PRTR`.

use std::borrow::Cow;
use std::sync::Arc;

use super::tokens::ESCAPES;
use super::{Instruction, Operand, SP, State, Tag, Value};
use crate::machine::real;
use crate::source::hints;

const RULE: &[u8] = b"-----------------------\n";

/// A value as `WRT` prints it.
pub fn output(value: Value, strings: &[Arc<[u8]>]) -> Cow<'_, [u8]> {
    match value.tag {
        Tag::EMPTY => b"EMPTY".into(),
        Tag::STRING => (*strings[value.bits as usize]).into(),
        Tag::FLOAT => real::to_text(real::from_bits(value.bits))
            .into_bytes()
            .into(),
        _ => value.bits.to_string().into_bytes().into(),
    }
}

/// A value in a form that shows its type.
pub fn literal(value: Value, strings: &[Arc<[u8]>]) -> String {
    let text = String::from_utf8_lossy(&output(value, strings)).into_owned();
    match value.tag {
        Tag::FLOAT => format!("{:?}", real::from_bits(value.bits)),
        Tag::STRING => format!("\"{}\"", escaped(&hints::shortened(&text, 40))),
        _ => text,
    }
}

/// Text as it is written between the quotes of a string.
pub fn escaped(text: &str) -> String {
    let escape = |character| {
        ESCAPES
            .iter()
            .find(|&&(_, meant)| meant == character)
            .map(|&(letter, _)| letter)
    };
    text.chars()
        .flat_map(|character| {
            escape(character).map_or([None, Some(character)], |letter| [Some('\\'), Some(letter)])
        })
        .flatten()
        .collect()
}

/// A text as the contents of one or more strings, each short enough for a line that the original can read.
pub fn string_pieces(mut text: &str) -> Vec<String> {
    // Escapes may double these, and the original has room for 254 bytes.
    const PIECE_BYTES: usize = 115;
    let next_piece = || {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
        (!piece.is_empty()).then(|| escaped(piece))
    };
    std::iter::from_fn(next_piece).collect()
}

pub fn register(number: u8) -> String {
    if number == SP {
        "SP".to_owned()
    } else {
        format!("D{number}")
    }
}

pub fn operand(operand: &Operand, strings: &[Arc<[u8]>]) -> String {
    match *operand {
        Operand::Absent => String::new(),
        Operand::Constant(value) => format!("#{}", literal(value, strings)),
        Operand::Register(number) => register(number),
        Operand::Cell(offset, base) => format!("{offset}({})", register(base)),
        Operand::Indirect(offset, base) => format!("@{offset}({})", register(base)),
        Operand::Label(number, _) => format!("L{number}"),
    }
}

pub fn instruction(instruction: &Instruction, strings: &[Arc<[u8]>]) -> String {
    let [first, second, third] = instruction.operands.map(|each| operand(&each, strings));
    format!("{} {first} {second} {third}", instruction.opcode.mnemonic())
        .trim_end()
        .to_owned()
}

/// The cell at SP, whose stale content shows, and every cell below it. With SP beyond memory, the cells that exist.
pub(super) fn stack_dump(state: &State) -> Vec<u8> {
    let mut dump = b"---------STACK---------\nADDR  VALUE\n".to_vec();
    for address in (0..=state.sp().min(state.cells.len() as i32)).rev() {
        dump.extend(format!("{address:04}  ").bytes());
        dump.extend(&*output(
            state
                .cells
                .get(address as usize)
                .copied()
                .unwrap_or(Value::EMPTY),
            &state.strings,
        ));
        dump.extend(if address == state.sp() {
            &b" <--SP\n"[..]
        } else {
            b"\n"
        });
    }
    [&dump, RULE].concat()
}

pub(super) fn register_dump(state: &State) -> Vec<u8> {
    let mut dump = b"-----REGISTER DUMP-----\n".to_vec();
    for (number, &value) in (0..).zip(&state.registers) {
        dump.extend(
            [
                register(number).as_bytes(),
                b": ",
                &output(value, &state.strings),
                b"\n",
            ]
            .concat(),
        );
    }
    [&dump, RULE].concat()
}
