//! Every stage of a build, in order. This is the place to start reading.

use std::cell::LazyCell;
use std::sync::Arc;

use serde::Serialize;

use super::{Build, BuildOptions, Image, Kind, Program, Stage, Subscript};
use crate::codegen::assembly::Printer;
use crate::codegen::select::Backend;
use crate::codegen::whereabouts::Whereabouts;
use crate::codegen::{Target, allocate, dumps, expand, graph, select};
use crate::ir::analysis::Liveness;
use crate::ir::{self, Pass};
use crate::lang::scanner::{self, Vocabulary};
use crate::lang::{self, Recovered, lance, outline, upascal, while_lang};
use crate::machine::{LineTable, mace, rv32};
use crate::source::{Declarations, Diagnostic, Diagnostics, Listing, Severity, Source, Span};

/// A build in progress. Its methods give `None` when it is to go no further.
pub struct Pipeline<'a> {
    kind: Kind,
    source: Arc<Source>,
    options: &'a BuildOptions,
    diagnostics: Diagnostics,
    listings: Vec<(Stage, Arc<Listing>)>,
    declarations: Arc<Declarations>,
    /// The array of each subscript that the code shows, in order.
    subscripts: Vec<Subscript>,
    /// The place of each of those among the instructions that are printed.
    subscript_numbers: Vec<usize>,
    whereabouts: Option<Whereabouts>,
}

impl<'a> Pipeline<'a> {
    pub fn run(&mut self, bytes: &[u8]) -> Option<Program> {
        self.stop_at_errors()?;
        let (source, dialect) = (Arc::clone(&self.source), self.options.dialect);
        match self.kind {
            Kind::Lance => {
                let program = lang::with_room_to_nest(source.text(), || {
                    let tree = self.parse::<lance::Token, _>(|source, errors| {
                        lance::parse(source, dialect, errors)
                    })?;
                    Some(lance::lower(&tree, &source, dialect, &mut self.diagnostics))
                })?;
                self.compile(program)
            }
            Kind::While => {
                let program = lang::with_room_to_nest(source.text(), || {
                    let tree = self.parse::<while_lang::Token, _>(while_lang::parse)?;
                    Some(while_lang::lower(&tree, &source, &mut self.diagnostics))
                })?;
                self.compile(program)
            }
            Kind::Upascal => {
                let assembly =
                    lang::with_room_to_nest(source.text(), || self.compile_upascal(&source))?;
                self.assemble_generated(Target::UMachine, assembly)
            }
            Kind::Mace => self.assemble(Target::Mace, None),
            Kind::Rv32 => self.assemble(Target::Rv32, None),
            Kind::Jouette => self.assemble(Target::Jouette, None),
            Kind::Ucode => self.assemble(Target::UMachine, None),
            Kind::MaceObject => self.load(
                mace::object::read(bytes).map(|words| Image::Mace(words, dialect.mace_version())),
            ),
            Kind::Elf => {
                self.load(rv32::object::read(bytes).map(|image| Image::Rv32(image.into())))
            }
        }
    }

    fn load(&mut self, image: Result<Image, Diagnostic>) -> Option<Program> {
        let image = image.map_err(|error| self.diagnostics.report(error)).ok()?;
        Some(self.program(image, LineTable::default()))
    }

    fn parse<Token: Vocabulary, Tree: Serialize>(
        &mut self,
        parse: impl FnOnce(&Source, &mut Diagnostics) -> Option<Recovered<Tree>>,
    ) -> Option<Recovered<Tree>> {
        let source = Arc::clone(&self.source);
        self.show(Stage::Tokens, |diagnostics| {
            scanner::print_tokens::<Token>(&source, diagnostics)
        })?;
        let parsed = parse(&source, &mut self.diagnostics)?;
        self.show(Stage::Ast, |_| outline::print(&parsed.tree, &source))
            .and(Some(parsed))
    }

    fn compile_upascal(&mut self, source: &Source) -> Option<Listing> {
        if let Some(other) = self
            .options
            .target
            .filter(|&target| target != Target::UMachine)
        {
            self.diagnostics.report(Diagnostic::about_file(format!(
                "uPascal is compiled only for the uMachine, not for {other}"
            )));
        }
        let tree = self.parse::<upascal::Token, _>(upascal::parse)?;
        let program = upascal::check(&tree, source, &mut self.diagnostics);
        // Any fault may have to name a variable.
        self.declarations = Arc::new(program.declarations(source));
        self.stop_at_errors()?;
        self.show(Stage::Symbols, |_| program.symbols(source))?;
        Some(upascal::lower(&program, source, self.options.level > 0))
    }

    /// The back end, from IR to a program.
    pub fn compile(&mut self, mut program: ir::Program) -> Option<Program> {
        let target = self
            .options
            .target
            .or(self.kind.own_target(self.options.dialect))?;
        let (source, backend) = (
            Arc::clone(&self.source),
            target.backend(self.options.dialect.mace_version()),
        );
        self.describe(|| program.symbols.declarations(|_| None));
        let refusal = |each: &ir::Instruction| {
            Some(Diagnostic::error(
                each.span,
                backend.refusal(each.action, &program)?,
            ))
        };
        self.diagnostics
            .extend(program.instructions().find_map(refusal));
        self.stop_at_errors()?;
        if self.options.shows_subscripts {
            program.show_subscripts();
        }
        let passes = self.passes_for(target);
        let lowered = (self.options.keeps_variables && !passes.is_empty()).then(|| program.clone());
        program.before_coalescing = lowered.is_some().then(Vec::new);
        self.optimise(&mut program, passes, backend)?;
        self.show(Stage::Ir, |_| ir::printer::print(&program))?;

        expand::expand(&mut program, backend);
        let code = select::select(&program, backend, !passes.is_empty());
        let printer = LazyCell::new(|| Printer::new(&code, &program, backend.syntax()));
        self.show(Stage::Symbols, |_| {
            dumps::symbols(&program, &printer, &source)
        })?;
        self.show(Stage::Vasm, |_| printer.assembly(&source))?;
        self.show(Stage::Cfg, |_| graph::graphviz(&printer))?;

        let mut liveness = Liveness::of(&code);
        // Bristol's course runs While with backward jumps turned off, which takes it along ways that liveness cannot know.
        let keeps_variables =
            passes.is_empty() && (self.options.keeps_variables || self.kind == Kind::While);
        if keeps_variables {
            allocate::keep_variables_alive(&mut liveness, &code, &program);
        }
        self.show(Stage::Liveness, |_| dumps::liveness(&liveness, &printer))?;
        let allocation = allocate::allocate(&code, &liveness, &program, backend);
        self.show(Stage::Regalloc, |_| {
            dumps::allocation(
                &allocate::intervals(&code, &liveness),
                &allocation,
                &program,
                &printer,
            )
        })?;
        self.describe(|| {
            dumps::declarations(
                keeps_variables.then_some(&allocation),
                &backend.addressing(),
                &printer,
            )
        });
        self.whereabouts = lowered.map(|lowered| Whereabouts::new(lowered, &printer, &allocation));
        self.subscripts = program
            .instructions()
            .filter_map(|each| Subscript::shown_by(each.action, &program))
            .collect();
        let original = self.options.verify.then(|| code.clone());
        let mut rewritten = allocate::rewrite(code, &allocation, &liveness, &program, backend);
        if let Some(original) = original {
            self.trust(
                "the register allocation",
                allocate::check(&original, &rewritten),
            )?;
        }
        drop((liveness, allocation));
        backend.finish(&mut rewritten.code);

        let printer = Printer::new(&rewritten.code, &program, backend.syntax());
        if let Some(whereabouts) = &mut self.whereabouts {
            whereabouts.follow_rewriting(&rewritten.code);
        }
        if !self.subscripts.is_empty() {
            self.subscript_numbers = printer.subscripts();
        }
        self.diagnostics
            .extend(backend.shortage(&printer, self.options.memory));
        self.stop_at_errors()?;
        self.assemble_generated(target, printer.assembly(&source))
    }

    /// The passes take division, shifts and comparisons to be signed, so on ACSE 1.1's machine they would change results.
    fn passes_for(&mut self, target: Target) -> &'a [Pass] {
        let passes = self.options.chosen_passes();
        let is_for_1_1 = target == Target::Mace && self.options.dialect == lance::Dialect::Acse1_1;
        if passes.is_empty() || !is_for_1_1 {
            return passes;
        }
        let warning = Diagnostic::warning_about_file("code for ACSE 1.1 is not optimised");
        self.diagnostics
            .report(warning.with_note("the optimiser counts on the signed arithmetic of ACSE 1.2"));
        &[]
    }

    fn assemble_generated(&mut self, target: Target, assembly: Listing) -> Option<Program> {
        let assembly = Arc::new(assembly);
        self.show(Stage::Asm, |_| Arc::clone(&assembly))?;
        self.assemble(target, Some(assembly))
    }

    fn optimise(
        &mut self,
        program: &mut ir::Program,
        passes: &[Pass],
        backend: &dyn Backend,
    ) -> Option<()> {
        let mut steps = Vec::new();
        for pass in [None].into_iter().chain(passes.iter().map(Some)) {
            pass.into_iter().for_each(|pass| {
                pass.run(program, backend, |program| expand::expand(program, backend))
            });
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
        let generated_text = generated
            .as_ref()
            .map(|listing| listing.to_source(&self.source));
        let source = Arc::clone(&self.source);
        let text = generated_text.as_ref().unwrap_or(&source);
        let (image, mut lines) = Image::assemble(target, text, self.options, &mut findings);
        let origin = |span: Span| {
            generated
                .as_ref()
                .map_or(Some(span), |listing| listing.origin(text.line_number(span)))
        };
        if let Some(listing) = &generated {
            self.note_addresses(listing, text, &lines);
        }
        lines.translate(origin);
        // A warning is advice for whoever wrote the assembly, and the user did not write this.
        let is_wanted =
            |finding: &Diagnostic| generated.is_none() || finding.severity() == Severity::Error;
        for finding in findings.into_sorted().into_iter().filter(is_wanted) {
            let span = origin(finding.span()).unwrap_or_default();
            self.diagnostics.report(if generated.is_some() {
                finding.moved_to(span)
            } else {
                finding
            });
        }
        self.stop_at_errors()?;
        Some(self.program(image, lines))
    }

    /// Tells the subscripts and the whereabouts where their instructions have been put.
    fn note_addresses(&mut self, listing: &Listing, text: &Source, lines: &LineTable) {
        if self.subscripts.is_empty() && self.whereabouts.is_none() {
            return;
        }
        let mut addresses = vec![0..0; listing.marked.len()];
        for (own, span) in lines.instructions() {
            if let Ok(number) = listing
                .marked
                .binary_search(&text.line_number(span.unwrap_or_default()))
            {
                let start = if addresses[number].is_empty() {
                    own.start
                } else {
                    addresses[number].start
                };
                addresses[number] = start..own.end;
            }
        }
        // A local label is printed like an instruction, but takes no room.
        for number in 1..addresses.len() {
            if addresses[number].is_empty() {
                addresses[number] = addresses[number - 1].end..addresses[number - 1].end;
            }
        }
        for (subscript, &number) in self.subscripts.iter_mut().zip(&self.subscript_numbers) {
            subscript.addresses = addresses[number].clone();
        }
        if let Some(whereabouts) = &mut self.whereabouts {
            whereabouts.set_addresses(addresses);
        }
    }

    pub fn new(
        kind: Kind,
        source: Source,
        options: &'a BuildOptions,
        diagnostics: Diagnostics,
    ) -> Self {
        Self {
            kind,
            source: Arc::new(source),
            options,
            diagnostics,
            listings: Vec::new(),
            declarations: Arc::default(),
            subscripts: Vec::new(),
            subscript_numbers: Vec::new(),
            whereabouts: None,
        }
    }

    pub fn finish(self, program: Option<Program>) -> Build {
        let Self {
            kind,
            source,
            diagnostics,
            listings,
            declarations,
            ..
        } = self;
        Build {
            kind,
            source,
            diagnostics: diagnostics.into_sorted(),
            listings,
            declarations,
            program,
        }
    }

    fn program(&mut self, image: Image, lines: LineTable) -> Program {
        let is_optimised = matches!(self.kind, Kind::Lance | Kind::While)
            && !self.options.chosen_passes().is_empty()
            && !matches!(image, Image::Mace(_, mace::Version::Acse1_1));
        Program {
            source: Arc::clone(&self.source),
            image,
            lines,
            kind: self.kind,
            is_optimised,
            declarations: Arc::clone(&self.declarations),
            subscripts: self.subscripts.clone(),
            memory: self.options.memory,
            whereabouts: self.whereabouts.take().map(Arc::new),
            origin: None,
            data: Default::default(),
        }
    }

    fn describe(&mut self, declarations: impl FnOnce() -> Declarations) {
        if self.options.describes_names {
            self.declarations = declarations().into();
        }
    }

    /// Prints a stage if that was asked for.
    fn show<L: Into<Arc<Listing>>>(
        &mut self,
        stage: Stage,
        print: impl FnOnce(&mut Diagnostics) -> L,
    ) -> Option<()> {
        if self.options.shown.contains(&stage) {
            self.listings
                .push((stage, print(&mut self.diagnostics).into()));
        }
        (self.options.last != Some(stage)).then_some(())
    }

    fn stop_at_errors(&self) -> Option<()> {
        (!self.diagnostics.has_errors()).then_some(())
    }

    /// Turns a failed self-check into an error, so that wrong code is never handed out.
    pub fn trust(&mut self, what: &str, verdict: Result<(), String>) -> Option<()> {
        if let Err(problem) = verdict {
            let error = Diagnostic::about_file(format!("the compiler got {what} wrong: {problem}"));
            self.diagnostics
                .report(error.with_note("this is a fault in the compiler, not in your program"));
        }
        self.stop_at_errors()
    }
}
