//! What the grammar accepts but a program may not have: the limits on names, numbers and strings.

use crate::lang::Name;
use crate::lang::nesting::Nesting;
use crate::lang::scanner::unquoted;
use crate::source::{Diagnostic, Diagnostics, Source, Span, hints};

const LONGEST_NAME: usize = 8;

pub struct Checker<'s> {
    source: &'s Source,
    pub nesting: Nesting,
    findings: Diagnostics,
}

impl<'s> Checker<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self {
            source,
            nesting: Nesting::default(),
            findings: Diagnostics::default(),
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        self.findings.into_sorted()
    }

    pub fn name(&mut self, span: Span) -> Name {
        let name = self.source.slice(span);
        if name.contains('_') {
            self.refuse(span, "has a `_`, and a name has only letters and digits");
        } else if name.len() > LONGEST_NAME {
            self.refuse(
                span,
                &format!(
                    "has {} characters, and the limit for a name is {LONGEST_NAME}",
                    name.len()
                ),
            );
        }
        Name { span }
    }

    pub fn number(&mut self, span: Span) -> i32 {
        self.source
            .slice(span)
            .parse()
            .map_err(|_| self.refuse(span, "is above the largest number, 2147483647"))
            .unwrap_or(0)
    }

    pub fn string(&mut self, span: Span) -> String {
        let text = self.source.slice(span);
        self.findings.extend(
            text.find('\0')
                .map(|offset| hints::stray_character('\0', span.start() + offset)),
        );
        unquoted(text)
    }

    fn refuse(&mut self, span: Span, flaw: &str) {
        self.findings.report(Diagnostic::error(
            span,
            format!("{} {flaw}", hints::quoted(self.source.slice(span))),
        ));
    }
}
