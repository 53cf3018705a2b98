//! Works out the fixes that move a declaration, or the value in one, to where LanCE wants it.
//!
//! ```text
//! int a;                 int a;
//! read(a);               int b;
//! int b = a * 2;         read(a);
//!                        b = a * 2;
//! ```
//!
//! Most of the functions serve rows of `habits`, and set `$rest`: what is left in the old place.

use crate::lang::habits::{Class, Sighting, Word, Words};
use crate::source::Edit;

/// A declaration with its values taken out.
#[derive(Default)]
struct Split {
    /// Such as `b` and `v[3]`.
    declared: Vec<String>,
    /// Such as `b = a * 2;`.
    assignments: Vec<String>,
}

/// The edit that adds a declaration after those at the top.
pub fn declare(words: &Words<'_>, declared: &str) -> Edit {
    let Some(last) = last_of_declarations(words) else {
        let first = words.all[0].span;
        let indentation = words.source.indentation(first);
        return Edit::insert(first.start(), format!("int {declared};\n{indentation}"));
    };
    add_line_after(words, last, &format!("int {declared};"))
}

pub fn late_declaration(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    if !is_late(sighting) {
        return None;
    }
    let split = split(sighting, |_| false)?;
    let declared = split.declared.join(", ");
    let advice = if split.assignments.is_empty() {
        format!("declare `{declared}` at the top")
    } else {
        format!("declare `{declared}` at the top, and assign here")
    };

    sighting
        .other_edits
        .push(declare(sighting.words, &declared));
    sighting.set("rest", split.assignments.join(" "));
    sighting.set("advice", advice);
    Some(())
}

pub fn counter_declared_at_top(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let name = sighting.text_of("name");
    let top = &sighting.words.all[..last_of_declarations(sighting.words).unwrap_or(0)];
    if !top.iter().any(|word| word.text == name) {
        sighting.other_edits.push(declare(sighting.words, &name));
    }
    Some(())
}

pub fn array_with_values(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let has_list = sighting.words_of("list").iter().any(|word| word.is("{"));
    if !has_list {
        return None;
    }
    with_computed_value(sighting)
}

pub fn with_computed_value(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let split = split(sighting, |value| value.parse::<i64>().is_ok())?;
    if is_late(sighting) || split.assignments.is_empty() {
        return None;
    }
    let last = last_of_declarations(sighting.words)?;
    let assignments = add_line_after(sighting.words, last, &split.assignments.join(" "));
    sighting.other_edits.push(assignments);
    sighting.set("rest", format!("int {};", split.declared.join(", ")));
    Some(())
}

/// Applies if `$name` is declared as an array.
pub fn is_array(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let name = sighting.text_of("name");
    let before = &sighting.words.all[..sighting.range.start];
    let is_subscripted = |pair: &[Word<'_>]| pair[0].text == name && pair[1].is("[");
    let is_declaration = sighting.previous()?.is_any(&["int", ","]);
    let has_size = sighting.text_of("value").parse::<u32>().is_ok();
    (before.windows(2).any(is_subscripted) || (is_declaration && has_size)).then_some(())
}

/// `may_stay` says whether a value can be left in the declaration.
fn split(sighting: &Sighting<'_, '_>, may_stay: fn(&str) -> bool) -> Option<Split> {
    // Such a value has a mistake of its own, which another row explains.
    let is_foreign = |class| !matches!(class, Class::Name | Class::Number | Class::Sign);
    if sighting
        .words_of("list")
        .iter()
        .any(|word| is_foreign(word.class))
    {
        return None;
    }

    let mut split = Split::default();
    for item in sighting.items_of("list") {
        let (target, value) = item.split_once('=').unwrap_or((item, ""));
        let target = target.trim();
        let value = value.trim();
        if let Some(values) = value.strip_prefix('{') {
            split_array(target, values.strip_suffix('}')?, &mut split)?;
        } else if value.is_empty() || may_stay(value) {
            split.declared.push(item.to_owned());
        } else if target.contains('[') {
            return None;
        } else {
            split.declared.push(target.to_owned());
            split.assignments.push(format!("{target} = {value};"));
        }
    }
    Some(split)
}

fn split_array(target: &str, values: &str, split: &mut Split) -> Option<()> {
    let (name, size) = target.strip_suffix(']')?.split_once('[')?;
    let values = Vec::from_iter(
        values
            .split(',')
            .map(str::trim)
            .filter(|text| !text.is_empty()),
    );
    if size.is_empty() {
        split.declared.push(format!("{name}[{}]", values.len()));
    } else {
        split.declared.push(target.to_owned());
    }
    for (index, value) in values.iter().enumerate() {
        split
            .assignments
            .push(format!("{name}[{index}] = {value};"));
    }
    Some(())
}

fn is_late(sighting: &Sighting<'_, '_>) -> bool {
    let start = sighting.range.start;
    let is_statement = sighting
        .previous()
        .is_some_and(|word| word.is_any(&[";", "{", "}"]));
    is_statement && last_of_declarations(sighting.words).is_none_or(|last| last < start)
}

/// The index of the `;` that ends the last of the declarations at the top.
fn last_of_declarations(words: &Words<'_>) -> Option<usize> {
    let mut last = None;
    let mut start = 0;
    while words.is(start, "int") {
        let Some(length) = words.all[start..].iter().position(|word| word.is(";")) else {
            break;
        };
        last = Some(start + length);
        start += length + 1;
    }
    last
}

/// The new line comes after any comment that ends the old one.
fn add_line_after(words: &Words<'_>, index: usize, text: &str) -> Edit {
    let source = words.source;
    let span = words.all[index].span;
    let line = source.line_span(source.line_number(span));
    let rest_of_line = source.text()[span.end()..line.end()].trim();
    let has_next_line = line.end() < source.text().len();
    if has_next_line && (rest_of_line.is_empty() || rest_of_line.starts_with("//")) {
        return Edit::insert(
            line.end() + 1,
            format!("{}{text}\n", source.indentation(span)),
        );
    }
    Edit::insert(span.end(), format!(" {text}"))
}
