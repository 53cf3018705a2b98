//! Walks the tree to warn of misleading layout, which `lang/layout.rs` describes, and of
//! conditions that read as something else.

use super::tree::{Expression, ExpressionKind, Statement, StatementKind};
use crate::lang::layout::{Guard, Layout};
use crate::source::{Diagnostic, Diagnostics, Edit, Source};

pub fn warnings(program: &[Statement], source: &Source) -> Vec<Diagnostic> {
    let mut found = Diagnostics::default();
    warn(program, source, &mut found);
    found.into_sorted()
}

fn warn(block: &[Statement], source: &Source, diagnostics: &mut Diagnostics) {
    for (index, statement) in block.iter().enumerate() {
        check(statement, &block[index + 1..], source, diagnostics);

        match &statement.kind {
            StatementKind::If { arms, otherwise } => {
                for arm in arms {
                    diagnostics.extend(chained_comparison(&arm.condition, source));
                    warn(&arm.body, source, diagnostics);
                }
                warn(otherwise, source, diagnostics);
            }
            StatementKind::While { condition, body }
            | StatementKind::DoWhile { body, condition } => {
                diagnostics.extend(chained_comparison(condition, source));
                warn(body, source, diagnostics);
            }
            StatementKind::For { body, .. } => warn(body, source, diagnostics),
            _ => {}
        }
    }
}

fn check(statement: &Statement, later: &[Statement], source: &Source, found: &mut Diagnostics) {
    let layout = Layout {
        source,
        opener: "{",
        closer: "}",
    };
    let (keyword, body) = match &statement.kind {
        StatementKind::If { arms, otherwise } if otherwise.is_empty() => {
            ("if", &arms[arms.len() - 1].body)
        }
        StatementKind::If { otherwise, .. } => ("else", otherwise),
        StatementKind::While { body, .. } => ("while", body),
        StatementKind::For { body, .. } => ("for", body),
        _ => return,
    };
    // Braces leave no node in the tree, but they widen the span.
    let Some(body) = body
        .last()
        .filter(|last| last.span.end() == statement.span.end())
    else {
        return;
    };
    let guard = Guard {
        keyword,
        head: statement.span,
        body: body.span,
    };

    match (&body.kind, later.first()) {
        (StatementKind::Empty, Some(next)) => {
            found.extend(layout.empty_body(guard, next.span, false));
        }
        (StatementKind::If { arms, .. }, _) if keyword == "if" => {
            if let [only] = &arms[0].body[..] {
                found.extend(layout.dangling_else(guard, only.span.end()));
            }
        }
        _ => {}
    }
    found.extend(layout.indented_as_body(guard, later.iter().map(|each| each.span)));
}

/// For `1 <= month <= 12`, which Python has.
fn chained_comparison(condition: &Expression, source: &Source) -> Option<Diagnostic> {
    let ExpressionKind::Chain { rest, .. } = &condition.kind else {
        return None;
    };
    let [first, second] = &rest[..] else {
        return None;
    };
    let sign = second.operator.span;
    if !matches!(source.slice(sign), "<" | "<=" | ">" | ">=") {
        return None;
    }

    let middle = source.text()[first.operator.span.end()..sign.start()].trim();
    let message = "this compares the 0 or 1 that the first comparison gives";
    let warning = Diagnostic::warning(sign, message)
        .with_help("join two comparisons with `&&`")
        .with_fix(&[Edit::insert(sign.start(), format!("&& {middle} "))]);
    Some(warning)
}
