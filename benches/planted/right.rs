//! Right compilers that choose otherwise than Lancet where a language leaves the choice open.
//! Whatever a fuzzer reports about one of them is a false alarm.

use crate::assembly::Line;
use crate::entries::Change;
use crate::language::Language;

pub const COMPILERS: [(&str, Language, Change); 10] = [
    ("right-while-optimised", Language::While, Change::Optimise),
    ("right-while-chatty", Language::While, Change::Chatter),
    (
        "right-while-failed-read",
        Language::While,
        Change::Assembly(failed_read_gives_junk),
    ),
    (
        "right-upascal-optimised",
        Language::Upascal,
        Change::Optimise,
    ),
    ("right-upascal-chatty", Language::Upascal, Change::Chatter),
    (
        "right-upascal-counter",
        Language::Upascal,
        Change::Assembly(counter_ends_past_limit),
    ),
    (
        "right-upascal-junk",
        Language::Upascal,
        Change::Assembly(variables_start_as_junk),
    ),
    ("right-lance-optimised", Language::Lance, Change::Optimise),
    ("right-lance-chatty", Language::Lance, Change::Chatter),
    (
        "right-lance-layout",
        Language::Lance,
        Change::Assembly(junk_between_arrays),
    ),
];

/// A read that finds no number leaves its register alone.
fn failed_read_gives_junk(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "RD" {
            let register = line.operand(1);
            line.replace(&format!("ADDI {register},R0,-77\nRD {register}"));
        }
    }
}

/// Steps the counter before the test at the bottom of a `for`. The test uses the old value, kept in
/// the cell of the first bound, so that a loop up to the largest integer still ends.
fn counter_ends_past_limit(lines: &mut [Line]) {
    for at in 1..lines.len() {
        let test = &lines[at - 1];
        if matches!(test.mnemonic(), "BGE" | "BLE") && test.comment.ends_with("the limit") {
            let save = format!("MOV {} -2(SP)", test.operand(1));
            let new_test = format!("{} -2(SP) -1(SP) {}", test.mnemonic(), test.operand(3));
            lines[at - 1].replace(&save);
            lines[at].text += &format!("\n{new_test}");
        }
    }
}

fn variables_start_as_junk(lines: &mut [Line]) {
    // Each cell costs an instruction, and the machine has room for few.
    const MOST_CELLS: i32 = 8;
    for line in lines {
        if line.comment == "room for the variables"
            && let Some(cells) = line.constant(2)
        {
            for cell in 1..=cells.min(MOST_CELLS) {
                line.text += &format!("\nMOV #{} -{cell}(SP)", 7700 + cell);
            }
        }
    }
}

/// Only a subscript outside its array can see these words.
fn junk_between_arrays(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == ".SPACE" {
            line.text = format!(".WORD -77\n{}\n.WORD 77", line.text);
        }
    }
}
