//! Supplies the parser with statements. A file may include another and use macros, and those may do
//! the same, so what is being read is a stack.

use std::ops::Range;
use std::rc::Rc;

use super::cursor::joined;
use super::macros::Arguments;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::tokens::{Lexeme, Line, Scanner, Token};
use crate::source::{Diagnostic, Span};

/// How deep macros, repetitions and included files may be inside each other.
const DEEPEST: usize = 100;
/// How many tokens and line ends they may add to a program, and how many bytes of text.
const MOST_TOKENS_ADDED: usize = 4_000_000;
const MOST_BYTES_ADDED: usize = 64 << 20;

#[derive(Default)]
pub struct Inputs<'a> {
    stack: Vec<Input<'a>>,
    tokens_added: usize,
    bytes_added: usize,
    /// The statement that was read last, as it was written.
    pub line: Option<Line<'a>>,
    /// While the library is read: where the program first uses this part of it, if it does.
    library_use: Option<Option<Span>>,
}

enum Input<'a> {
    File(Scanner<'a>),
    Body(Body<'a>),
}

/// The lines of a macro or of a `.rept`, being read again.
pub struct Body<'a> {
    pub lines: Rc<[Line<'a>]>,
    pub next: usize,
    pub repeats_left: u32,
    pub arguments: Arguments<'a>,
    /// For a macro, the statement that uses it.
    pub used_at: Option<Span>,
}

impl Inputs<'_> {
    /// The text that a piece is said to come from. A macro is one step, at the place of its use.
    pub fn span_for(&self, own: Span) -> Option<Span> {
        match self.library_use {
            Some(first_use) => first_use,
            None => Some(self.uses().next().unwrap_or(own)),
        }
    }

    /// The uses of the macros that are being read, outermost first.
    fn uses(&self) -> impl DoubleEndedIterator<Item = Span> {
        self.stack.iter().filter_map(|input| match input {
            Input::Body(body) => body.used_at,
            Input::File(_) => None,
        })
    }
}

impl<'a> Parser<'a> {
    pub(super) fn open_file(&mut self, range: Range<usize>) {
        let text = &self.source.text()[range.clone()];
        self.inputs.stack.push(Input::File(Scanner::new(
            text,
            range.into(),
            true,
            self.syntax,
        )));
    }

    pub(super) fn open_library(&mut self, text: &'static str, first_use: Option<Span>) {
        let span = first_use.unwrap_or_default();
        self.inputs.library_use = Some(first_use);
        self.inputs
            .stack
            .push(Input::File(Scanner::new(text, span, false, self.syntax)));
    }

    pub(super) fn open_included(&mut self, range: Range<usize>, span: Span) -> Parse<()> {
        self.check_depth(span)?;
        // Its comments take time too.
        self.inputs.bytes_added += range.len();
        self.open_file(range);
        Ok(())
    }

    pub(super) fn open_body(&mut self, body: Body<'a>, span: Span) -> Parse<()> {
        self.check_depth(span)?;
        if !body.lines.is_empty() {
            self.inputs.stack.push(Input::Body(body));
        }
        Ok(())
    }

    /// Reads nothing more of this unit.
    pub(super) fn close_inputs(&mut self) {
        self.inputs.stack.clear();
    }

    fn check_depth(&mut self, span: Span) -> Parse<()> {
        if self.inputs.stack.len() <= DEEPEST {
            return Ok(());
        }
        let message = format!("macros and included files are more than {DEEPEST} deep here");
        Err(self
            .give_up(Diagnostic::error(span, message).with_help("look for one that uses itself")))
    }

    /// Reads nothing more of the macros and included files, which would only give the error again.
    fn give_up(&mut self, error: Diagnostic) -> Diagnostic {
        let error = self.with_uses(error);
        self.inputs.stack.clear();
        self.units.clear();
        self.open_conditions.clear();
        error
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.report(self.with_uses(diagnostic));
    }

    /// An error inside a macro shows where that was used, and where the outermost was.
    fn with_uses(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let mut uses = self.inputs.uses();
        for span in [uses.next_back(), uses.next()].into_iter().flatten() {
            if span != diagnostic.span() {
                diagnostic = diagnostic.with_related(span, "in this use of a macro");
            }
        }
        diagnostic
    }

    /// Moves on to the next statement that has any tokens. Gives false at the end of the unit.
    pub(super) fn next_statement(&mut self) -> bool {
        while !self.inputs.stack.is_empty() {
            if self.next_statement_of_innermost() {
                self.replace_names();
                if !self.labels_with_signs.is_empty() {
                    self.join_labels_with_signs();
                }
                return true;
            }
            self.inputs.stack.pop();
        }
        false
    }

    /// The same without leaving the file or the body, and with no names replaced.
    pub(super) fn next_statement_of_innermost(&mut self) -> bool {
        self.at.next = 0;
        loop {
            self.inputs.line = match self.inputs.stack.last_mut() {
                Some(Input::File(scanner)) => scanner.next_statement(&mut self.at.lexemes),
                Some(Input::Body(body)) => body.next_line().and_then(|line| {
                    let line = body.arguments.put_into_text(line, self.texts);
                    let mut scanner =
                        Scanner::new(line.text, line.span, line.is_as_written, self.syntax);
                    let scanned = scanner.next_statement(&mut self.at.lexemes);
                    body.arguments.put_into_tokens(&mut self.at.lexemes);
                    scanned
                }),
                None => None,
            };
            let Some(line) = self.inputs.line else {
                return false;
            };
            if self.inputs.stack.len() > 1 {
                self.inputs.bytes_added += line.text.len();
                if !self.can_add(self.at.lexemes.len()) {
                    return false;
                }
            }
            if !self.at.lexemes.is_empty() {
                return true;
            }
        }
    }

    fn can_add(&mut self, tokens: usize) -> bool {
        let Err(error) = self.count_added(tokens) else {
            return true;
        };
        self.diagnostics.report(error);
        false
    }

    /// Counts what macros and their like add, so that a small file cannot take for ever.
    pub(super) fn count_added(&mut self, tokens: usize) -> Parse<()> {
        self.inputs.tokens_added += tokens + 1;
        if self.inputs.tokens_added <= MOST_TOKENS_ADDED
            && self.inputs.bytes_added <= MOST_BYTES_ADDED
        {
            return Ok(());
        }
        let message = format!(
            "with this, macros, repetitions and included files pass the limit of {} million tokens or {} MiB",
            MOST_TOKENS_ADDED / 1_000_000,
            MOST_BYTES_ADDED >> 20
        );
        let span = self.inputs.line.map(|line| line.span).unwrap_or_default();
        Err(self.give_up(Diagnostic::error(span, message)))
    }

    /// Makes one token of `end-if`, if that is a label and not a difference.
    fn join_labels_with_signs(&mut self) {
        let lexemes = std::mem::take(&mut self.at.lexemes);
        for word in lexemes.chunk_by(|_, next| !next.follows_blank) {
            match self.labels_with_signs.get(joined(word).as_str()) {
                Some(&label) => self.at.lexemes.push(Lexeme {
                    token: Token::Name,
                    text: label,
                    span: word[0].span.to(word[word.len() - 1].span),
                    follows_blank: true,
                }),
                None => self.at.lexemes.extend(word),
            }
        }
    }

    /// Puts in what `.eqv` and `#define` have said, except for a name that is being defined.
    fn replace_names(&mut self) {
        let has_any = |lexeme: &Lexeme<'_>| self.replacements.contains_key(lexeme.text);
        if self.replacements.is_empty() || !self.at.lexemes.iter().any(has_any) {
            return;
        }
        let is_definition =
            self.at.text() == "#define" || self.at.text().eq_ignore_ascii_case(".eqv");
        for (place, lexeme) in std::mem::take(&mut self.at.lexemes).into_iter().enumerate() {
            let is_name = lexeme.token == Token::Name && !(is_definition && place == 1);
            let Some(replacement) = self.replacements.get(lexeme.text).filter(|_| is_name) else {
                self.at.lexemes.push(lexeme);
                continue;
            };
            for &new in replacement {
                self.at.lexemes.push(Lexeme {
                    span: lexeme.span,
                    ..new
                });
            }
            if !self.can_add(replacement.len()) {
                self.at.lexemes.clear();
                return;
            }
        }
    }
}

impl<'a> Body<'a> {
    fn next_line(&mut self) -> Option<Line<'a>> {
        if self.next == self.lines.len() {
            self.repeats_left = self.repeats_left.checked_sub(1)?;
            self.next = 0;
        }
        self.next += 1;
        Some(self.lines[self.next - 1])
    }
}
