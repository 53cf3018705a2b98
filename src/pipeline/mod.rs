//! From a file to a program that can run: every stage, in order.

mod kind;
mod options;
mod program;
mod run;

use std::cell::LazyCell;
use std::sync::Arc;

pub use kind::Kind;
pub use options::{BuildOptions, Stage};
pub(crate) use program::Image;
pub use program::Program;
pub use run::{Failure, Outcome, RunOptions, Status};

use crate::codegen::assembly::Printer;
use crate::codegen::select::Backend;
use crate::codegen::{Target, allocate, dumps, expand, graph, select};
use crate::ir::analysis::Liveness;
use crate::ir::{self, Pass};
use crate::lang::lance::Dialect;
use crate::lang::{self, lance, outline, scanner};
use crate::machine::{LineTable, mace, rv32};
use crate::source::{Diagnostic, Diagnostics, Encoding, Listing, Severity, Source, Span};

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
        _ => Source::new(name, bytes).map_err(|error| diagnostics.report(error)).unwrap_or_else(|()| no_text()),
    };
    let kind = options.kind.or(object_kind).unwrap_or_else(|| Kind::of_text(&source));
    Pipeline::new(Arc::new(source), options, diagnostics).finish(kind, |pipeline| pipeline.run(kind, bytes))
}

/// Compiles IR from a front end of your own. `source` is the text that its spans point into.
pub fn build_ir(program: ir::Program, source: Source, options: &BuildOptions) -> Build {
    let target = options.target.unwrap_or(Target::Mace);
    let pipeline = Pipeline::new(Arc::new(source), options, Diagnostics::default());
    pipeline.finish(Kind::Lance, |pipeline| {
        pipeline.trust("the IR", ir::verify(&program))?;
        pipeline.compile(program, target)
    })
}

/// What came of [`build`].
#[derive(Debug)]
pub struct Build {
    kind: Kind,
    source: Arc<Source>,
    diagnostics: Vec<Diagnostic>,
    listings: Vec<(Stage, Arc<Listing>)>,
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
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// The printed form of a stage, if the options asked for it and the build passed through it.
    pub fn listing(&self, stage: Stage) -> Option<&Listing> {
        self.listings.iter().find(|(kept, _)| *kept == stage).map(|(_, listing)| &**listing)
    }

    /// The result, unless there were errors or the options stopped the build early.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }
}

/// A build in progress. Its methods give `None` when it is to go no further.
struct Pipeline<'a> {
    source: Arc<Source>,
    options: &'a BuildOptions,
    diagnostics: Diagnostics,
    listings: Vec<(Stage, Arc<Listing>)>,
}

impl<'a> Pipeline<'a> {
    fn run(&mut self, kind: Kind, bytes: &[u8]) -> Option<Program> {
        self.stop_at_errors()?;
        let source = Arc::clone(&self.source);
        match kind {
            Kind::Lance => {
                let program = lang::with_room_to_nest(source.text(), || self.read_lance(&source))?;
                let own_machine = if self.options.dialect == Dialect::Acse2 { Target::Rv32 } else { Target::Mace };
                self.compile(program, self.options.target.unwrap_or(own_machine))
            }
            Kind::Mace => self.assemble(Target::Mace, None),
            Kind::Rv32 => self.assemble(Target::Rv32, None),
            Kind::Jouette => self.assemble(Target::Jouette, None),
            Kind::Ucode => self.assemble(Target::UMachine, None),
            Kind::MaceObject => self.load(mace::object::read(bytes).map(Image::Mace)),
            Kind::Elf => self.load(rv32::object::read(bytes).map(|image| Image::Rv32(image.into()))),
        }
    }

    fn load(&mut self, image: Result<Image, Diagnostic>) -> Option<Program> {
        let image = image.map_err(|error| self.diagnostics.report(error)).ok()?;
        Some(self.program(image, LineTable::default(), None))
    }

    fn read_lance(&mut self, source: &Source) -> Option<ir::Program> {
        self.show(Stage::Tokens, |diagnostics| scanner::print_tokens::<lance::Token>(source, diagnostics))?;
        let tree = lance::parse(source, self.options.dialect, &mut self.diagnostics)?;
        self.show(Stage::Ast, |_| outline::print(&tree.tree, source))?;
        let program = lance::lower(&tree, source, self.options.dialect, &mut self.diagnostics);
        self.stop_at_errors().and(Some(program))
    }

    /// The back end, from IR to a program.
    fn compile(&mut self, mut program: ir::Program, target: Target) -> Option<Program> {
        let (source, backend) = (Arc::clone(&self.source), target.backend());
        let refusal =
            |each: &ir::Instruction| Some(Diagnostic::error(each.span, backend.refusal(each.action, &program)?));
        self.diagnostics.extend(program.instructions().find_map(refusal));
        self.stop_at_errors()?;
        let passes = self.options.passes.as_deref().unwrap_or(Pass::of_level(self.options.level));
        self.optimise(&mut program, passes, backend)?;
        self.show(Stage::Ir, |_| ir::printer::print(&program))?;

        expand::expand(&mut program, backend);
        let code = select::select(&program, backend, !passes.is_empty());
        let printer = LazyCell::new(|| Printer::new(&code, &program, backend.syntax()));
        self.show(Stage::Symbols, |_| dumps::symbols(&program, &printer, &source))?;
        self.show(Stage::Vasm, |_| printer.assembly(&source))?;
        self.show(Stage::Cfg, |_| graph::graphviz(&printer))?;

        let liveness = Liveness::of(&code);
        self.show(Stage::Liveness, |_| dumps::liveness(&liveness, &printer))?;
        let allocation = allocate::allocate(&code, &liveness, &program, backend);
        self.show(Stage::Regalloc, |_| {
            dumps::allocation(&allocate::intervals(&code, &liveness), &allocation, &program, &printer)
        })?;
        let original = self.options.verify.then(|| code.clone());
        let mut rewritten = allocate::rewrite(code, &allocation, &liveness, &program, backend);
        if let Some(original) = original {
            self.trust("the register allocation", allocate::check(&original, &rewritten))?;
        }
        drop((liveness, allocation));
        backend.finish(&mut rewritten.code);

        let printer = Printer::new(&rewritten.code, &program, backend.syntax());
        self.diagnostics.extend(backend.shortage(&printer, self.options.memory));
        self.stop_at_errors()?;
        let assembly = Arc::new(printer.assembly(&source));
        self.show(Stage::Asm, |_| Arc::clone(&assembly))?;
        self.assemble(target, Some(assembly))
    }

    fn optimise(&mut self, program: &mut ir::Program, passes: &[Pass], backend: &dyn Backend) -> Option<()> {
        let mut steps = Vec::new();
        for pass in [None].into_iter().chain(passes.iter().map(Some)) {
            pass.into_iter().for_each(|pass| pass.run(program, backend, |program| expand::expand(program, backend)));
            let name = pass.map_or("lowering".to_owned(), Pass::to_string);
            if self.options.verify {
                self.trust(&format!("the IR after {name}"), ir::verify(program))?;
            }
            if self.options.shown.contains(&Stage::Passes) {
                steps.push((name, ir::printer::print(program)));
            }
        }
        self.show(Stage::Passes, |_| ir::printer::print_steps(&steps))
    }

    /// Assembles what the compiler `generated`, or else the source itself.
    fn assemble(&mut self, target: Target, generated: Option<Arc<Listing>>) -> Option<Program> {
        let mut findings = Diagnostics::default();
        let generated_text = generated.as_ref().map(|listing| listing.to_source(&self.source));
        let text = generated_text.as_ref().unwrap_or(&self.source);
        let (image, mut lines) = Image::assemble(target, text, self.options.memory, &mut findings);
        let origin =
            |span: Span| generated.as_ref().map_or(Some(span), |listing| listing.origin(text.line_number(span)));
        lines.translate(origin);
        for finding in findings.into_sorted() {
            let span = origin(finding.span()).unwrap_or_default();
            self.diagnostics.report(if generated.is_some() { finding.moved_to(span) } else { finding });
        }
        self.stop_at_errors()?;
        Some(self.program(image, lines, generated))
    }

    fn new(source: Arc<Source>, options: &'a BuildOptions, diagnostics: Diagnostics) -> Self {
        Self { source, options, diagnostics, listings: Vec::new() }
    }

    fn finish(mut self, kind: Kind, stages: impl FnOnce(&mut Self) -> Option<Program>) -> Build {
        let program = stages(&mut self);
        Build {
            kind,
            source: self.source,
            diagnostics: self.diagnostics.into_sorted(),
            listings: self.listings,
            program,
        }
    }

    fn program(&self, image: Image, lines: LineTable, generated: Option<Arc<Listing>>) -> Program {
        Program {
            source: Arc::clone(&self.source),
            image,
            lines,
            is_compiled: generated.is_some(),
            memory: self.options.memory,
        }
    }

    /// Prints a stage if that was asked for.
    fn show<L: Into<Arc<Listing>>>(&mut self, stage: Stage, print: impl FnOnce(&mut Diagnostics) -> L) -> Option<()> {
        if self.options.shown.contains(&stage) {
            self.listings.push((stage, print(&mut self.diagnostics).into()));
        }
        (self.options.last != Some(stage)).then_some(())
    }

    fn stop_at_errors(&self) -> Option<()> {
        (!self.diagnostics.has_errors()).then_some(())
    }

    /// Turns a failed self-check into an error, so that wrong code is never handed out.
    fn trust(&mut self, what: &str, verdict: Result<(), String>) -> Option<()> {
        if let Err(problem) = verdict {
            let error = Diagnostic::about_file(format!("the compiler got {what} wrong: {problem}"));
            self.diagnostics.report(error.with_note("this is a fault in the compiler, not in your program"));
        }
        self.stop_at_errors()
    }
}
