//! Macros, repetition and conditions.
//!
//! GNU's macros work on text, so an argument can be part of a name. RARS's work on tokens, and each
//! use gets labels of its own.
//!
//! ```text
//! .macro bump reg, by=1              .macro bump (%reg)
//! addi \reg, \reg, \by               addi %reg, %reg, 1
//! .endm                              .end_macro
//! bump s0                            bump (s0)
//! ```

use std::rc::Rc;

use typed_arena::Arena;

use super::cursor::joined;
use super::input::Body;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::symbols::Definition;
use crate::machine::rv32::assembler::tokens::{Lexeme, Line, Token, is_word_byte};
use crate::machine::rv32::dialect::syntax::Family;
use crate::source::{Diagnostic, Span, hints};

/// A longer line can only come of a macro that doubles its argument at each use.
const LONGEST_LINE: usize = 1 << 20;

#[derive(Clone)]
pub struct Macro<'a> {
    span: Span,
    /// Each name, with the text that it has if no argument is given.
    parameters: Vec<(&'a str, String)>,
    /// The labels that its body defines.
    labels: Vec<&'a str>,
    lines: Rc<[Line<'a>]>,
}

#[derive(PartialEq)]
enum BranchEnd {
    Else,
    ElseIf,
    EndIf,
}

/// What one use of a macro puts into its body.
pub enum Arguments<'a> {
    None,
    Texts(Vec<(&'a str, String)>),
    Tokens(Vec<(&'a str, Lexeme<'a>)>),
}

impl<'a> Arguments<'a> {
    pub fn put_into_text(&self, line: Line<'a>, texts: &'a Arena<String>) -> Line<'a> {
        let Self::Texts(arguments) = self else {
            return line;
        };
        let mut text = String::new();
        let mut rest = line.text;
        while let Some((plain, after)) = rest.split_once('\\') {
            text.push_str(plain);
            let length = match after.as_bytes() {
                [b'@', ..] => 1,
                [b'(', b')', ..] => 2,
                bytes => bytes.iter().take_while(|&&byte| is_word_byte(byte)).count(),
            };
            match arguments.iter().find(|(name, _)| *name == &after[..length]) {
                Some((_, argument)) if text.len() < LONGEST_LINE => {
                    text.push_str(argument);
                    rest = &after[length..];
                }
                _ => {
                    text.push('\\');
                    rest = after;
                }
            }
        }
        text.push_str(rest);
        if text == line.text {
            return line;
        }
        Line {
            text: texts.alloc(text),
            span: line.span,
            is_as_written: false,
        }
    }

    pub fn put_into_tokens(&self, lexemes: &mut [Lexeme<'a>]) {
        let Self::Tokens(arguments) = self else {
            return;
        };
        for lexeme in lexemes {
            if let Some((_, argument)) = arguments.iter().find(|(name, _)| *name == lexeme.text) {
                lexeme.token = argument.token;
                lexeme.text = argument.text;
            }
        }
    }
}

impl<'a> Parser<'a> {
    /// definition = ".macro" name { parameter }, and then lines up to ".endm" or ".end_macro"
    pub(super) fn define_macro(&mut self, start: Span) -> Parse<()> {
        let name = self.at.text();
        // The body must be passed over even if the heading is wrong.
        let heading = self
            .free_name("the name of a macro")
            .and_then(|_| self.parameters());
        let closer = if self.syntax.family == Family::Rars {
            ".end_macro"
        } else {
            ".endm"
        };
        let mut labels = Vec::new();
        let lines = self.body(start, ".macro", closer, &mut labels)?;
        let parameters = heading?;

        let may_share_a_name = self.syntax.family == Family::Rars;
        let namesakes = self.macros.entry(name).or_default();
        let clashes =
            |other: &&Macro<'_>| !may_share_a_name || other.parameters.len() == parameters.len();
        if let Some(first) = namesakes.iter().find(clashes) {
            let message = format!("the macro {} is defined twice", hints::quoted(name));
            // A file that is included twice does that, and RARS keeps the first.
            if may_share_a_name {
                return Ok(());
            }
            return Err(
                Diagnostic::error(start, message).with_related(first.span, "first defined here")
            );
        }
        namesakes.push(Macro {
            span: start,
            parameters,
            labels,
            lines,
        });
        Ok(())
    }

    fn parameters(&mut self) -> Parse<Vec<(&'a str, String)>> {
        let mut parameters = Vec::new();
        if self.syntax.family == Family::Rars {
            for lexeme in self.bare_arguments() {
                parameters.push((lexeme.text, String::new()));
            }
            return Ok(parameters);
        }
        self.at.accept(Token::Comma);
        for parameter in self.separated_arguments() {
            match parameter[..] {
                [name, sign, ref usual @ ..] if sign.text == "=" => {
                    parameters.push((name.text, joined(usual)))
                }
                [name, ..] if name.token == Token::Name => {
                    parameters.push((name.text, String::new()))
                }
                _ => {
                    return Err(Diagnostic::error(
                        self.at.previous(),
                        "a parameter must be a name",
                    ));
                }
            }
        }
        Ok(parameters)
    }

    /// The lines up to the closer that goes with `start`. Also notes the labels that they define.
    fn body(
        &mut self,
        start: Span,
        opener: &str,
        closer: &str,
        labels: &mut Vec<&'a str>,
    ) -> Parse<Rc<[Line<'a>]>> {
        let mut lines = Vec::new();
        let mut depth = 0;
        while self.next_statement_of_innermost() {
            let word = self.at.text();
            if word.eq_ignore_ascii_case(opener) {
                depth += 1;
            } else if word.eq_ignore_ascii_case(closer) {
                if depth == 0 {
                    self.at.take_rest();
                    return Ok(lines.into());
                }
                depth -= 1;
            } else if self.at.token() == Token::Name && self.at.peek(1).token == Token::Colon {
                labels.push(word);
            }
            if let Some(line) = self.inputs.line {
                lines.push(line);
            }
        }
        Err(Diagnostic::error(
            start,
            format!("this `{opener}` has no `{closer}`"),
        ))
    }

    pub(super) fn use_macro(&mut self) -> Parse<()> {
        let name = self.at.peek(0);
        self.at.advance();
        let (lines, arguments) = match self.syntax.family {
            Family::Rars => self.tokens_for(name)?,
            _ => self.texts_for(name)?,
        };
        let span = name.span.to(self.at.previous());
        self.open_body(
            Body {
                lines,
                next: 0,
                repeats_left: 0,
                arguments,
                used_at: Some(span),
            },
            span,
        )
    }

    fn tokens_for(&mut self, name: Lexeme<'a>) -> Parse<(Rc<[Line<'a>]>, Arguments<'a>)> {
        let given = self.bare_arguments();
        let namesakes = &self.macros[name.text];
        let Some(chosen) = namesakes
            .iter()
            .find(|own| own.parameters.len() == given.len())
        else {
            return Err(wrong_count(name, &namesakes[0], given.len()));
        };
        let mut arguments = Vec::new();
        for (&(parameter, _), argument) in chosen.parameters.iter().zip(given) {
            arguments.push((parameter, argument));
        }
        for &label in &chosen.labels {
            let own = self.texts.alloc(format!("{label}_M{}", self.texts.len()));
            arguments.push((label, Lexeme { text: own, ..name }));
        }
        Ok((Rc::clone(&chosen.lines), Arguments::Tokens(arguments)))
    }

    fn texts_for(&mut self, name: Lexeme<'a>) -> Parse<(Rc<[Line<'a>]>, Arguments<'a>)> {
        let given = self.separated_arguments();
        let chosen = &self.macros[name.text][0];
        if given.len() > chosen.parameters.len() {
            return Err(wrong_count(name, chosen, given.len()));
        }
        let mut arguments = chosen.parameters.clone();
        for (place, argument) in given.iter().enumerate() {
            if let [keyword, sign, ref value @ ..] = argument[..]
                && sign.text == "="
                && let Some(named) = arguments.iter_mut().find(|(own, _)| *own == keyword.text)
            {
                named.1 = joined(value);
            } else if !argument.is_empty() {
                arguments[place].1 = joined(argument);
            }
        }
        // The count of texts that have been kept is a number that differs at each use.
        let unique = self.texts.len().to_string();
        self.texts.alloc(String::new());
        arguments.push(("@", unique));
        arguments.push(("()", String::new()));
        Ok((Rc::clone(&chosen.lines), Arguments::Texts(arguments)))
    }

    /// RARS's: a token each, with or without brackets around them all.
    fn bare_arguments(&mut self) -> Vec<Lexeme<'a>> {
        let mut arguments = self.at.take_rest();
        arguments.retain(|lexeme| !matches!(lexeme.token, Token::Open | Token::Close));
        arguments
    }

    /// GNU's: set apart by commas, or by a blank between two words.
    fn separated_arguments(&mut self) -> Vec<Vec<Lexeme<'a>>> {
        let is_word = |token: Token| !matches!(token, Token::Sign | Token::Open | Token::Colon);
        let mut arguments: Vec<Vec<Lexeme<'a>>> = Vec::new();
        let mut depth = 0;
        for lexeme in self.at.take_rest() {
            if arguments.is_empty() {
                arguments.push(Vec::new());
            }
            let current = arguments.last_mut().expect("there is at least one");
            let follows_word = current.last().is_some_and(|last| is_word(last.token));
            match lexeme.token {
                Token::Comma if depth == 0 => arguments.push(Vec::new()),
                token if depth == 0 && lexeme.follows_blank && follows_word && is_word(token) => {
                    arguments.push(vec![lexeme]);
                }
                _ => current.push(lexeme),
            }
            match lexeme.token {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                _ => {}
            }
        }
        arguments
    }

    /// repetition = ".rept" number, and then lines up to ".endr"
    pub(super) fn repeat(&mut self, start: Span) -> Parse<()> {
        let count = self.known_number("a count", 0..=i32::MAX);
        let lines = self.body(start, ".rept", ".endr", &mut Vec::new())?;
        let Some(repeats_left) = (count? as u32).checked_sub(1) else {
            return Ok(());
        };
        self.open_body(
            Body {
                lines,
                next: 0,
                repeats_left,
                arguments: Arguments::None,
                used_at: None,
            },
            start,
        )
    }

    /// Reads `.if` or one of its kin, and passes over what it rules out.
    pub(super) fn condition(&mut self, directive: &str, start: Span) -> Parse<()> {
        self.open_conditions.push(start);
        let mut holds = self.holds(directive)?;
        while !holds {
            holds = match self.skip_branch() {
                BranchEnd::ElseIf => self.holds(".elseif")?,
                BranchEnd::Else | BranchEnd::EndIf => true,
            };
        }
        Ok(())
    }

    /// Reads the condition after a directive.
    fn holds(&mut self, directive: &str) -> Parse<bool> {
        let holds = if matches!(directive, ".ifdef" | ".ifndef") {
            let name = self.free_name("a name")?;
            let symbol = self.symbols.find(name).map(|id| self.symbols.get(id));
            let is_defined =
                symbol.is_some_and(|symbol| !matches!(symbol.definition, Definition::Missing));
            is_defined == (directive == ".ifdef")
        } else {
            let is_zero = self.known_number("a condition", i32::MIN..=i32::MAX)? == 0;
            is_zero == (directive == ".ifeq")
        };
        self.end()?;
        Ok(holds)
    }

    /// Reads `.else`, `.elseif` or `.endif` at the end of a branch that was taken.
    pub(super) fn end_branch(&mut self, directive: &str, start: Span) -> Parse<()> {
        if self.open_conditions.is_empty() {
            return Err(Diagnostic::error(
                start,
                format!("this `{directive}` has no `.if`"),
            ));
        }
        if directive == ".endif" {
            self.open_conditions.pop();
        } else {
            while self.skip_branch() != BranchEnd::EndIf {}
        }
        Ok(())
    }

    /// Passes over statements, as far as the directive that ends this branch.
    fn skip_branch(&mut self) -> BranchEnd {
        let mut depth = 0;
        while self.next_statement_of_innermost() {
            let word = self.at.text().to_ascii_lowercase();
            self.at.advance();
            match word.as_str() {
                _ if word.starts_with(".if") => depth += 1,
                ".else" if depth == 0 => return BranchEnd::Else,
                ".elseif" if depth == 0 => return BranchEnd::ElseIf,
                ".endif" if depth == 0 => {
                    self.open_conditions.pop();
                    return BranchEnd::EndIf;
                }
                ".endif" => depth -= 1,
                _ => {}
            }
        }
        // The condition stays open, and is reported at the end of the unit.
        self.at.take_rest();
        BranchEnd::EndIf
    }

    /// replacement = ( ".eqv" | "#define" ) name { token }
    pub(super) fn define_replacement(&mut self) -> Parse<()> {
        let name = self.free_name("a name")?;
        if self.at.is_at_end() {
            return Err(self.expected("what the name is to stand for"));
        }
        self.replacements.insert(name, self.at.take_rest());
        Ok(())
    }
}

fn wrong_count(name: Lexeme<'_>, defined: &Macro<'_>, given: usize) -> Diagnostic {
    let takes = hints::counted(defined.parameters.len(), "argument");
    let message = format!(
        "the macro {} takes {takes}, not {given}",
        hints::quoted(name.text)
    );
    Diagnostic::error(name.span, message).with_related(defined.span, "it is defined here")
}
