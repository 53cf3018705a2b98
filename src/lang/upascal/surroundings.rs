//! Functions for the rows of `habits` whose fix depends on what is around the mistake: the routine
//! that it is in, or the rest of its condition. They work on words, since there is no tree yet.

use std::ops::Range;

use crate::lang::habits::{Sighting, Word, Words};
use crate::source::Edit;

const COMPARISONS: [&str; 8] = ["=", "<>", "<", "<=", ">", ">=", "==", "!="];
const LOGICAL_SIGNS: [&str; 4] = ["&&", "&", "||", "|"];

/// The routine that some word is in.
struct Routine {
    /// The index of its `program`, `procedure` or `function`.
    keyword: usize,
    /// How many `begin`s are open. There are none among the declarations.
    open_blocks: usize,
}

fn routine_around(words: &Words<'_>, index: usize) -> Option<Routine> {
    let mut routines: Vec<Routine> = Vec::new();
    for (keyword, word) in words.all[..index].iter().enumerate() {
        if word.is_any(&["program", "procedure", "function"]) {
            let open_blocks = 0;
            routines.push(Routine {
                keyword,
                open_blocks,
            });
        } else if word.is("begin") {
            routines.last_mut()?.open_blocks += 1;
        } else if word.is("end") {
            let routine = routines.last_mut()?;
            routine.open_blocks = routine.open_blocks.checked_sub(1)?;
            routines.pop_if(|routine| routine.open_blocks == 0);
        }
    }
    routines.pop()
}

/// Sets `$function` to the name of the function that this is in.
pub fn in_function(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let words = sighting.words;
    let routine = routine_around(words, sighting.range.start)?;
    if !words.is(routine.keyword, "function") {
        return None;
    }
    sighting.set("function", words.all[routine.keyword + 1].text);
    Some(())
}

/// Applies between the brackets of a routine's parameters.
pub fn in_parameters(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let words = sighting.words;
    let routine = routine_around(words, sighting.range.start)?;
    let closer = words.all.get(routine.keyword + 2)?.closer?;
    (sighting.range.start < closer).then_some(())
}

/// Sets `$type` to uPascal's name for `$word`.
pub fn pascal_type(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    sighting.set("type", type_for(&sighting.text_of("word"))?);
    Some(())
}

fn type_for(word: &str) -> Option<&'static str> {
    match word.to_ascii_lowercase().as_str() {
        "int" | "integer" | "long" | "longint" | "short" => Some("integer"),
        "float" | "double" | "real" | "fixed" => Some("float"),
        "bool" | "boolean" => Some("boolean"),
        "char" | "str" | "string" | "text" => Some("string"),
        _ => None,
    }
}

/// For `int a, b = 1;`. Sets `$declaration`, and `$rest` to what takes its place.
pub fn c_declaration(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let of_type = type_for(&sighting.text_of("word"))?;
    let mut names = Vec::new();
    let mut assignments = String::new();
    for item in sighting.items_of("list") {
        let (name, value) = item.split_once('=').unwrap_or((item, ""));
        let name = name.trim_end_matches([':', ' ']);
        if name.contains(|letter: char| !letter.is_alphanumeric() && letter != '_') {
            return None;
        }
        if !value.is_empty() {
            assignments += &format!("{name} := {}; ", value.trim());
        }
        names.push(name);
    }
    let declaration = format!("{}: {of_type};", names.join(", "));

    let routine = routine_around(sighting.words, sighting.range.start)?;
    if routine.open_blocks > 0 {
        let edit = declare(sighting.words, &routine, &declaration)?;
        sighting.other_edits.push(edit);
        sighting.set("rest", assignments.trim_end());
    } else if !assignments.is_empty() {
        return None;
    } else if sighting.range.start == end_of_heading(sighting.words, &routine)? + 1 {
        sighting.set("rest", format!("var {declaration}"));
    } else {
        sighting.set("rest", &declaration);
    }
    sighting.set("declaration", declaration);
    Some(())
}

/// For `var a: integer;` where it cannot be: among the statements, or after a routine.
pub fn misplaced_declaration(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let words = sighting.words;
    let routine = routine_around(words, sighting.range.start)?;
    let follows_routine = words.is(sighting.range.start.checked_sub(2)?, "end");
    let is_declaration = sighting.words_of("list").iter().any(|word| word.is(":"));
    if !is_declaration || (routine.open_blocks == 0 && !follows_routine) {
        return None;
    }
    let declaration = format!("{};", sighting.text_of("list"));
    sighting
        .other_edits
        .push(declare(words, &routine, &declaration)?);
    Some(())
}

/// The edit that puts a declaration first in a routine's `var` section, or makes one.
fn declare(words: &Words<'_>, routine: &Routine, declaration: &str) -> Option<Edit> {
    let semicolon = end_of_heading(words, routine)?;
    if !words.is(semicolon + 1, "var") {
        let indentation = words.source.indentation(words.all[routine.keyword].span);
        let text = format!("\n{indentation}var {declaration}");
        return Some(Edit::insert(words.all[semicolon].span.end(), text));
    }
    let first_name = words.all.get(semicolon + 2)?.span;
    let indentation = " ".repeat(words.source.position(first_name).column - 1);
    let text = format!("{declaration}\n{indentation}");
    Some(Edit::insert(first_name.start(), text))
}

/// The index of its `;`.
fn end_of_heading(words: &Words<'_>, routine: &Routine) -> Option<usize> {
    let mut at = routine.keyword;
    while !words.all.get(at)?.is(";") {
        at = words.after(at);
    }
    Some(at)
}

/// Sets `$bracketed`: `$value` with brackets around each comparison that `and` or `or` joins.
pub fn bracketed_comparisons(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let is_foreign = |word: &Word<'_>| word.is_any(&LOGICAL_SIGNS);
    if sighting.words_of("value").iter().any(is_foreign) {
        return None;
    }
    set_bracketed(sighting)
}

/// The same, for a `$value` that has `&&` or `||`.
pub fn with_logical_signs(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let is_foreign = |word: &Word<'_>| word.is_any(&LOGICAL_SIGNS);
    if !sighting.words_of("value").iter().any(is_foreign) {
        return None;
    }
    set_bracketed(sighting)
}

fn set_bracketed(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let start = sighting.range.start + 1;
    let text = bracketed(sighting.words, start..sighting.range.end)?;
    sighting.set("bracketed", text);
    Some(())
}

/// Gives `None` unless there are several parts.
fn bracketed(words: &Words<'_>, range: Range<usize>) -> Option<String> {
    // In `if (a < b && c < d)` the parts are inside the brackets.
    if words.all[range.start].closer == Some(range.end - 1) && range.len() > 2 {
        return bracketed(words, range.start + 1..range.end - 1);
    }

    let mut text = String::new();
    let mut start = range.start;
    let mut at = start;
    while at < range.end {
        let joiner = match words.all[at].text.to_ascii_lowercase().as_str() {
            "and" | "&&" | "&" => " and ",
            "or" | "||" | "|" => " or ",
            _ => "",
        };
        if !joiner.is_empty() {
            text += &(operand(words, start..at)? + joiner);
            start = at + 1;
        }
        at = words.after(at);
    }
    if start == range.start {
        return None;
    }
    Some(text + &operand(words, start..range.end)?)
}

/// The text of some words, in brackets if they are a comparison.
fn operand(words: &Words<'_>, range: Range<usize>) -> Option<String> {
    let part = words.all.get(range.clone())?;
    let text = words.source.slice(part.first()?.span.to(part.last()?.span));
    let text = text.replace("==", "=").replace("!=", "<>");

    let mut at = range.start;
    while at < range.end {
        if words.all[at].is_any(&COMPARISONS) {
            return Some(format!("({text})"));
        }
        at = words.after(at);
    }
    Some(text)
}
