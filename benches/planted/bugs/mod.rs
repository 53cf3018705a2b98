//! The planted bugs, in a file for each language, and the edits that several languages share.
//!
//! Each list goes from lexing through parsing and semantics to code generation.

mod lance;
mod upascal;
mod while_lang;

use std::collections::HashMap;

use crate::entries::Bug;
use crate::language::Language;
use crate::tokens::{Kind, Tokens};

pub fn of(language: Language) -> &'static [Bug] {
    match language {
        Language::While => while_lang::BUGS,
        Language::Upascal => upascal::BUGS,
        Language::Lance => lance::BUGS,
    }
}

/// As C's `strtol` does with base 0, which stops at an 8 or a 9.
fn read_numbers_as_octal(tokens: &mut Tokens) {
    for at in tokens.positions_of_kind(Kind::Number) {
        let digits = tokens.word(at).split(['8', '9']).next().unwrap_or_default();
        if digits.starts_with('0')
            && let Ok(value) = u64::from_str_radix(digits, 8)
        {
            tokens.replace(at, &value.to_string());
        }
    }
}

/// Makes all names with the same key into the first of them.
fn merge_names(tokens: &mut Tokens, key_of: fn(&str) -> String) {
    let mut first_names = HashMap::new();
    for at in tokens.positions_of_kind(Kind::Name) {
        let name = tokens.word(at);
        let first_name = first_names.entry(key_of(name)).or_insert(name.to_owned());
        tokens.replace(at, first_name);
    }
}

/// Gives each name that breaks a rule a short, legal spelling.
fn respell_names(tokens: &mut Tokens, breaks_rule: fn(&str) -> bool) {
    for at in tokens.positions_of_kind(Kind::Name) {
        if breaks_rule(tokens.word(at)) {
            let first = tokens.find(1, &[tokens.word(at)]);
            tokens.replace(at, &format!("zq{first}"));
        }
    }
}

/// Lowers the `tight` operators to the level of the `loose` one, so that `a or b and c` is `(a or
/// b) and c`.
fn share_level(tokens: &mut Tokens, loose: &str, tight: &[&str]) {
    let loose_level = tokens.language.level(loose);
    for at in tokens.positions() {
        if tight.contains(&tokens.word(at)) {
            let start = tokens.start_of_operators(at, loose_level);
            if start < tokens.left_operand(at).start {
                tokens.wrap(start..at, "(", ")");
            }
        }
    }
}

/// Turns `a < b` into `(a - (b)) < 0`, which is wrong when the difference overflows.
fn compare_by_difference(tokens: &mut Tokens, operator: usize) {
    let whole = tokens.left_operand(operator).start..tokens.right_operand(operator).end;
    let test = format!(")) {} 0", tokens.word(operator));
    tokens.replace(operator, "- (");
    tokens.wrap(whole, "(", &test);
}
