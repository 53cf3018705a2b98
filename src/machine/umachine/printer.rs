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
        Tag::FLOAT => {
            let text = real::to_text(real::from_bits(value.bits));
            text.into_bytes().into()
        }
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
    let mut written = String::new();
    for character in text.chars() {
        match ESCAPES.iter().find(|escape| escape.meant == character) {
            Some(escape) => {
                written.push('\\');
                written.push(escape.letter);
            }
            None => written.push(character),
        }
    }
    written
}

/// A text as the contents of one or more strings, each short enough for a line that the original
/// can read.
pub fn string_pieces(mut text: &str) -> Vec<String> {
    // Escapes may double these, and the original has room for 254 bytes.
    const PIECE_BYTES: usize = 115;
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
        pieces.push(escaped(piece));
        text = rest;
    }
    pieces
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
    let mnemonic = instruction.opcode.mnemonic();
    let [first, second, third] = instruction.operands.map(|each| operand(&each, strings));
    let text = format!("{mnemonic} {first} {second} {third}");
    text.trim_end().to_owned()
}

/// What `PRTS` prints: the cell at SP, whose stale content shows, and every cell below it. With SP
/// beyond memory, it starts just above the last cell.
pub(super) fn stack_dump(state: &State) -> Vec<u8> {
    let mut dump = b"---------STACK---------\nADDR  VALUE\n".to_vec();
    let top = state.sp().min(state.cells.len() as i32);
    for address in (0..=top).rev() {
        let value = state.cells.get(address as usize).unwrap_or(&Value::EMPTY);
        dump.extend_from_slice(format!("{address:04}  ").as_bytes());
        dump.extend_from_slice(&output(*value, &state.strings));
        if address == state.sp() {
            dump.extend_from_slice(b" <--SP");
        }
        dump.push(b'\n');
    }
    dump.extend_from_slice(RULE);
    dump
}

/// What `PRTR` prints.
pub(super) fn register_dump(state: &State) -> Vec<u8> {
    let mut dump = b"-----REGISTER DUMP-----\n".to_vec();
    for (number, &value) in state.registers.iter().enumerate() {
        dump.extend_from_slice(register(number as u8).as_bytes());
        dump.extend_from_slice(b": ");
        dump.extend_from_slice(&output(value, &state.strings));
        dump.push(b'\n');
    }
    dump.extend_from_slice(RULE);
    dump
}
