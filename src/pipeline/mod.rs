//! From a file to a program that can run, and from a run to its outcome. `stages` has every stage
//! of a build, in order.

pub(crate) mod debug_info;
mod endless;
mod failure;
mod gather;
mod kind;
mod options;
mod program;
mod recognise;
mod run;
mod stages;
mod watcher;

use std::path::Path;
use std::sync::{Arc, OnceLock};

pub use failure::Failure;
pub(crate) use failure::Replay;
pub(crate) use gather::ReadIncluded;
pub(crate) use gather::{Includes, Reach};
pub(crate) use kind::Form;
pub use kind::Kind;
pub use options::{BuildOptions, Stage};
pub use program::Program;
pub(crate) use program::Subscript;
pub use run::{Outcome, RunOptions, Status};

use self::debug_info::origin::{Marks, Origin, find_origin};
use self::stages::{Pipeline, Stop};
use self::watcher::Watcher;
use crate::ir;
use crate::lang::description::Lowered;
use crate::lang::lance;
use crate::machine::description::Assembled;
use crate::source::{Diagnostic, Diagnostics, Encoding, Listing, Severity, Source};

/// Compiles, assembles or loads a file, whichever it needs. `name` is used in messages, and to tell
/// the kind of file.
///
/// Nothing is read or written, and no input can make this panic: whatever is wrong is in
/// [`Build::diagnostics`].
pub fn build(name: &str, bytes: impl AsRef<[u8]>, options: &BuildOptions) -> Build {
    let bytes = bytes.as_ref();
    let known_kind = options.kind.or(Kind::of_object(bytes));
    let mut diagnostics = Diagnostics::default();
    let mut source = Source::from_text(name.to_owned(), String::new(), Encoding::default());
    if !known_kind.is_some_and(Kind::is_object) {
        match Source::new(name, bytes) {
            Ok(decoded) => source = decoded,
            Err(error) => diagnostics.report(error),
        }
    }
    let kind = known_kind.unwrap_or_else(|| Kind::of_text(&source));
    gather::gather(&mut source, kind, options, &mut diagnostics);
    Build::by(kind, source, options, diagnostics, |pipeline| {
        pipeline.run(kind.form(), bytes)
    })
}

/// Compiles IR from a front end of your own. `source` is the text that its spans point into.
pub fn build_ir(program: ir::Program, source: Source, options: &BuildOptions) -> Build {
    Build::by(
        Kind::Lance,
        source,
        options,
        Diagnostics::default(),
        |pipeline| {
            watcher::trust("the IR", ir::verify(&program))?;
            pipeline.compile(&lance::DESCRIPTION, Lowered::Ir(Box::new(program)))
        },
    )
}

/// What came of [`build`].
#[derive(Debug)]
pub struct Build {
    kind: Kind,
    source: Arc<Source>,
    diagnostics: Vec<Diagnostic>,
    listings: Vec<(Stage, Listing)>,
    declarations: Arc<crate::source::Declarations>,
    program: Option<Program>,
}

impl Build {
    /// Sets a pipeline up, has `stages` run it, and gathers what it leaves.
    fn by(
        kind: Kind,
        source: Source,
        options: &BuildOptions,
        diagnostics: Diagnostics,
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<Assembled, Stop>,
    ) -> Self {
        let source = Arc::new(source);
        let watcher = Watcher::new(&source, options);
        let mut pipeline = Pipeline {
            source: &source,
            options,
            diagnostics,
            watcher,
        };
        let result = stages(&mut pipeline);

        let mut diagnostics = pipeline.diagnostics;
        let notes = pipeline.watcher.notes;
        let mut program = None;
        match result {
            Ok(Assembled { image, lines }) => {
                program = Some(Program {
                    source: Arc::clone(&source),
                    image,
                    lines,
                    kind,
                    settings: options.machine_settings(),
                    is_optimised: notes.is_optimised,
                    declarations: Arc::clone(&notes.declarations),
                    subscripts: notes.subscripts,
                    whereabouts: notes.whereabouts.map(Arc::new),
                    origin: None,
                    data: OnceLock::new(),
                });
            }
            Err(Stop::OwnMistake(message)) => {
                let note = "this is a fault in the compiler, not in your program";
                diagnostics.report(Diagnostic::about_file(message).with_note(note));
            }
            Err(Stop::Refused | Stop::FarEnough) => {}
        }
        Self {
            kind,
            source,
            diagnostics: diagnostics.into_sorted(),
            listings: notes.listings,
            declarations: notes.declarations,
            program,
        }
    }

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
        let (_, listing) = self.listings.iter().find(|(kept, _)| *kept == stage)?;
        Some(listing)
    }

    /// The result, unless there were errors or the options stopped the build early.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    pub(crate) fn declarations(&self) -> &crate::source::Declarations {
        &self.declarations
    }

    /// Links assembly to the source that a compiler made it from. Gives whether any of its lines
    /// says where it came from.
    pub(crate) fn set_origin(&mut self, source: Source) -> bool {
        let marks = Marks::read(&self.source, self.kind);
        match &mut self.program {
            Some(program) if !marks.is_empty() => {
                program.origin = Some(Arc::new(Origin::new(source, marks)));
                true
            }
            _ => false,
        }
    }

    /// Looks for that source where the assembly says, and beside it. `read` gives the contents of a
    /// file, if there is one.
    pub(crate) fn find_origin(&mut self, read: impl Fn(&Path) -> Option<Vec<u8>>) {
        if let Some(source) = find_origin(self.kind, &self.source, read) {
            self.set_origin(source);
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }
}
