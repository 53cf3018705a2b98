//! Checks what the grammar accepts but a program may not have: the limits on names, numbers and
//! strings.
//!
//! While has no declarations and no types, so there is no walk over the tree. The grammar calls
//! the checker for each such token, and gets back the value to put in the tree:
//!
//! ```text
//! 42          the number 42
//! 'it''s'     the string it's
//! my_sum      an error: `my_sum` has a `_`, and a name has only letters and digits
//! ```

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

    /// What was found wrong, in the order of the source.
    pub fn finish(self) -> Vec<Diagnostic> {
        self.findings.into_sorted()
    }

    pub fn name(&mut self, span: Span) -> Name {
        let name = self.source.slice(span);
        if name.contains('_') {
            self.refuse(span, "has a `_`, and a name has only letters and digits");
        } else if name.len() > LONGEST_NAME {
            let length = name.len();
            let flaw =
                format!("has {length} characters, and the limit for a name is {LONGEST_NAME}");
            self.refuse(span, &flaw);
        }
        Name { span }
    }

    pub fn number(&mut self, span: Span) -> i32 {
        match self.source.slice(span).parse() {
            Ok(value) => value,
            Err(_) => {
                self.refuse(span, "is above the largest number, 2147483647");
                // Any value will do. It lets the parser go on to find other errors.
                0
            }
        }
    }

    pub fn string(&mut self, span: Span) -> String {
        let text = self.source.slice(span);
        // On Jouette, a zero byte would end the string.
        if let Some(offset) = text.find('\0') {
            let error = hints::stray_character('\0', span.start() + offset);
            self.findings.report(error);
        }
        unquoted(text)
    }

    /// Reports an error that quotes the token and goes on with its flaw.
    fn refuse(&mut self, span: Span, flaw: &str) {
        let token = hints::quoted(self.source.slice(span));
        self.findings
            .report(Diagnostic::error(span, format!("{token} {flaw}")));
    }
}
