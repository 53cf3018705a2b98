//! Reads RV32 assembly into pieces that have no addresses yet. After an error it goes on at the
//! next statement.
//!
//! ```text
//! statement = { label ":" } [ instruction | directive | use of a macro ]
//! ```
//!
//! This file reads statements and labels. `input` supplies them, from files and from `macros`.
//! `instructions` and `directives` read the rest of one, with `operands` and `values` for its parts.

mod cursor;
mod data;
mod directives;
mod input;
mod instructions;
mod macros;
mod operands;
mod sections;
mod values;

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use typed_arena::Arena;

use self::cursor::Cursor;
use self::input::Inputs;
use self::macros::Macro;
use self::sections::Sections;
use super::library;
use super::pieces::{Parsed, Piece};
use super::symbols::{Definition, SymbolId, Symbols};
use super::tokens::{Lexeme, Token};
use crate::machine::rv32::dialect::syntax::{Entry, Family, Syntax};
use crate::machine::rv32::{Opcode, Pseudo, Register, Rv32Dialect};
use crate::source::{Diagnostic, Diagnostics, Source, Span};

/// `texts` keeps whatever text macros make, for as long as the result needs it.
pub fn parse<'a>(
    source: &'a Source,
    dialect: Rv32Dialect,
    texts: &'a Arena<String>,
    diagnostics: &mut Diagnostics,
) -> Parsed<'a> {
    let mut parser = Parser::new(source, dialect, texts);
    parser.program();

    // In ACSE's dialect a constant may be used before its `.equ`, and in Venus `a-b` may turn out
    // to be one label. A second reading knows them all.
    let may_lack_constants = parser.diagnostics.has_errors() && !parser.constants.is_empty();
    if may_lack_constants || !parser.labels_with_signs.is_empty() {
        parser = Parser {
            constants: parser.constants,
            labels_with_signs: parser.labels_with_signs,
            ..Parser::new(source, dialect, texts)
        };
        parser.program();
    }

    diagnostics.extend(parser.diagnostics.into_sorted());
    Parsed {
        sections: parser.sections.finish(),
        symbols: parser.symbols,
    }
}

type Parse<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    source: &'a Source,
    dialect: Rv32Dialect,
    syntax: &'static Syntax,
    texts: &'a Arena<String>,
    inputs: Inputs<'a>,
    /// The statement that is being read.
    at: Cursor<'a>,
    /// The files that are still to be linked, and the starts of all that have been asked for.
    units: VecDeque<Range<usize>>,
    known_units: Vec<usize>,

    sections: Sections<'a>,
    symbols: Symbols<'a>,
    /// For each number, the last label with it, and the next if that has been asked for.
    numbered_labels: FxHashMap<u32, [Option<SymbolId>; 2]>,
    /// ACSE's constants, which are apart from its labels.
    constants: FxHashMap<&'a str, i32>,
    /// Venus's labels that have `+` or `-` in their names.
    labels_with_signs: FxHashSet<&'a str>,
    /// The names that `.local` has kept to this unit, and those that `.comm` has given room.
    locals: FxHashSet<&'a str>,
    commons: FxHashSet<&'a str>,
    /// What `.eqv` and `#define` put in place of names.
    replacements: FxHashMap<&'a str, Vec<Lexeme<'a>>>,
    macros: FxHashMap<&'a str, Vec<Macro<'a>>>,
    /// The `.if`s whose `.endif` has not come yet.
    open_conditions: Vec<Span>,
    /// The parser keeps its own, since those of a first reading may be thrown away.
    diagnostics: Diagnostics,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, dialect: Rv32Dialect, texts: &'a Arena<String>) -> Self {
        let units = VecDeque::from(source.linked_files());
        Self {
            source,
            dialect,
            syntax: &dialect.description().syntax,
            texts,
            inputs: Inputs::default(),
            at: Cursor::default(),
            known_units: units.iter().map(|unit| unit.start).collect(),
            units,
            sections: Sections::new(),
            symbols: Symbols::default(),
            numbered_labels: FxHashMap::default(),
            constants: FxHashMap::default(),
            labels_with_signs: FxHashSet::default(),
            locals: FxHashSet::default(),
            commons: FxHashSet::default(),
            replacements: FxHashMap::default(),
            macros: FxHashMap::default(),
            open_conditions: Vec::new(),
            diagnostics: Diagnostics::default(),
        }
    }

    fn program(&mut self) {
        while let Some(file) = self.units.pop_front() {
            self.open_file(file);
            self.unit();
        }
        self.symbols.link(&mut self.diagnostics);
        if self.dialect.description().placement.entry == Entry::StartOrCallMain
            && !self.diagnostics.has_errors()
        {
            self.add_library();
        }
    }

    /// Supplies start-up code, and each routine of the library that is used but not defined.
    fn add_library(&mut self) {
        if self.symbols.defined("_start").is_none()
            && let Some(main) = self.symbols.defined("main")
        {
            // Some compilers forget to say so, and Lancet is the only one who could mind.
            self.symbols.get_mut(main).is_global = true;
            self.link_in(library::START_UP, None);
        }
        for &(name, text) in library::ROUTINES {
            if let Some(first_use) = self.symbols.unmet_use(name) {
                self.link_in(text, Some(first_use));
            }
        }
        self.symbols.make_missing_weak_ones_zero();
    }

    fn link_in(&mut self, text: &'static str, first_use: Option<Span>) {
        self.open_library(text, first_use);
        self.unit();
        self.symbols.link(&mut self.diagnostics);
    }

    /// Reads the file that is open, with all that it includes.
    fn unit(&mut self) {
        self.sections.start_unit();
        while !self.diagnostics.is_full() && self.next_statement() {
            if let Err(error) = self.statement() {
                self.report(error);
            }
        }
        if let Some(span) = self.open_conditions.pop() {
            self.report(Diagnostic::error(span, "this `.if` has no `.endif`"));
        }
        self.open_conditions.clear();
        self.numbered_labels.clear();
        self.locals.clear();
        self.replacements.clear();
        self.macros.clear();
        self.symbols.unit += 1;
    }

    fn statement(&mut self) -> Parse<()> {
        let mut label = None;
        while self.at_label() {
            if label.is_some() && self.syntax.has_one_label_to_a_line {
                let error =
                    Diagnostic::error(self.at.span(), "a statement can have only one label");
                return Err(error.with_help("give this label a line of its own"));
            }
            label = Some(self.label()?);
        }

        let word = self.at.text();
        match self.at.token() {
            Token::End => Ok(()),
            Token::Name if self.at.peek(1).text == "=" => self.assignment(),
            Token::Name if !self.macros.is_empty() && self.macros.contains_key(word) => {
                self.use_macro()
            }
            Token::Name if word.starts_with('.') => self.directive(label),
            Token::Directive => self.directive(label),
            _ if self.continues_data() => self.more_data(),
            Token::Name => self.instruction(),
            _ => Err(self.expected("an instruction, a directive or a label")),
        }
    }

    fn at_label(&self) -> bool {
        let can_be_one = match self.at.token() {
            // Hygge's compiler writes `.data:` and `.text:`, and RARS takes them as directives.
            Token::Name if self.syntax.family == Family::Rars => {
                !self.syntax.directives.contains(&self.at.text())
            }
            Token::Name => true,
            Token::Number => self.syntax.has_numeric_labels,
            _ => false,
        };
        can_be_one && self.at.peek(1).token == Token::Colon
    }

    /// label = ( name | number ) ":"
    fn label(&mut self) -> Parse<Span> {
        let span = self.at.span();
        let id = if self.at.token() == Token::Number {
            let number = self.known_number("a label that is a number", 0..=i32::MAX)?;
            self.numbered_label(number as u32, span)
        } else {
            let name = self.free_name("a label")?;
            if self.syntax.family == Family::Venus && name.contains(['+', '-']) {
                self.labels_with_signs.insert(name);
            }
            self.symbols.named(name, span)
        };
        if let Err(error) = self.place_label(id, span) {
            self.report(error);
        }
        // `at_label` has seen that the colon is there.
        self.at.advance();
        // Venus passes over a colon too many, and ChocoPy's reference compiler writes one.
        while self.syntax.family == Family::Venus && self.at.token() == Token::Colon {
            self.at.advance();
        }
        Ok(span)
    }

    /// A number may label many places. `1b` is the nearest `1:` backwards, and `1f` forwards.
    fn numbered_label(&mut self, number: u32, span: Span) -> SymbolId {
        let [last, next] = self.numbered_labels.entry(number).or_default();
        let id = next.take().unwrap_or_else(|| self.symbols.add("", span));
        self.symbols.get_mut(id).name = "";
        *last = Some(id);
        id
    }

    fn place_label(&mut self, id: SymbolId, span: Span) -> Parse<()> {
        self.symbols
            .define(id, Definition::Label(self.sections.position()), span)?;
        self.sections.add(Piece::Label(id), Some(span));
        Ok(())
    }

    /// A name that is not reserved. `wanted` says what it is for, in messages.
    fn free_name(&mut self, wanted: &str) -> Parse<&'a str> {
        let name = self.at.text();
        if self.syntax.family == Family::Acse
            && let Some(meaning) = reserved_meaning(&name.to_ascii_lowercase())
        {
            let message = format!("`{name}` is {meaning}, so it cannot be {wanted}");
            return Err(Diagnostic::error(self.at.span(), message));
        }
        self.expect(Token::Name, wanted)?;
        Ok(name)
    }

    /// Adds a piece whose text runs from `start` to the last token that was read.
    fn add(&mut self, piece: Piece, start: Span) {
        let span = self.inputs.span_for(start.to(self.at.previous()));
        self.sections.add(piece, span);
    }
}

/// What a word in lower case is, if ACSE does not let it be a name.
fn reserved_meaning(word: &str) -> Option<&'static str> {
    let is_reserved = match Pseudo::from_mnemonic(word) {
        Some(pseudo) => pseudo.is_reserved(),
        None => Opcode::from_mnemonic(word).is_some(),
    };
    if is_reserved {
        Some("an instruction")
    } else if Register::named(word).is_some() {
        Some("a register")
    } else {
        None
    }
}
