//! Some words of memory, as numbers, in hexadecimal or as text.

use serde::Deserialize;

use crate::debug::session::Session;
use crate::debug::views::Row;
use crate::machine::{Machine, Place};

const SHOWN_WORDS: u32 = 48;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Numbers,
    Hexadecimal,
    Text,
    /// As text where it looks like that, and elsewhere as numbers.
    Auto,
}

/// `start` is an expression of the debugger's. With none, the program's data are shown, or else its
/// stack.
pub fn rows(session: &Session, start: &str, format: Format) -> Result<Vec<Row>, String> {
    let machine = session.machine();
    let start = if start.trim().is_empty() {
        first_worth_showing(session)
    } else {
        session.address(start)?
    };

    let mut rows = session.memory(start, SHOWN_WORDS);
    let mut words = Vec::new();
    for index in 0..rows.len() as u32 {
        let place = Place::Memory(start.wrapping_add(index * machine.word_size()));
        words.push(machine.place_bits(place));
    }
    // A small number is never four printable bytes.
    let is_all_text = |word: &u32| printable_bytes(*word) == 4;
    let has_text = machine.word_size() > 1 && words.iter().flatten().any(is_all_text);
    for ((_, shown), word) in rows.iter_mut().zip(words) {
        // A cell of the uMachine that holds a string or a float has only the one form.
        let Some(word) = word.filter(|_| machine.word_size() > 1 || shown.parse::<i32>().is_ok())
        else {
            continue;
        };
        let as_text = || String::from_iter(codes_in(word, machine).into_iter().map(character));
        match format {
            Format::Hexadecimal => *shown = format!("0x{word:08x}"),
            Format::Text => *shown = as_text(),
            Format::Auto if has_text && printable_bytes(word) >= 2 => *shown = as_text(),
            Format::Numbers | Format::Auto => {}
        }
    }
    Ok(rows)
}

fn first_worth_showing(session: &Session) -> u32 {
    let machine = session.machine();
    let data = session.program().start_of_data();
    if machine.place_text(Place::Memory(data)).is_some() {
        return data;
    }
    let stack_pointer = machine.convention().stack_pointer;
    stack_pointer
        .and_then(|pointer| machine.place_bits(pointer))
        .unwrap_or(data)
}

/// A word has four characters where each byte has an address, and otherwise one.
fn codes_in(word: u32, machine: &dyn Machine) -> Vec<u32> {
    if machine.word_size() == 1 {
        return vec![word];
    }
    Vec::from(word.to_le_bytes().map(u32::from))
}

fn character(code: u32) -> char {
    match u8::try_from(code) {
        Ok(b' ') => '␣',
        Ok(b'\n') => '↵',
        Ok(0) => '∅',
        Ok(byte) if byte.is_ascii_graphic() => char::from(byte),
        _ => '·',
    }
}

fn printable_bytes(word: u32) -> usize {
    let is_printable = |byte: &u8| byte.is_ascii_graphic() || b" \n".contains(byte);
    word.to_le_bytes().into_iter().filter(is_printable).count()
}
