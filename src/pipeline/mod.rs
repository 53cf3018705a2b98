//! From a file to a program that can run. `stages` has every stage, in order.

pub(crate) mod debug_info;
mod endless;
mod failure;
mod kind;
mod options;
mod program;
mod registers;
mod run;
mod stages;

use std::path::Path;
use std::sync::Arc;

pub use failure::Failure;
pub(crate) use failure::Replay;
pub use kind::Kind;
pub use options::{BuildOptions, Stage};
pub use program::Program;
pub(crate) use program::{Image, Subscript};
pub use run::{Outcome, RunOptions, Status};

use self::debug_info::origin::{Marks, Origin, find_origin};
use self::stages::Pipeline;
use crate::ir;
use crate::source::{Declarations, Diagnostic, Diagnostics, Encoding, Listing, Severity, Source};

/// Compiles, assembles or loads a file, whichever it needs. `name` is used in messages and to tell the kind of file.
///
/// Nothing is read or written, and no input can make this panic: whatever is wrong is in [`Build::diagnostics`].
pub fn build(name: &str, bytes: impl AsRef<[u8]>, options: &BuildOptions) -> Build {
    let bytes = bytes.as_ref();
    let mut diagnostics = Diagnostics::default();
    let no_text = || Source::from_text(name.to_owned(), String::new(), Encoding::default());
    let object_kind = Kind::of_object(bytes);
    let source = match options.kind.or(object_kind) {
        Some(kind) if kind.is_object() => no_text(),
        _ => Source::new(name, bytes)
            .map_err(|error| diagnostics.report(error))
            .unwrap_or_else(|()| no_text()),
    };
    let kind = options
        .kind
        .or(object_kind)
        .unwrap_or_else(|| Kind::of_text(&source));
    let mut pipeline = Pipeline::new(kind, source, options, diagnostics);
    let program = pipeline.run(bytes);
    pipeline.finish(program)
}

/// Compiles IR from a front end of your own. `source` is the text that its spans point into.
pub fn build_ir(program: ir::Program, source: Source, options: &BuildOptions) -> Build {
    let mut pipeline = Pipeline::new(Kind::Lance, source, options, Diagnostics::default());
    let program = pipeline
        .trust("the IR", ir::verify(&program))
        .and_then(|()| pipeline.compile(program));
    pipeline.finish(program)
}

/// What came of [`build`].
#[derive(Debug)]
pub struct Build {
    kind: Kind,
    source: Arc<Source>,
    diagnostics: Vec<Diagnostic>,
    listings: Vec<(Stage, Arc<Listing>)>,
    declarations: Arc<Declarations>,
    program: Option<Program>,
}

impl Build {
    /// The text that the diagnostics are about. That of an object file is empty.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The errors and warnings, in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the file was refused.
    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub(crate) fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// The printed form of a stage, if the options asked for it and the build passed through it.
    pub fn listing(&self, stage: Stage) -> Option<&Listing> {
        self.listings
            .iter()
            .find(|(kept, _)| *kept == stage)
            .map(|(_, listing)| &**listing)
    }

    /// The result, unless there were errors or the options stopped the build early.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    #[cfg_attr(not(feature = "editor"), allow(dead_code))]
    pub(crate) fn declarations(&self) -> &Declarations {
        &self.declarations
    }

    /// Links assembly to the source that a compiler made it from. Gives whether any of its lines says where it came from.
    pub(crate) fn set_origin(&mut self, source: Source) -> bool {
        let marks = Marks::read(&self.source, self.kind);
        let Some(program) = self.program.as_mut().filter(|_| !marks.is_empty()) else {
            return false;
        };
        program.origin = Some(Arc::new(Origin::new(source, marks)));
        true
    }

    /// Looks for that source where the assembly says, and beside it. `read` gives the contents of a file, if there is one.
    pub(crate) fn find_origin(&mut self, read: impl Fn(&Path) -> Option<Vec<u8>>) {
        if let Some(source) = find_origin(self.kind, &self.source, read) {
            self.set_origin(source);
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }
}
