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

use logos::Logos;
use rustc_hash::FxHashSet;

use super::Token;
use crate::lang::Name;
use crate::lang::nesting::Nesting;
use crate::lang::scanner::{Vocabulary, unquoted};
use crate::source::{Diagnostic, Diagnostics, Edit, Source, Span, hints};

const LONGEST_NAME: usize = 8;

pub struct Checker<'s> {
    source: &'s Source,
    pub nesting: Nesting,
    bad_names: FxHashSet<&'s str>,
    findings: Diagnostics,
}

impl<'s> Checker<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self {
            source,
            nesting: Nesting::default(),
            bad_names: FxHashSet::default(),
            findings: Diagnostics::default(),
        }
    }

    /// What was found wrong, in the order of the source.
    pub fn finish(self) -> Vec<Diagnostic> {
        self.findings.into_sorted()
    }

    pub fn name(&mut self, span: Span) -> Name {
        let name = self.source.slice(span);
        let length = name.len();
        // A name is one mistake, however often it is written.
        if (name.contains('_') || length > LONGEST_NAME) && self.bad_names.insert(name) {
            let flaw = if name.contains('_') {
                "has a `_`, and a name has only letters and digits".to_owned()
            } else {
                format!("has {length} characters, and the limit for a name is {LONGEST_NAME}")
            };
            let error = self.error(span, &flaw);
            self.findings.report(self.with_new_name(error));
        }
        Name { span }
    }

    /// Adds the fix that shortens the name everywhere, unless that would make it another's.
    fn with_new_name(&self, error: Diagnostic) -> Diagnostic {
        let old = self.source.slice(error.span());
        let mut new = old.replace('_', "");
        new.truncate(LONGEST_NAME);
        let unmended = error.clone().with_help("choose another name");
        if self.findings.is_full() || Token::spelled(&new) != Some(Token::Name) {
            return unmended;
        }

        let mut edits = Vec::new();
        let mut lexer = Token::lexer(self.source.text());
        while lexer.next().is_some() {
            if lexer.slice() == old {
                edits.push(Edit::replace(Span::from(lexer.span()), &new));
            } else if lexer.slice() == new {
                return unmended;
            }
        }
        error.with_help(format!("call it `{new}`")).with_fix(&edits)
    }

    pub fn number(&mut self, span: Span) -> i32 {
        match self.source.slice(span).parse() {
            Ok(value) => value,
            Err(_) => {
                let error = self.error(span, "is above the largest number, 2147483647");
                self.findings
                    .report(error.with_help("a value has 32 bits; use a smaller one"));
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

    /// An error that quotes the token and goes on with its flaw.
    fn error(&self, span: Span, flaw: &str) -> Diagnostic {
        let token = hints::quoted(self.source.slice(span));
        Diagnostic::error(span, format!("{token} {flaw}"))
    }
}
