//! Walks the tree to warn of misleading layout, which `lang/layout.rs` describes.

use super::tree::{Routine, Statement, StatementKind};
use crate::lang::layout::{Guard, Layout};
use crate::source::{Diagnostic, Diagnostics, Source, Span};

pub fn warnings(program: &Routine, source: &Source) -> Vec<Diagnostic> {
    let mut found = Diagnostics::default();
    warn(program, source, &mut found);
    found.into_sorted()
}

fn warn(routine: &Routine, source: &Source, diagnostics: &mut Diagnostics) {
    for inner in &routine.kind.routines {
        warn(inner, source, diagnostics);
    }
    let mut walk = Walk {
        layout: Layout {
            source,
            opener: "begin",
            closer: "end",
        },
        diagnostics,
    };
    walk.statement(&routine.kind.body, &[]);
}

struct Walk<'a> {
    layout: Layout<'a>,
    diagnostics: &'a mut Diagnostics,
}

impl Walk<'_> {
    fn statement(&mut self, statement: &Statement, later: &[Statement]) {
        let (keyword, before, body) = match &statement.kind {
            StatementKind::Compound(block) | StatementKind::Repeat { body: block, .. } => {
                for (index, inner) in block.iter().enumerate() {
                    self.statement(inner, &block[index + 1..]);
                }
                return;
            }
            StatementKind::While { condition, body } => ("while", condition.span, &**body),
            StatementKind::For { last, body, .. } => ("for", last.span, &**body),
            StatementKind::If { arms, otherwise } => {
                let last = &arms[arms.len() - 1];
                for arm in arms {
                    self.statement(&arm.body, &[]);
                }
                match otherwise {
                    Some(otherwise) => ("else", last.body.span, &**otherwise),
                    None => ("if", last.condition.span, &last.body),
                }
            }
            _ => return,
        };
        if keyword != "if" {
            self.statement(body, &[]);
        }

        let guard = Guard {
            keyword,
            head: statement.span,
            body: body.span,
        };
        match &body.kind {
            StatementKind::Compound(_) => {}
            StatementKind::Empty => self.empty_body(guard, before, later),
            _ => self.lone_body(guard, before, body, later),
        }
    }

    /// `before` is the last part of the statement that comes before its body.
    fn empty_body(&mut self, guard: Guard, before: Span, later: &[Statement]) {
        let source = self.layout.source;
        // The empty statement has no text. What follows `then` or `do` is blank, or a comment.
        let rest = source.text()[before.end()..].trim_start();
        let mut rest = rest.trim_start_matches(char::is_alphabetic).trim_start();
        if let Some((_, after)) = rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            rest = after.trim_start();
        }
        let start = source.span_of(rest).start();

        let body = Span::from(start..start);
        let gap = Span::from(before.end()..start);
        if let Some(warning) = self.layout.block_in_comment(Guard { body, ..guard }, gap) {
            self.diagnostics.report(warning);
        } else if let Some(next) = later.first().filter(|next| has_text(next))
            && rest.starts_with(';')
        {
            let body = Span::from(start..start + 1);
            let is_block = matches!(next.kind, StatementKind::Compound(_));
            let warning = self
                .layout
                .empty_body(Guard { body, ..guard }, next.span, is_block);
            self.diagnostics.extend(warning);
        }
    }

    fn lone_body(&mut self, guard: Guard, before: Span, body: &Statement, later: &[Statement]) {
        let gap = Span::from(before.end()..body.span.start());
        self.diagnostics
            .extend(self.layout.block_in_comment(guard, gap));

        let later = later.iter().take_while(|next| has_text(next));
        let warning = self
            .layout
            .indented_as_body(guard, later.map(|each| each.span));
        self.diagnostics.extend(warning);

        if let StatementKind::If { arms, .. } = &body.kind
            && guard.keyword == "if"
        {
            let warning = self.layout.dangling_else(guard, arms[0].body.span.end());
            self.diagnostics.extend(warning);
        }
    }
}

fn has_text(statement: &Statement) -> bool {
    !matches!(statement.kind, StatementKind::Empty)
}
