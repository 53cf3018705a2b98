//! Says what a program must print, or that it has no one right result.
//!
//! A finding is worthless if a right compiler could do the same. So each run is watched for all
//! that the languages leave open: a variable that was never set, a counter after its loop, a
//! subscript outside its array.

mod on_ir;
mod on_stack;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::candidate::{Candidate, Task};
use super::case::Expected;
use super::generate::Language;
use super::key::accepted_by;
use super::runner::Runner;
use super::syntax::Syntax;
use crate::ir::{self, Operator};
use crate::lang::lance::Dialect;
use crate::lang::{self, lance, while_lang};
use crate::pipeline::{BuildOptions, Program, RunOptions, build};
use crate::source::{Diagnostic, Diagnostics, Source};

/// The room that programs get while they are being tried, so that one call of a compiler can cover
/// many probes.
pub const ROOMY_MEMORY: usize = 16_384;
/// No probe or generated program takes longer. Shrinking can make one that does, by spoiling a
/// loop.
pub const USUAL_MOST_STEPS: u64 = 400_000;

/// What a run met that matters to whether it is fair, or to why a compiler may fail it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hazards {
    /// A result did not fit in 32 bits, and wrapped.
    pub arithmetic_overflows: bool,
    /// Two numbers were compared whose difference does not fit, which a compiler that subtracts
    /// gets wrong.
    pub comparison_overflows: bool,
    /// Something was shifted by less than 0 or more than 31.
    pub shifts_far: bool,
    /// What it did that the language leaves open.
    pub undefined: Option<&'static str>,
}

impl Hazards {
    pub fn note(&mut self, operator: Operator, left: i32, right: i32) {
        use Operator::*;
        match operator {
            Add => self.arithmetic_overflows |= left.checked_add(right).is_none(),
            Subtract => self.arithmetic_overflows |= left.checked_sub(right).is_none(),
            Multiply => self.arithmetic_overflows |= left.checked_mul(right).is_none(),
            Compare(_) => {
                // A compiler may subtract either way round.
                self.comparison_overflows |=
                    left.checked_sub(right).is_none() || right.checked_sub(left).is_none();
            }
            Divide | DivideWithoutOverflow | DivideTotal | Remainder | RemainderTotal
                if left.checked_div(right).is_none() =>
            {
                self.undefined = Some("it divides by zero, or the least integer by -1");
            }
            ShiftLeft | ShiftLeftModulo | ShiftRight | ShiftRightModulo
                if !(0..32).contains(&right) =>
            {
                self.shifts_far = true;
            }
            ShiftLeft | ShiftLeftModulo => {
                self.arithmetic_overflows |= (left << right) >> right != left
            }
            _ => {}
        }
    }

    pub fn overflows(&self) -> bool {
        self.arithmetic_overflows || self.comparison_overflows || self.shifts_far
    }
}

/// The one right result of a run.
#[derive(Clone, Debug)]
pub struct Truth {
    pub output: Vec<u8>,
    pub steps: u64,
    pub hazards: Hazards,
    /// The place in the source that printed each piece of the output, with the offset at which that
    /// piece starts.
    pub printers: Vec<(usize, Range<usize>)>,
}

impl Truth {
    pub fn expected(&self) -> Expected {
        Expected {
            output: self.output.clone(),
            ..Expected::default()
        }
    }
}

#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub language: Language,
    pub dialect: Dialect,
    pub most_steps: u64,
    /// A compiler that is taken to be right about programs which Lancet cannot compile, such as an
    /// exam's.
    pub other: Option<&'a Candidate>,
}

/// A valid program, ready to be asked about any number of inputs.
pub struct Model {
    code: Code,
    /// Lancet folds constants as it compiles, so what they meet is not seen in a run.
    hazards_of_constants: Hazards,
    most_steps: u64,
}

enum Code {
    /// `is_zeroed` says whether variables start with a value.
    Ir {
        program: ir::Program,
        is_zeroed: bool,
    },
    Stack(Program),
    Foreign(Program),
}

impl Oracle<'_> {
    pub fn new(language: Language, dialect: Dialect) -> Self {
        // ACSE 1.1 differs in its machine, and not in its language.
        let dialect = if dialect.is_acse_1() {
            Dialect::Acse1
        } else {
            dialect
        };
        Self {
            language,
            dialect,
            most_steps: USUAL_MOST_STEPS,
            other: None,
        }
    }

    pub fn file_name(&self, stem: &str) -> String {
        format!("{stem}.{}", self.language.kind().extension())
    }

    pub fn parse<'t>(&self, text: &'t str) -> Option<Syntax<'t>> {
        Syntax::parse(text, self.language, self.dialect)
    }

    /// Whether Lancet's code for a valid program fits the course's machine. A right compiler may
    /// refuse one that does not.
    pub fn fits_its_machine(&self, text: &str) -> bool {
        let options = BuildOptions::default()
            .kind(self.language.kind())
            .dialect(self.dialect)
            .verify(false);
        build("", text, &options).program().is_some()
    }

    /// The first error in a program that every dialect must refuse.
    pub fn error_in(&self, text: &str) -> Option<String> {
        self.first_error(text, Dialect::default())?;
        self.first_error(text, self.dialect)
    }

    fn first_error(&self, text: &str, dialect: Dialect) -> Option<String> {
        let options = BuildOptions::default()
            .kind(self.language.kind())
            .dialect(dialect)
            .verify(false);
        let built = build("", text, &options);
        Some(built.first_error()?.message().to_owned())
    }

    /// Fails, with the reason, if the program is not valid or some right compiler might refuse it.
    pub fn model(&self, text: &str) -> Result<Model, String> {
        let source = Source::new("", text).map_err(|error| error.message().to_owned())?;
        let code = match self.compile(&source) {
            Ok(code) => code,
            Err(reason) => Code::Foreign(self.compile_with_other(text).ok_or(reason)?),
        };
        let mut hazards_of_constants = Hazards::default();
        if let Some(syntax) = self.parse(source.text()) {
            hazards_of_constants = syntax.hazards_of_constants();
            hazards_of_constants.undefined = hazards_of_constants
                .undefined
                .or(on_stack::doubt_about_loops(&syntax));
        }
        Ok(Model {
            code,
            hazards_of_constants,
            most_steps: self.most_steps,
        })
    }

    fn compile(&self, source: &Source) -> Result<Code, String> {
        if self.language == Language::Upascal {
            let options = BuildOptions::default()
                .kind(self.language.kind())
                .memory(ROOMY_MEMORY / 4)
                .verify(false);
            let built = build("", source.text(), &options);
            check_diagnostics(built.diagnostics())?;
            return built
                .program()
                .cloned()
                .map(Code::Stack)
                .ok_or_else(String::new);
        }
        let mut found = Diagnostics::default();
        let program = lang::with_room_to_nest(source.text(), || self.lower(source, &mut found));
        check_diagnostics(&found.into_sorted())?;
        Ok(Code::Ir {
            program: program.ok_or_else(String::new)?,
            is_zeroed: self.language == Language::Lance,
        })
    }

    fn lower(&self, source: &Source, found: &mut Diagnostics) -> Option<ir::Program> {
        if self.language == Language::While {
            let parsed = while_lang::parse(source, found)?;
            return Some(while_lang::lower(&parsed, source, found));
        }
        let parsed = lance::parse(source, self.dialect, found)?;
        Some(lance::lower(&parsed, source, self.dialect, found))
    }

    fn compile_with_other(&self, text: &str) -> Option<Program> {
        let task = Task {
            file_name: &self.file_name("program"),
            text: text.as_bytes(),
            language: Some(self.language.kind()),
        };
        accepted_by(self.other?, task).ok()
    }
}

/// Compilers differ on whatever Lancet warns of, unless the program's meaning is not in doubt.
fn check_diagnostics(diagnostics: &[Diagnostic]) -> Result<(), String> {
    for diagnostic in diagnostics {
        let message = diagnostic.message();
        let is_harmless = diagnostic.is_about_intent()
            || message.ends_with("is never used")
            || message.starts_with("unlike in C");
        if !is_harmless {
            return Err(message.to_owned());
        }
    }
    Ok(())
}

impl Model {
    /// Fails, with the reason, if the run has no one right result.
    pub fn run(&self, input: &str) -> Result<Truth, &'static str> {
        let mut truth = Truth {
            output: Vec::new(),
            steps: 0,
            hazards: self.hazards_of_constants,
            printers: Vec::new(),
        };
        match &self.code {
            Code::Ir { program, is_zeroed } => {
                on_ir::run(program, *is_zeroed, input, self.most_steps, &mut truth)?
            }
            Code::Stack(program) => on_stack::run(program, input, self.most_steps, &mut truth)?,
            Code::Foreign(program) => {
                let runner = Runner {
                    options: RunOptions::default().max_steps(self.most_steps),
                    checks: true,
                    ..Runner::default()
                };
                let observation = runner
                    .observe(program, input.as_bytes())
                    .map_err(|_| RUNS_TOO_LONG)?;
                if observation.expected.fault.is_some() {
                    return Err(FAULTS);
                }
                truth.output = observation.expected.output;
                truth.steps = observation.executed;
            }
        }
        match truth.hazards.undefined {
            Some(reason) => Err(reason),
            None => Ok(truth),
        }
    }
}

const RUNS_TOO_LONG: &str = "it runs too long";
const FAULTS: &str = "it faults";
const READS_UNSET: &str = "it uses a variable that has no value";
