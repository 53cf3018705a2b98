//! Declaring names and looking them up, with the errors that go with that.

use super::Builder;
use crate::ir::{Array, Register, Symbol, SymbolKind};
use crate::machine::MAX_MEMORY_BYTES;
use crate::source::{Diagnostic, Span, hints};

impl Builder {
    /// Declares a variable that holds `initial` when the program starts.
    pub fn declare_variable(&mut self, name: &str, span: Span, initial: i32) -> Register {
        let register = self.new_register();
        self.declare(name, span, SymbolKind::Variable { register, initial });
        register
    }

    /// Declares an array of `size` elements.
    pub fn declare_array(&mut self, name: &str, span: Span, size: u32) -> Array {
        let fits = (self.program.symbols.array_words() as u64 + u64::from(size)) * 4
            <= MAX_MEMORY_BYTES as u64;
        if size == 0 {
            self.error(
                span,
                format!(
                    "the array {} needs at least one element",
                    hints::quoted(name)
                ),
            );
        } else if !fits {
            let limit = MAX_MEMORY_BYTES >> 20;
            self.error(
                span,
                format!(
                    "with {}, the arrays pass the limit of {limit} MiB",
                    hints::quoted(name)
                ),
            );
        }
        let is_valid = size > 0 && fits;
        let (array, size) = (
            Array::new(self.program.symbols.array_count()),
            if is_valid { size } else { 1 },
        );
        self.declare(name, span, SymbolKind::Array { array, size });
        if !is_valid {
            self.excuse(name);
        }
        array
    }

    /// Whether a name is declared as an array.
    pub fn is_array(&self, name: &str) -> bool {
        matches!(
            self.program.symbols.named(name),
            Some(Symbol {
                kind: SymbolKind::Array { .. },
                ..
            })
        )
    }

    /// The register of the variable that is named at `span`. If there is none, this reports it and gives a stand-in.
    pub fn variable(&mut self, name: &str, span: Span) -> Register {
        match self.look_up(name, span) {
            Some((SymbolKind::Variable { register, .. }, _)) => return register,
            Some((_, declared)) => {
                let error = Diagnostic::error(
                    span,
                    format!("{} is an array, not a single variable", hints::quoted(name)),
                );
                let help = format!(
                    "name one element, as in `{}[0]`",
                    hints::shortened(name, 40)
                );
                self.report_about(
                    name,
                    error
                        .with_related(declared, "declared here")
                        .with_help(help),
                );
            }
            None => {}
        }
        self.new_register()
    }

    /// The array that is named at `span`. If there is none, this reports it and gives a stand-in.
    pub fn array(&mut self, name: &str, span: Span) -> Array {
        match self.look_up(name, span) {
            Some((SymbolKind::Array { array, .. }, _)) => return array,
            Some((_, declared)) => {
                let error =
                    Diagnostic::error(span, format!("{} is not an array", hints::quoted(name)));
                self.report_about(
                    name,
                    error.with_related(declared, "declared here as a single variable"),
                );
            }
            None => {}
        }
        self.excuse("");
        match self.program.symbols.named("") {
            Some(&Symbol {
                kind: SymbolKind::Array { array, .. },
                ..
            }) => array,
            _ => self.declare_array("", span, 1),
        }
    }

    /// The number of elements.
    pub fn array_size(&self, array: Array) -> i32 {
        self.program.symbols.array_size(array) as i32
    }

    /// Warns of each name that was declared and never looked up.
    pub(crate) fn warn_of_unused_names(&mut self) {
        // A statement with an error may have been meant to use the name.
        if !self.diagnostics.has_errors() {
            let unused = self.program.symbols.iter().filter(|symbol| !symbol.is_used);
            let warn = |symbol: &Symbol| {
                Diagnostic::warning(
                    symbol.span,
                    format!("{} is never used", hints::quoted(&symbol.name)),
                )
            };
            self.diagnostics.extend(unused.map(warn));
        }
    }

    /// Keeps quiet about a name from now on, because an error that has been reported may be the cause.
    pub(crate) fn excuse(&mut self, name: &str) {
        self.excused.insert(name.to_owned());
    }

    fn declare(&mut self, name: &str, span: Span, kind: SymbolKind) {
        if let Some(first) = self.program.symbols.named(name) {
            let error =
                Diagnostic::error(span, format!("{} is declared twice", hints::quoted(name)));
            self.report_about(name, error.with_related(first.span, "first declared here"));
            self.excuse(name);
        }
        self.program.symbols.add(name, span, kind);
    }

    /// What a name is and where it was declared. An unknown name is reported, once.
    fn look_up(&mut self, name: &str, span: Span) -> Option<(SymbolKind, Span)> {
        if let Some(symbol) = self.program.symbols.mark_used(name) {
            return Some((symbol.kind, symbol.span));
        }
        if !self.excused.contains(name) && !self.diagnostics.is_full() {
            let help = hints::did_you_mean(
                name,
                self.program
                    .symbols
                    .iter()
                    .map(|symbol| symbol.name.as_str()),
            );
            self.report(
                Diagnostic::error(span, format!("{} is not declared", hints::quoted(name)))
                    .with_optional_help(help),
            );
            self.excuse(name);
        }
        None
    }

    fn report_about(&mut self, name: &str, diagnostic: Diagnostic) {
        if !self.excused.contains(name) {
            self.report(diagnostic);
        }
    }
}
