//! The ways of making a program smaller. Each gives texts that may well be invalid; Lancet's own
//! compiler sorts those out.

use std::ops::Range;

use crate::grade::generate::Language;
use crate::grade::syntax::{Piece, Sort, Syntax, TokenClass};

/// One change to a program, written in several ways of which the first that is valid is meant.
///
/// To remove a statement, for one, may take the `;` after it, or the one before it, or a `skip` in
/// its place.
pub type Move = Vec<String>;

impl Syntax<'_> {
    /// The text with a span replaced, and with no blank line left behind.
    pub fn replaced(&self, span: Range<usize>, by: &str) -> String {
        let mut text = self.text[..span.start].to_owned();
        for part in [by, &self.text[span.end..]] {
            // Two words must not grow together.
            if text.ends_with(char::is_alphanumeric) && part.starts_with(char::is_alphanumeric) {
                text.push(' ');
            }
            text += part;
        }
        tidied(&text)
    }

    /// Removes some items of a list.
    pub fn removal(&self, span: Range<usize>) -> Move {
        let is_separator = |token: &Range<usize>| matches!(self.slice(token), ";" | ",");
        let after = self.token_after(span.end).map(|token| token.span.clone());
        let before = self
            .token_before(span.start)
            .map(|token| token.span.clone());
        let ends_itself = self.slice(&span).ends_with([';', '}']);
        // A body cannot just go, or the next statement would take its place.
        let is_a_body = before.as_ref().is_some_and(|token| {
            ["then", "else", "do", ")"]
                .iter()
                .any(|word| self.slice(token).eq_ignore_ascii_case(word))
        });
        let mut texts = Vec::new();
        if !ends_itself && !is_a_body {
            if let Some(after) = after.filter(is_separator) {
                texts.push(self.replaced(span.start..self.past_spaces(after.end), ""));
            }
            if let Some(before) = before.filter(is_separator) {
                texts.push(self.replaced(before.start..span.end, ""));
            }
        }
        if !is_a_body || self.language == Language::Upascal {
            texts.push(self.replaced(span.start..self.past_spaces(span.end), ""));
        }
        match self.language {
            Language::Lance => texts.push(self.replaced(span, ";")),
            Language::While => texts.push(self.replaced(span, "skip")),
            Language::Upascal => {}
        }
        texts
    }

    /// Removes a name from a declaration, or the whole declaration if it has no other.
    pub fn removal_of_name(&self, name: &Piece) -> Move {
        let is_end = |text: &str| matches!(text, "," | ";" | ")");
        let rest = self.tokens_in(&(name.span.end..self.text.len()));
        let Some(last) = rest
            .iter()
            .position(|token| is_end(self.slice(&token.span)))
        else {
            return Vec::new();
        };
        let whole = name.span.start
            ..rest[..last]
                .last()
                .map_or(name.span.end, |token| token.span.end);
        let mut texts = self.removal(name.span.clone());
        texts.extend(self.removal(whole));
        // The `int` or `var` before it, or the brackets of the only parameter.
        if let Some(opener) = self.token_before(name.span.start) {
            texts.push(self.replaced(opener.span.start..rest[last].span.end, ""));
        }
        texts
    }

    /// Replaces a statement by those inside it, or drops its `else`.
    pub fn unwrappings(&self, statement: &Piece) -> Vec<Move> {
        let mut moves = Vec::new();
        for list in statement.statement_lists() {
            let inner = match list {
                [only]
                    if matches!(&*only.kind, "Group" | "Compound") && !only.children.is_empty() =>
                {
                    &only.children
                }
                _ => list,
            };
            let inner = inner[0].span.start..inner[inner.len() - 1].span.end;
            moves.push(vec![self.hoisted(&statement.span, inner)]);
            if list[0].role == "otherwise" {
                let before = self.tokens_in(&(statement.span.start..list[0].span.start));
                if let Some(word) = before.iter().rfind(|token| self.word(token) == "else") {
                    moves.push(vec![self.replaced(word.span.start..statement.span.end, "")]);
                }
            }
        }
        moves
    }

    /// Replaces all of a `list` of statements by one that prints a value from inside the first.
    pub fn printings(&self, list: &[Piece]) -> Vec<Move> {
        if list[0].is_output() {
            return Vec::new();
        }
        let all = list[0].span.start..list[list.len() - 1].span.end;
        let end = if self.language == Language::Lance {
            ";"
        } else {
            ""
        };
        // `write` may itself be the broken thing, so the program's own way of printing is kept.
        let has_writeln = self
            .tokens
            .iter()
            .any(|token| self.word(token) == "writeln");
        let verb = if self.language == Language::Upascal && has_writeln {
            "writeln"
        } else {
            "write"
        };
        let mut moves = Vec::new();
        for value in list[0].operands() {
            let statement = format!("{verb}({}){end}", self.slice(&value.span));
            moves.push(vec![self.replaced(all.clone(), &statement)]);
        }
        moves
    }

    /// Replaces an expression by a part of it, or if `uses_literals` by a literal. An item of a
    /// list may also just go.
    pub fn simplifications(&self, expression: &Piece, uses_literals: bool) -> Vec<Move> {
        let span = &expression.span;
        let mut moves = Vec::new();
        let neighbours = [self.token_before(span.start), self.token_after(span.end)];
        if neighbours
            .into_iter()
            .flatten()
            .any(|token| self.slice(&token.span) == ",")
        {
            moves.push(self.removal(span.clone()));
        }
        let operands = expression.operands();
        for operand in &operands {
            moves.push(vec![self.replaced(span.clone(), self.slice(&operand.span))]);
        }
        if operands.len() > 2 {
            moves.push(vec![
                self.replaced(operands[0].span.start..operands[1].span.start, ""),
            ]);
            for pair in operands.windows(2) {
                moves.push(vec![self.replaced(pair[0].span.end..pair[1].span.end, "")]);
            }
        }
        if let Some(inner) = self
            .slice(span)
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
        {
            moves.push(vec![self.replaced(span.clone(), inner)]);
        }
        if uses_literals {
            for literals in [["1", "true", "1 = 1", "'a'"], ["0", "false", "0 = 1", "''"]] {
                moves.push(
                    literals
                        .map(|literal| self.replaced(span.clone(), literal))
                        .to_vec(),
                );
            }
        }
        moves
    }

    /// Every way of getting rid of a piece as a whole.
    pub fn ways_to_lose(&self, piece: &Piece) -> Vec<Move> {
        match piece.sort {
            Sort::Statement => [
                self.unwrappings(piece),
                vec![self.removal(piece.span.clone())],
            ]
            .concat(),
            Sort::Expression => self.simplifications(piece, true),
            Sort::Word if is_declared_name(piece) => vec![self.removal_of_name(piece)],
            Sort::Word => vec![self.removal(piece.span.clone())],
        }
    }

    /// Removes a pair of braces, or a `;` that ends nothing. The tree has no node for those.
    pub fn punctuation_removals(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        let mut open_braces = Vec::new();
        for pair in self.tokens.windows(2) {
            match (&*self.word(&pair[0]), &*self.word(&pair[1])) {
                (";", "end" | "until" | ";") => {
                    moves.push(vec![self.replaced(pair[0].span.clone(), "")])
                }
                ("{", _) => open_braces.push(pair[0].span.clone()),
                _ => {}
            }
            let close = &pair[1].span;
            if self.slice(close) == "}"
                && let Some(open) = open_braces.pop()
            {
                let inside = &self.text[open.end..close.start];
                moves.push(vec![self.replaced(open.start..close.end, inside)]);
            }
        }
        moves
    }

    /// The text with a number of three digits at most in place of each longer one.
    pub fn with_small_numbers(&self) -> String {
        let mut text = self.text.to_owned();
        for token in self.tokens.iter().rev() {
            if let Ok(large @ 1000..) = self.slice(&token.span).parse::<u64>() {
                text.replace_range(token.span.clone(), &(large % 900 + 100).to_string());
            }
        }
        text
    }

    pub fn without_comments(&self) -> String {
        let mut text = String::new();
        let mut end_of_last = 0;
        for token in &self.tokens {
            let gap = &self.text[end_of_last..token.span.start];
            match gap.rsplit_once('\n') {
                _ if gap.trim().is_empty() => text += gap,
                Some((_, indentation)) if indentation.trim().is_empty() => {
                    text += &format!("\n{indentation}")
                }
                Some(_) => text.push('\n'),
                None => text.push(' '),
            }
            text += self.slice(&token.span);
            end_of_last = token.span.end;
        }
        tidied(&text)
    }

    /// What makes one program smaller than another: fewer tokens, then fewer that are not plain 0
    /// or 1, then less text.
    pub fn size(&self) -> (usize, usize, usize) {
        let is_interesting = |class: TokenClass, text: &str| match class {
            TokenClass::Name => true,
            TokenClass::Number | TokenClass::String => !matches!(text, "0" | "1" | "''" | "'a'"),
            TokenClass::Keyword | TokenClass::Symbol => false,
        };
        let interesting = self
            .tokens
            .iter()
            .filter(|token| is_interesting(token.class, self.slice(&token.span)))
            .count();
        (self.tokens.len(), interesting, self.text.len())
    }

    /// Replaces `outer` by a part of it, whose lines move left to where `outer` stood.
    fn hoisted(&self, outer: &Range<usize>, inner: Range<usize>) -> String {
        let surplus = self
            .indentation_at(inner.start)
            .saturating_sub(self.indentation_at(outer.start));
        let lines = self
            .slice(&inner)
            .replace(&format!("\n{}", " ".repeat(surplus)), "\n");
        self.replaced(outer.clone(), &lines)
    }

    fn indentation_at(&self, offset: usize) -> usize {
        let line = self.text[..offset].rsplit('\n').next().unwrap_or_default();
        line.len() - line.trim_start_matches(' ').len()
    }

    fn past_spaces(&self, offset: usize) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(' ').len()
    }
}

pub fn is_declared_name(piece: &Piece) -> bool {
    piece.sort == Sort::Word && matches!(&*piece.role, "name" | "names")
}

pub fn tidied(text: &str) -> String {
    let mut tidy = String::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        tidy += line.trim_end();
        tidy.push('\n');
    }
    tidy
}
