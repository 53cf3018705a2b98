//! Wording that every language shares: "did you mean", stray characters, quotations and plurals.

use std::borrow::Cow;
use std::fmt::Display;

use super::{Diagnostic, Encoding, Source, Span};

/// The candidate that `word` is most likely a slip for. Of equally close ones, the first wins.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing two words takes a time that grows with the product of their lengths.
    const LONGEST_COMPARED: usize = 64;
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let most_edits = most_edits_in_a_slip(word);
    let word = word.to_lowercase();

    let mut best = None;
    let mut fewest_edits = usize::MAX;
    for candidate in candidates {
        // Each letter of difference in length needs an edit, and this is much quicker to see.
        if candidate.len().abs_diff(word.len()) > most_edits {
            continue;
        }
        // An edit adds, removes or changes a letter, or swaps two neighbours.
        let edits = strsim::osa_distance(&word, &candidate.to_lowercase());
        if edits <= most_edits && edits < fewest_edits {
            best = Some(candidate);
            fewest_edits = edits;
        }
    }
    best
}

fn most_edits_in_a_slip(word: &str) -> usize {
    // Any two one-letter names are a single edit apart, which is no evidence of a slip.
    if word.len() == 1 {
        return 0;
    }
    (word.len() / 3).max(1)
}

/// The advice that names the [`closest`] candidate.
pub fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(word, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// The error for a character that starts no token.
pub fn stray_character(character: char, offset: usize) -> Diagnostic {
    let span = Span::from(offset..offset + character.len_utf8());
    let code = format!("U+{:04X}", u32::from(character));
    let Some((name, plain)) = lookalike(character) else {
        let shown = if character.is_control() {
            code
        } else {
            format!("`{character}`")
        };
        return Diagnostic::error(span, format!("unexpected character {shown}"));
    };
    let help = match plain {
        "" => "delete it".to_owned(),
        " " => "replace it with an ordinary space".to_owned(),
        _ => format!("replace it with `{plain}`"),
    };
    Diagnostic::error(span, format!("unexpected {name} ({code})"))
        .with_note("text pasted from slides or a word processor often has such characters")
        .with_help(help)
        .with_replacement(plain)
}

/// The error for the first character of a word of the source that is not visible ASCII, if there
/// is one.
pub fn stray_character_in(word: &str, source: &Source) -> Option<Diagnostic> {
    let (offset, character) = word
        .char_indices()
        .find(|(_, character)| !character.is_ascii_graphic())?;
    let start_of_word = source.span_of(word).start();
    Some(stray_character(character, start_of_word + offset))
}

/// The advice for a backslash that follows `before`, if it may be the second byte of a character.
pub fn backslash_in_character(before: &str, source: &Source) -> Option<&'static str> {
    let may_be_second_byte =
        source.encoding() == Encoding::CodePage && before.ends_with(|last: char| !last.is_ascii());
    if !may_be_second_byte {
        return None;
    }
    Some(
        "in Shift-JIS, Big5 and GBK the second byte of a character can be that of a backslash; \
         save the file as UTF-8",
    )
}

/// The name of a character that typesetting puts in place of ASCII, and the ASCII that was meant.
pub fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '‘' | '’' | '‚' | '′' | '´' => ("curly quote", "'"),
        '“' | '”' | '„' | '″' => ("curly double quote", "\""),
        '–' | '—' | '‒' | '―' => ("long dash", "-"),
        '−' | '‐' | '‑' => ("typeset minus sign", "-"),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("no-break space", " "),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("typeset space", " "),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => ("invisible character", ""),
        '×' | '∗' => ("multiplication sign", "*"),
        '÷' => ("division sign", "/"),
        '≤' => ("less-or-equal sign", "<="),
        '≥' => ("greater-or-equal sign", ">="),
        '；' | '\u{37e}' => ("lookalike of a semicolon", ";"),
        'ﬁ' => ("ligature", "fi"),
        'ﬂ' => ("ligature", "fl"),
        _ => return None,
    })
}

/// A piece of the user's text in backquotes, shortened if it would swamp the message.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text, 40))
}

/// The start of a text, with `...` after it if there is more.
pub fn shortened(text: &str, most_bytes: usize) -> Cow<'_, str> {
    if text.len() <= most_bytes {
        return Cow::Borrowed(text);
    }
    let start = &text[..text.floor_char_boundary(most_bytes)];
    Cow::Owned(format!("{start}..."))
}

/// "1 word", "2 words".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// "a", "a or b", "a, b or c".
pub fn one_of(choices: &[impl AsRef<str>]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    match &choices[..] {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_likely_slips_get_a_suggestion() {
        assert_eq!(closest("vlaue", ["fact", "value"]), Some("value"));
        assert_eq!(closest("N", ["m", "n"]), Some("n"));
        assert_eq!(closest("x", ["y"]), None);
        assert_eq!(closest("total", ["value"]), None);
    }
}
