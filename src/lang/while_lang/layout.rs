//! Walks the tree to warn of misleading layout, which `lang/layout.rs` describes.

use super::tree::{Statement, StatementKind};
use crate::lang::layout::{Guard, Layout};
use crate::source::{Diagnostic, Diagnostics, Source, Span};

pub fn warnings(program: &[Statement], source: &Source) -> Vec<Diagnostic> {
    let mut found = Diagnostics::default();
    warn(program, source, &mut found);
    found.into_sorted()
}

fn warn(block: &[Statement], source: &Source, diagnostics: &mut Diagnostics) {
    for (index, statement) in block.iter().enumerate() {
        check(statement, &block[index + 1..], source, diagnostics);
    }
}

fn check(statement: &Statement, later: &[Statement], source: &Source, found: &mut Diagnostics) {
    let (keyword, before, body) = match &statement.kind {
        StatementKind::Group(block) => return warn(block, source, found),
        StatementKind::While { condition, body } => ("while", condition.span, body),
        StatementKind::If { arms, otherwise } => {
            for arm in arms {
                check(&arm.body, &[], source, found);
            }
            ("else", arms[arms.len() - 1].body.span, otherwise)
        }
        _ => return,
    };
    check(body, &[], source, found);
    if matches!(body.kind, StatementKind::Group(_)) {
        return;
    }

    let layout = Layout {
        source,
        opener: "(",
        closer: ")",
    };
    let guard = Guard {
        keyword,
        head: statement.span,
        body: body.span,
    };
    let gap = Span::from(before.end()..body.span.start());
    found.extend(layout.block_in_comment(guard, gap));
    found.extend(layout.indented_as_body(guard, later.iter().map(|each| each.span)));
}
