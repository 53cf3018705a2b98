//! Every stage of a build, in order. This is the place to start reading.
//!
//! ```text
//!  source ─ parse ─ lower ─ optimise ─ expand ─ select ─ allocate ─ print ─ assemble ─ program
//!         └ front_end ────┘└ back_end ───────────────────────────────────┘
//! ```
//!
//! `run` calls `front_end` and then `compile`, which calls `back_end` and then the assembler.
//!
//! After each stage, `self.watcher` is shown the result. It makes the listings for `--emit`, checks
//! the compiler's own work, and takes notes for the debugger. It does none of the compiling, so
//! pass over those lines at a first reading. A `?` ends the build, for a reason that [`Stop`]
//! gives.
//!
//! A stage that finds an error reports it and goes on, so that the user sees many at once. The
//! build ends at the next `stop_at_errors`.

use super::watcher::{Selected, Watcher};
use super::{BuildOptions, Form};
use crate::codegen::assembly::Printer;
use crate::codegen::select::Backend;
use crate::codegen::{allocate, expand, select};
use crate::ir::analysis::Liveness;
use crate::ir::{self, Pass};
use crate::lang::description::{Description as Language, Lowered, Machines};
use crate::lang::{self, lance};
use crate::machine::description::Assembled;
use crate::machine::rv32::Rv32Dialect;
use crate::machine::{LineTable, Target};
use crate::source::{Diagnostic, Diagnostics, Listing, Severity, Source};

/// Why a build ends without a program.
pub enum Stop {
    /// The file is wrong, and the diagnostics say how.
    Refused,
    /// The options ask for nothing after the stage that has just been listed.
    FarEnough,
    /// The compiler has caught itself in a mistake, which this describes.
    OwnMistake(String),
}

/// A build in progress.
pub struct Pipeline<'a> {
    pub source: &'a Source,
    pub options: &'a BuildOptions,
    pub diagnostics: Diagnostics,
    pub watcher: Watcher<'a>,
}

impl<'a> Pipeline<'a> {
    /// Source goes through every stage, assembly only through the last, and an object file is
    /// just loaded.
    pub fn run(&mut self, form: Form, bytes: &[u8]) -> Result<Assembled, Stop> {
        // The file may have failed already, when its bytes were decoded as text.
        self.stop_at_errors()?;
        match form {
            // A tree is walked by recursion, so a deep one needs a large stack.
            Form::Source(language) => lang::with_room_to_nest(self.source.text(), || {
                let lowered = self.front_end(language)?;
                self.compile(language, lowered)
            }),
            Form::Assembly(target) => self.assemble(target),
            Form::Object(target) => self.load(target, bytes),
        }
    }

    /// From text to IR.
    fn front_end(&mut self, language: &Language) -> Result<Lowered, Stop> {
        self.check_target(language);
        self.watcher.tokens(language, &mut self.diagnostics)?;

        // `parse` is a field that points to a function. Rust needs the brackets to call one.
        let parsed = (language.parse)(self.source, self.options.dialect, &mut self.diagnostics);
        let tree = parsed.ok_or(Stop::Refused)?;
        self.watcher.parsed(&*tree)?;

        Ok(tree.lower(self.source, self.options.dialect, &mut self.diagnostics))
    }

    /// From what a front end has made to a program.
    pub fn compile(&mut self, language: &Language, lowered: Lowered) -> Result<Assembled, Stop> {
        let target = self.target_for(language);
        let assembly = match lowered {
            Lowered::Ir(program) => self.back_end(*program, language, target)?,
            // The IR cannot express uPascal, so that language makes its own assembly.
            Lowered::Checked(program) => {
                self.watcher.declared(&*program);
                self.stop_at_errors()?;
                self.watcher.checked(&*program)?;
                program.assembly(self.source, self.options.level > 0)
            }
        };
        self.watcher.printed(&assembly)?;
        self.assemble_generated(target, &assembly)
    }

    /// From IR to assembly text.
    fn back_end(
        &mut self,
        mut program: ir::Program,
        language: &Language,
        target: Target,
    ) -> Result<Listing, Stop> {
        let backend = target.backend(self.options.dialect.mace_version());
        self.watcher.lowered(&program);
        self.check_abilities(&program, backend);
        self.stop_at_errors()?;

        // 1. Optimise, a pass at a time.
        let passes = self.passes_for(target);
        let is_optimised = !passes.is_empty();
        self.watcher.before_passes(&mut program, is_optimised)?;
        self.optimise(&mut program, passes, backend)?;

        // 2. Rewrite the operators that the machine lacks, and then choose its instructions. The
        // first is needed at every level, and does no harm if it has been one of the passes.
        expand::expand(&mut program, backend);
        let code = select::select(&program, backend, is_optimised);
        let selected = Selected {
            program: &program,
            code: &code,
            backend,
        };
        self.watcher.selected(selected)?;

        // 3. Find out where each virtual register is live, and give it a place.
        let mut liveness = Liveness::of(&code);
        // A debugger, for one, wants to see a variable even after its last use.
        let keeps_variables =
            !is_optimised && (language.keeps_variables || self.options.keeps_variables);
        if keeps_variables {
            allocate::keep_variables_alive(&mut liveness, &code, &program);
        }
        self.watcher.analysed(selected, &liveness)?;
        let allocation = allocate::allocate(&code, &liveness, &program, backend);
        self.watcher
            .allocated(selected, &liveness, &allocation, keeps_variables)?;

        // 4. Put those places into the code. `finish` then mends what has ended up out of reach,
        // such as the target of a short branch.
        let mut rewritten = allocate::rewrite(code, &allocation, &liveness, &program, backend);
        self.watcher.rewritten(&rewritten)?;
        // These are large, so they are freed here and not at the end of the function.
        drop(liveness);
        drop(allocation);
        backend.finish(&mut rewritten.code);

        // 5. Print it, if the machine has room.
        let printer = Printer::new(&rewritten.code, &program, backend.syntax());
        self.watcher.finished(&printer);
        if let Some(error) = backend.shortage(&printer, self.options.memory) {
            self.diagnostics.report(error);
        }
        self.stop_at_errors()?;
        Ok(printer.assembly(self.source))
    }

    fn optimise(
        &mut self,
        program: &mut ir::Program,
        passes: &[Pass],
        backend: &dyn Backend,
    ) -> Result<(), Stop> {
        // One pass is the back end's `expand`. The optimiser cannot name that, so it is handed in.
        let expand_pass = |program: &mut ir::Program| expand::expand(program, backend);
        for &pass in passes {
            pass.run(program, backend, expand_pass);
            self.watcher.after_pass(pass, program)?;
        }
        self.watcher.optimised(program)
    }

    /// From assembly that the user wrote to a program.
    fn assemble(&mut self, target: Target) -> Result<Assembled, Stop> {
        let settings = self.options.machine_settings();
        let assembled =
            (target.description().assemble)(self.source, &settings, &mut self.diagnostics);
        self.stop_at_errors()?;
        Ok(assembled)
    }

    /// The compiler's assembly goes through the same assembler, as text. Each of its lines knows
    /// where in the source it came from, and that is the place that a message must show.
    fn assemble_generated(
        &mut self,
        target: Target,
        assembly: &Listing,
    ) -> Result<Assembled, Stop> {
        let text = assembly.to_source(self.source);
        let mut settings = self.options.machine_settings();
        settings.rv32_dialect = Some(Rv32Dialect::Acse);
        settings.explains_dialects = false;
        let mut findings = Diagnostics::default();
        let mut assembled = (target.description().assemble)(&text, &settings, &mut findings);
        self.watcher.assembled(assembly, &text, &assembled.lines);

        let in_source = |span| assembly.origin(text.line_number(span));
        assembled.lines.translate(in_source);
        for finding in findings.into_sorted() {
            // A warning is advice for whoever wrote the assembly, and the user did not write this.
            if finding.severity() == Severity::Error {
                let span = in_source(finding.span()).unwrap_or_default();
                self.diagnostics.report(finding.moved_to(span));
            }
        }
        self.stop_at_errors()?;
        Ok(assembled)
    }

    /// From an object file to a program.
    fn load(&mut self, target: Target, bytes: &[u8]) -> Result<Assembled, Stop> {
        let format = target.description().object_format.as_ref();
        let format = format.expect("only a machine with object files has a kind for them");
        match (format.read)(bytes, &self.options.machine_settings()) {
            Ok(image) => Ok(Assembled {
                image,
                lines: LineTable::default(),
            }),
            Err(error) => {
                self.diagnostics.report(error);
                Err(Stop::Refused)
            }
        }
    }

    /// The machine that was asked for, or else the language's own.
    fn target_for(&self, language: &Language) -> Target {
        let own = (language.own_target)(self.options.dialect);
        self.options.target.unwrap_or(own)
    }

    fn check_target(&mut self, language: &Language) {
        let own = (language.own_target)(self.options.dialect);
        let wanted = self.target_for(language);
        if language.machines == Machines::OnlyOwn && wanted != own {
            let message = format!(
                "{} is compiled only for {own}, not for {wanted}",
                language.name
            );
            self.diagnostics.report(Diagnostic::about_file(message));
        }
    }

    /// Reports the first instruction that the machine cannot do in any way.
    fn check_abilities(&mut self, program: &ir::Program, backend: &dyn Backend) {
        for instruction in program.instructions() {
            if let Some(reason) = backend.refusal(instruction.action, program) {
                self.diagnostics
                    .report(Diagnostic::error(instruction.span, reason));
                return;
            }
        }
    }

    /// The passes take division, shifts and comparisons to be signed. On the machine of ACSE 1.1
    /// they are not, so there the passes would change results.
    fn passes_for(&mut self, target: Target) -> &'a [Pass] {
        let passes = self.options.chosen_passes();
        let is_for_1_1 = target == Target::Mace && self.options.dialect == lance::Dialect::Acse1_1;
        if passes.is_empty() || !is_for_1_1 {
            return passes;
        }
        let warning = Diagnostic::warning_about_file("code for ACSE 1.1 is not optimised")
            .with_note("the optimiser counts on the signed arithmetic of ACSE 1.2");
        self.diagnostics.report(warning);
        &[]
    }

    fn stop_at_errors(&self) -> Result<(), Stop> {
        if self.diagnostics.has_errors() {
            Err(Stop::Refused)
        } else {
            Ok(())
        }
    }
}
