//! Declaring names and looking them up, with the errors that go with that.

use super::Builder;
use crate::ir::{Array, Register, SymbolKind};
use crate::machine::MAX_MEMORY_BYTES;
use crate::source::{Diagnostic, Span, hints};

/// What a name is, and where it was declared.
struct Declared {
    kind: SymbolKind,
    span: Span,
}

impl Builder {
    /// Declares a variable that holds `initial` when the program starts.
    pub fn declare_variable(&mut self, name: &str, span: Span, initial: i32) -> Register {
        let register = self.new_register();
        self.declare(name, span, SymbolKind::Variable { register, initial });
        register
    }

    /// Declares an array of `size` elements.
    pub fn declare_array(&mut self, name: &str, span: Span, size: u32) -> Array {
        let words = self.program.symbols.array_words() as u64 + u64::from(size);
        let fits = words * 4 <= MAX_MEMORY_BYTES as u64;
        let array = Array::new(self.program.symbols.array_count());
        if size > 0 && fits {
            self.declare(name, span, SymbolKind::Array { array, size });
            return array;
        }

        let quoted = hints::quoted(name);
        let message = if size == 0 {
            format!("the array {quoted} needs at least one element")
        } else {
            let limit = MAX_MEMORY_BYTES >> 20;
            format!("with {quoted}, the arrays pass the limit of {limit} MiB")
        };
        self.error(span, message);

        // It is declared all the same, so that its uses bring no further errors.
        self.declare(name, span, SymbolKind::Array { array, size: 1 });
        self.excuse(name);
        array
    }

    /// Whether a name is declared as an array.
    pub fn is_array(&self, name: &str) -> bool {
        self.array_named(name).is_some()
    }

    /// The register of the variable that is named at `span`. If there is none, this reports it and
    /// gives a stand-in.
    pub fn variable(&mut self, name: &str, span: Span) -> Register {
        let Some(declared) = self.look_up(name, span, false) else {
            return self.new_register();
        };
        if let SymbolKind::Variable { register, .. } = declared.kind {
            return register;
        }

        let message = format!("{} is an array, not a single variable", hints::quoted(name));
        let short_name = hints::shortened(name, 40);
        let error = Diagnostic::error(span, message)
            .with_related(declared.span, "declared here")
            .with_help(format!("name one element, as in `{short_name}[0]`"));
        self.report_about(name, error);
        self.new_register()
    }

    /// The array that is named at `span`. If there is none, this reports it and gives a stand-in.
    pub fn array(&mut self, name: &str, span: Span) -> Array {
        let Some(declared) = self.look_up(name, span, true) else {
            return self.stand_in_array(span);
        };
        if let SymbolKind::Array { array, .. } = declared.kind {
            return array;
        }

        let error = Diagnostic::error(span, format!("{} is not an array", hints::quoted(name)))
            .with_related(declared.span, "declared here as a single variable")
            .with_help("leave the subscript out, or declare it with a size");
        self.report_about(name, error);
        self.stand_in_array(span)
    }

    /// The number of elements.
    pub fn array_size(&self, array: Array) -> i32 {
        self.program.symbols.array_size(array) as i32
    }

    /// Warns of each name that was declared and never looked up.
    pub(crate) fn warn_of_unused_names(&mut self) {
        // A statement with an error may have been meant to use the name.
        if self.diagnostics.has_errors() {
            return;
        }
        for symbol in self.program.symbols.iter() {
            if !symbol.is_used {
                let message = format!("{} is never used", hints::quoted(&symbol.name));
                let warning = Diagnostic::warning(symbol.span, message);
                self.diagnostics.report(warning);
            }
        }
    }

    /// The places of the errors about names that are not declared.
    pub(crate) fn unknown_names(&self) -> &[Span] {
        &self.unknown_names
    }

    /// Keeps quiet about a name from here on, because an error that has been reported may be the
    /// cause.
    pub(crate) fn excuse(&mut self, name: &str) {
        self.excused.insert(name.to_owned());
    }

    fn declare(&mut self, name: &str, span: Span, kind: SymbolKind) {
        if let Some(first) = self.program.symbols.named(name) {
            let message = format!("{} is declared twice", hints::quoted(name));
            let error = Diagnostic::error(span, message)
                .with_related(first.span, "first declared here")
                .with_help("remove one of the two, or give it another name");
            self.report_about(name, error);
            self.excuse(name);
        }
        self.program.symbols.add(name, span, kind);
    }

    /// Finds a name and marks it as used. An unknown name is reported, once.
    fn look_up(&mut self, name: &str, span: Span, wants_array: bool) -> Option<Declared> {
        if let Some(symbol) = self.program.symbols.mark_used(name) {
            return Some(Declared {
                kind: symbol.kind,
                span: symbol.span,
            });
        }

        // Looking for a similar name is slow, so it is not done for an error that is not shown.
        if !self.excused.contains(name) && !self.diagnostics.is_full() {
            let mut candidates = Vec::new();
            for symbol in self.program.symbols.iter() {
                if matches!(symbol.kind, SymbolKind::Array { .. }) == wants_array {
                    candidates.push(symbol.name.as_str());
                }
            }
            let meant = hints::closest(name, candidates);
            let message = format!("{} is not declared", hints::quoted(name));
            let error = Diagnostic::error(span, message).with_spelling(meant);
            self.report(error);
            self.unknown_names.push(span);
            self.excuse(name);
        }
        None
    }

    fn array_named(&self, name: &str) -> Option<Array> {
        match self.program.symbols.named(name)?.kind {
            SymbolKind::Array { array, .. } => Some(array),
            SymbolKind::Variable { .. } => None,
        }
    }

    /// The one array that stands in for all that are wrong. No program can write its empty name.
    fn stand_in_array(&mut self, span: Span) -> Array {
        self.excuse("");
        match self.array_named("") {
            Some(array) => array,
            None => self.declare_array("", span, 1),
        }
    }

    fn report_about(&mut self, name: &str, diagnostic: Diagnostic) {
        if !self.excused.contains(name) {
            self.report(diagnostic);
        }
    }
}
