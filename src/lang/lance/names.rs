//! Adds advice to the error for a name that is not declared.

use super::{Token, declarations};
use crate::lang::habits::Words;
use crate::source::{Diagnostic, Source};

/// Finding where the declarations end takes a pass over the text.
const LONGEST_TEXT_ADVISED: usize = 100_000;

pub fn advise(error: Diagnostic, source: &Source) -> Diagnostic {
    let name = source.slice(error.span());
    let number = match name.to_ascii_lowercase().as_str() {
        "true" => Some("1"),
        "false" | "null" => Some("0"),
        _ => None,
    };
    if let Some(number) = number {
        return Diagnostic::error(error.span(), format!("LanCE has no `{name}`"))
            .with_help(format!("write `{number}`"))
            .with_replacement(number);
    }
    // It is a slip for a name that is declared.
    if error.help().is_some() {
        return error;
    }

    let rest = source.text()[error.span().end()..].trim_start();
    if rest.starts_with('[') {
        return error.with_help(format!(
            "declare it at the top, with a size: `int {name}[10];`"
        ));
    }

    let error = error.with_help("declare it at the top");
    if source.text().len() > LONGEST_TEXT_ADVISED {
        return error;
    }
    error.with_fix(&[declarations::declare(&Words::of::<Token>(source), name)])
}
