//! Functions that the rows of more than one language use. Each sets a value for the row's
//! templates, or says that the row does not apply.

use super::{Class, Sighting};

/// Sets `$decimal`, from `$hexadecimal`.
pub fn decimal(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let value = u32::from_str_radix(&sighting.text_of("hexadecimal")[2..], 16).ok()?;
    sighting.set("decimal", value.to_string());
    Some(())
}

/// Sets `$inside`: the text of `$comment` without its marks, and without braces, which would end
/// the new comment.
pub fn comment_text(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let comment = sighting.text_of("comment");
    let inside = match comment.get(..2) {
        Some("/*" | "(*") => &comment[2..comment.len() - 2],
        _ => comment.trim_start_matches(['/', '#']),
    };
    sighting.set("inside", inside.trim().replace('{', "(").replace('}', ")"));
    Some(())
}

/// Sets `$quoted`: `$string` as While and uPascal write it.
pub fn requoted(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let string = sighting.text_of("string");
    let mut inside = string.chars();
    inside.next();
    inside.next_back();
    let plain = inside.as_str().replace("\\\"", "\"").replace("\\'", "'");
    let escaped = plain.replace("''", "'").replace('\'', "''");
    sighting.set("quoted", format!("'{escaped}'"));
    Some(())
}

/// The same, if `$string` is between `'` marks.
pub fn with_doubled_quotes(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    if sighting.words_of("string").first()?.class != Class::Single {
        return None;
    }
    requoted(sighting)
}

/// Sets `$each`: a call of `$word` for each item of `$list`, which must have several.
pub fn one_by_one(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let items = sighting.items_of("list");
    if items.len() < 2 {
        return None;
    }
    let keyword = sighting.text_of("word");
    let calls = Vec::from_iter(items.iter().map(|item| format!("{keyword}({item})")));
    sighting.set("each", calls.join("; "));
    Some(())
}

/// Applies unless `$value` is all in one pair of brackets, or starts with one that is not closed.
pub fn has_no_brackets(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let [first, .., last] = sighting.words_of("value") else {
        return Some(());
    };
    let is_bracketed = match first.closer {
        Some(closer) => sighting.words.all[closer].span == last.span,
        None => first.is("("),
    };
    (!is_bracketed).then_some(())
}

/// Applies unless the second word is a `(`.
pub fn has_no_bracket_after_keyword(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    (!sighting.words.is(sighting.range.start + 1, "(")).then_some(())
}

/// Applies only in the condition of an `if` or a loop.
pub fn in_condition(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let before = &sighting.words.all[..sighting.range.start];
    for word in before.iter().rev() {
        if word.is_any(&["if", "while", "until"]) {
            return Some(());
        }
        if word.is_any(&[";", "{", "}", "then", "do", "else", "begin"]) {
            break;
        }
    }
    None
}

/// Applies only if `$block` has more than one statement.
pub fn several_statements(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let (_, all_but_last) = sighting.words_of("block").split_last()?;
    all_but_last.iter().any(|word| word.is(";")).then_some(())
}
