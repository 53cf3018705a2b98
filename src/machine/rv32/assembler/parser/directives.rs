//! Reads the directives that take no room: sections, names and files. `data` has the others.

use super::cursor::joined;
use super::sections::TEXT;
use super::{Parse, Parser};
use crate::machine::rv32::assembler::pieces::SectionKind;
use crate::machine::rv32::assembler::symbols::Definition;
use crate::machine::rv32::assembler::tokens::Token;
use crate::machine::rv32::dialect::syntax::Family;
use crate::source::{Diagnostic, Span, hints};

/// These only describe the program, to a linker or a debugger.
const IGNORED_BY_GNU: [&str; 12] = [
    ".ident",
    ".type",
    ".size",
    ".option",
    ".attribute",
    ".local",
    ".extern",
    ".hidden",
    ".protected",
    ".internal",
    ".addrsig",
    ".addrsig_sym",
];
const FLOATING_POINT: [&str; 3] = [".float", ".double", ".single"];

/// How the names of GNU's sections start.
const SECTION_KINDS: [(&str, SectionKind); 9] = [
    (".text", SectionKind::Text),
    (".rodata", SectionKind::Constants),
    (".rodata1", SectionKind::Constants),
    (".srodata", SectionKind::Constants),
    (".data", SectionKind::Data),
    (".data1", SectionKind::Data),
    (".sdata", SectionKind::Data),
    (".bss", SectionKind::Zeros),
    (".sbss", SectionKind::Zeros),
];

impl<'a> Parser<'a> {
    /// `label` is the statement's label, if it has one.
    pub(super) fn directive(&mut self, label: Option<Span>) -> Parse<()> {
        let start = self.at.span();
        let written = self.at.text();
        self.at.advance();
        let Some(&name) = self
            .syntax
            .directives
            .iter()
            .find(|own| own.eq_ignore_ascii_case(written))
        else {
            return self.other_directive(written, start);
        };
        if let (Some(label), Family::Acse) = (label, self.syntax.family)
            && matches!(name, ".text" | ".data" | ".global" | ".globl")
        {
            let error = Diagnostic::error(start, format!("`{name}` cannot have a label"));
            return Err(error.with_related(label, "give this a line of its own"));
        }

        match name {
            ".text" | ".data" | ".rodata" | ".bss" | ".section" | ".pushsection"
            | ".popsection" | ".previous" => {
                self.change_section(name)?;
            }
            ".global" | ".globl" | ".weak" => self.make_global(name == ".weak")?,
            ".equ" | ".equiv" | ".set" => self.constant()?,
            ".eqv" if self.syntax.family == Family::Gnu => self.constant()?,
            ".eqv" | "#define" => self.define_replacement()?,
            ".macro" => self.define_macro(start)?,
            ".rept" => self.repeat(start)?,
            ".if" | ".ifeq" | ".ifne" | ".ifdef" | ".ifndef" => self.condition(name, start)?,
            ".else" | ".elseif" | ".endif" => self.end_branch(name, start)?,
            ".endm" | ".end_macro" | ".endr" => {
                return Err(Diagnostic::error(
                    start,
                    format!("there is nothing for this `{name}` to end"),
                ));
            }
            ".end" => self.close_inputs(),
            ".include" | ".import" => self.include(name, start)?,
            _ if self.sections.kind() == SectionKind::Ignored => return Ok(()),
            _ => self.data(name, start)?,
        }
        self.end()
    }

    /// One that is not in the dialect's list.
    fn other_directive(&mut self, written: &str, span: Span) -> Parse<()> {
        let name = written.to_ascii_lowercase();
        let family = self.syntax.family;
        if name == ".local" {
            self.locals.insert(self.at.text());
        }
        // These say which source the code came from, and that is read later.
        let is_line_mark = name == ".file" || name == ".loc";
        let is_description = IGNORED_BY_GNU.contains(&name.as_str()) || name.starts_with(".cfi_");
        if is_line_mark
            || (family == Family::Gnu && is_description)
            || self.sections.kind() == SectionKind::Ignored
        {
            return Ok(());
        }
        let quoted = hints::quoted(written);
        if FLOATING_POINT.contains(&name.as_str()) {
            return Err(Diagnostic::error(
                span,
                format!("{quoted} is floating point, which Lancet does not have"),
            ));
        }

        if family != Family::Rars {
            let error = Diagnostic::error(span, format!("{quoted} is not a directive"));
            return Err(self.with_directive_meant(error, &name));
        }
        let message = format!("{quoted} is not a directive of RARS, so the line is passed over");
        self.report(self.with_directive_meant(Diagnostic::warning(span, message), &name));
        Ok(())
    }

    fn with_directive_meant(&self, error: Diagnostic, name: &str) -> Diagnostic {
        let known = self.syntax.directives;
        let synonym = match name {
            _ if self.at.token() == Token::Colon => {
                return error.with_help("a label cannot have a `.`");
            }
            ".section" => return error.with_help("the only sections are `.text` and `.data`"),
            // The nearest spelling, `.ascii`, would drop the zero at the end.
            ".asciiz" | ".asciz" | ".string" if !known.contains(&".string") => {
                return error.with_help("write `.ascii`, and then `.byte 0` to end the string");
            }
            ".asciiz" | ".asciz" => ".string",
            ".zero" | ".skip" => ".space",
            ".int" | ".long" => ".word",
            ".code" => ".text",
            _ => return error.with_spelling(hints::closest(name, known.iter().copied())),
        };
        let error = error.with_help(format!("write `{synonym}`"));
        error.with_replacement(synonym)
    }

    fn change_section(&mut self, directive: &'static str) -> Parse<()> {
        let index = match directive {
            ".text" => self.text_section()?,
            ".data" => self.data_section()?,
            ".rodata" => self.sections.named(directive, SectionKind::Constants),
            ".bss" => self.sections.named(directive, SectionKind::Zeros),
            ".previous" => self.sections.previous,
            ".popsection" => self.sections.pushed.pop().unwrap_or(TEXT),
            _ => {
                if directive == ".pushsection" {
                    self.sections.pushed.push(self.sections.present);
                }
                self.named_section()?
            }
        };
        self.sections.enter(index);
        Ok(())
    }

    /// In RARS, `.text` may be given an address. Lancet takes only the usual one.
    fn text_section(&mut self) -> Parse<usize> {
        if self.has_section_address() {
            let usual = self.dialect.description().placement.text;
            let span = self.at.span();
            if self.known_number("an address", i32::MIN..=i32::MAX)? as u32 != usual {
                let message = format!("in Lancet, the text can start only at {usual:#010x}");
                return Err(Diagnostic::error(span, message));
            }
        }
        Ok(TEXT)
    }

    /// RARS passes over whatever else follows `.text` or `.data`, and so does this.
    fn has_section_address(&mut self) -> bool {
        if self.syntax.family != Family::Rars {
            return false;
        }
        if self.at.token() == Token::Number {
            return true;
        }
        self.at.accept(Token::Colon);
        if !self.at.is_at_end() {
            let message = "RARS passes over the rest of this line";
            let warning = Diagnostic::warning(self.at.span(), message);
            self.report(warning.with_help("give it a line of its own"));
            self.at.take_rest();
        }
        false
    }

    /// In RARS, `.data` may be given an address.
    fn data_section(&mut self) -> Parse<usize> {
        self.sections.is_packed = false;
        if self.has_section_address() {
            let address = self.known_number("the address of data", 0x1000_0000..=0x103f_ffff)?;
            self.sections.data = self
                .sections
                .unnamed(SectionKind::Data, Some(address as u32));
        }
        Ok(self.sections.data)
    }

    /// section = name [ "," flags { "," anything } ]
    fn named_section(&mut self) -> Parse<usize> {
        if self.at.is_at_end() {
            return Err(self.expected("the name of a section"));
        }
        let rest = self.at.take_rest();
        let mut parts = rest.split(|lexeme| lexeme.token == Token::Comma);
        let name = joined(parts.next().unwrap_or_default()).replace('"', "");
        let flags = joined(parts.next().unwrap_or_default());

        let is_of_kind = |start: &str| {
            name.strip_prefix(start)
                .is_some_and(|end| end.is_empty() || end.starts_with(['.', ' ']))
        };
        let kind = match SECTION_KINDS.iter().find(|(start, _)| is_of_kind(start)) {
            Some(&(_, kind)) => kind,
            None if flags.contains('x') => SectionKind::Text,
            None if flags.contains('w') => SectionKind::Data,
            None if flags.contains('a') && name != ".eh_frame" => SectionKind::Constants,
            None => SectionKind::Ignored,
        };
        Ok(match (self.syntax.family, kind) {
            (Family::Rars, SectionKind::Text) => TEXT,
            (Family::Rars, _) => self.sections.data,
            _ => self.sections.named(self.texts.alloc(name), kind),
        })
    }

    fn make_global(&mut self, is_weak: bool) -> Parse<()> {
        loop {
            let span = self.at.span();
            let name = self.free_name("a label")?;
            let id = self.symbols.named(name, span);
            self.symbols.get_mut(id).is_global = true;
            self.symbols.get_mut(id).is_weak |= is_weak;
            if self.syntax.family == Family::Acse || !self.has_more() {
                return Ok(());
            }
        }
    }

    /// constant = name "," value
    fn constant(&mut self) -> Parse<()> {
        let span = self.at.span();
        let name = self.free_name("the name of a constant")?;
        self.comma()?;
        self.define_constant(name, span)
    }

    /// assignment = name "=" value
    pub(super) fn assignment(&mut self) -> Parse<()> {
        let name = self.at.peek(0);
        self.at.next += 2;
        self.define_constant(name.text, name.span)?;
        self.end()
    }

    fn define_constant(&mut self, name: &'a str, span: Span) -> Parse<()> {
        if self.syntax.family == Family::Acse {
            let value = self.known_number("a constant", i32::MIN..=i32::MAX)?;
            self.constants.insert(name, value);
            return Ok(());
        }
        let (value, _) = self.expression()?;
        let mut id = self.symbols.named(name, span);
        if matches!(self.symbols.get(id).definition, Definition::Value(_)) {
            match self.syntax.family {
                // The last definition holds everywhere.
                Family::Venus => self.symbols.get_mut(id).definition = Definition::Missing,
                // Each use takes the latest so far.
                _ => id = self.symbols.renew(name, span),
            }
        }
        self.symbols.define(id, Definition::Value(value), span)
    }

    /// `.include` reads a file in place. `.import` links it once, after those before it.
    fn include(&mut self, directive: &str, start: Span) -> Parse<()> {
        if self.at.is_at_end() {
            return Err(self.expected("the name of a file"));
        }
        let path = joined(&self.at.take_rest());
        let span = start.to(self.at.previous());
        let file = self.source.file_named(span, path.trim_matches('"'));
        let range = file.map_err(|problem| Diagnostic::error(span, problem))?;
        if directive == ".include" {
            return self.open_included(range, span);
        }
        if !self.known_units.contains(&range.start) {
            self.known_units.push(range.start);
            self.units.push_back(range);
        }
        Ok(())
    }
}
