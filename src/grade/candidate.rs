//! A compiler that is being examined, with what has been learnt of its ways.
//!
//! Whether it *refused* a program can be told only once it has been seen with valid ones. So those
//! go first, and each that it accepts is passed to [`Candidate::learn`].

use std::sync::RwLock;
use std::time::Duration;

use super::compilation::Compilation;
use super::compiler::{Compiler, Ending};
use super::complaint::{self, Habits, Remark};
use super::log::quoted_line;
use super::marks::{Class, Problem};
use super::output::Wanted;
use crate::lang::description::Machines;
use crate::pipeline::{BuildOptions, Kind, Program, Reach};
use crate::source::decode;

/// What the system or the C library says as a program dies. That is no opinion about the source.
const LAST_WORDS: [&str; 9] = [
    "assertion",
    "segmentation",
    "core dumped",
    "abort",
    "killed",
    "panicked",
    "illegal instruction",
    "floating point exception",
    "free()",
];

/// A program for the compiler.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub file_name: &'a str,
    pub text: &'a [u8],
    /// `None` for a language that Lancet does not know.
    pub language: Option<Kind>,
}

pub struct Candidate {
    pub compiler: Compiler,
    options: BuildOptions,
    /// `None` until it has accepted a valid program.
    habits: RwLock<Option<Habits>>,
}

impl Candidate {
    /// `options` say which machine its code is for, and how that is loaded.
    pub fn new(compiler: Compiler, options: &BuildOptions) -> Self {
        // Its code may include what was handed in with it, such as a library, and nothing else.
        let mut options = options.clone();
        match (&mut options.includes, &compiler.description.folder) {
            (Some(includes), Some(folder)) => includes.reach = Reach::Compiler(folder.clone()),
            _ => options.includes = None,
        }
        Self {
            compiler,
            options,
            habits: RwLock::default(),
        }
    }

    pub fn compile(&self, task: Task<'_>) -> Compilation {
        let wanted = self.wanted(task);
        let attempt = self
            .compiler
            .call(task.file_name, task.text, wanted.assembly.extension());
        Compilation::new(attempt, &wanted, task)
    }

    /// The same with less patience.
    pub fn compile_within(&self, task: Task<'_>, time_limit: Duration) -> Compilation {
        let wanted = self.wanted(task);
        let extension = wanted.assembly.extension();
        Compilation::new(
            self.compiler
                .call_once(task.file_name, task.text, extension, time_limit),
            &wanted,
            task,
        )
    }

    fn wanted(&self, task: Task<'_>) -> Wanted<'_> {
        let own_target = task
            .language
            .and_then(|language| language.own_target(self.options.dialect));
        // A LanCE compiler may be for either of ACSE's machines, and one for an unknown language
        // for any machine.
        let named = Kind::of_name(task.file_name).and_then(Kind::language);
        let has_one_machine = named.is_some_and(|language| language.machines != Machines::Several);
        Wanted {
            assembly: self
                .options
                .target
                .or(own_target)
                .map_or(Kind::Rv32, Kind::assembly_of),
            is_open: self.options.target.is_none() && !has_one_machine,
            pattern: self.compiler.description.output.as_deref(),
            is_named: self.compiler.is_told_its_output(),
            options: &self.options,
        }
    }

    /// The code that it made of a valid program, or why there is none.
    pub fn program<'a>(&self, compilation: &'a Compilation) -> Result<&'a Program, Problem> {
        let program = compilation.program(self.compiler.description.folder.is_some());
        match self.stated_refusal(compilation) {
            Some(line) if compilation.ending == Ending::Exited(0) => {
                Err(Class::Refused.because(format!(
                    "the compiler said what `--refusal` matches{}",
                    quoted_line(line)
                )))
            }
            _ => program,
        }
    }

    /// Takes note of how it treats a valid program. `has_passed` says whether the code was then
    /// found to be right.
    pub fn learn(&self, task: Task<'_>, compilation: &Compilation, has_passed: bool) {
        let seems_content = self.program(compilation).is_ok()
            && compilation.loads()
            && !compilation.sounds_troubled();
        if has_passed || seems_content {
            let (source, _) = decode(task.text);
            self.habits
                .write()
                .expect("no thread panics")
                .get_or_insert_default()
                .learn(&compilation.log, &source);
        }
    }

    pub fn has_accepted_a_program(&self) -> bool {
        self.habits.read().expect("no thread panics").is_some()
    }

    /// Gives it about the simplest program of a language, and says why if it does not accept that.
    pub fn try_trivial_program(
        &self,
        file_name: &str,
        language: Option<Kind>,
    ) -> Result<(), Problem> {
        let Some(description) = language.and_then(Kind::language) else {
            let reason = "the cases have no valid program in this language; add one";
            return Err(Class::NotRun.because(reason));
        };
        let text = description.trivial_program;
        let extension = file_name.rsplit('.').next().unwrap_or_default();
        let task = Task {
            file_name: &format!("trivial.{extension}"),
            text: text.as_bytes(),
            language,
        };
        let compilation = self.compile(task);
        let program = self.program(&compilation)?;
        let mut output = Vec::new();
        let _ = program.run(
            &crate::RunOptions::default().max_steps(10_000),
            &mut &[][..],
            &mut output,
        );
        self.learn(task, &compilation, output.trim_ascii() == b"1");
        if self.has_accepted_a_program() {
            return Ok(());
        }
        Err(Class::Refused.because(format!(
            "it complains of a trivial program{}",
            compilation.log.excerpt()
        )))
    }

    /// Succeeds if the compiler refused the program: by its status, or by an error that it does not
    /// report for valid ones.
    pub fn check_refusal(&self, task: Task<'_>, compilation: &Compilation) -> Result<(), Problem> {
        match compilation.ending {
            Ending::Exited(0) => {}
            Ending::Exited(_) => return Ok(()),
            Ending::Crashed(_) if self.explained_before_crashing(task, compilation) => {
                return Ok(());
            }
            _ => {
                // It did not end well, and this says how.
                self.program(compilation)?;
                return Ok(());
            }
        }
        if self.compiler.description.refusal.is_some() {
            return match self.stated_refusal(compilation) {
                Some(_) => Ok(()),
                None => Err(not_refused(compilation)),
            };
        }
        let (source, _) = decode(task.text);
        let is_unsure = match self.remark(task, compilation) {
            Some(Remark::Error(line)) => complaint::may_be_an_echo(line, &source),
            _ => false,
        };
        if is_unsure {
            // The same program in other words shows whose words they were.
            let task = Task {
                text: &complaint::disguised(task.text),
                ..task
            };
            let second = self.compile(task);
            if second.ending != Ending::Exited(0) {
                return match self.program(&second) {
                    Ok(_) => Ok(()),
                    Err(problem) => Err(Class::NotRun.because(problem.message)),
                };
            }
            return self.weigh_remark(task, &second);
        }
        self.weigh_remark(task, compilation)
    }

    fn weigh_remark(&self, task: Task<'_>, compilation: &Compilation) -> Result<(), Problem> {
        match self.remark(task, compilation) {
            Some(Remark::Error(_) | Remark::OnStderr(_)) => Ok(()),
            Some(Remark::Unusual(_)) if !compilation.loads() => Ok(()),
            Some(Remark::Unusual(line)) => Err(Class::NotRun.because(format!(
                "Lancet cannot tell whether it was refused: the compiler wrote code and \
                 ended with status 0, but said{}\n\
                 `--refusal REGEX` says what its errors look like",
                quoted_line(line)
            ))),
            None => Err(not_refused(compilation)),
        }
    }

    fn remark<'a>(&self, task: Task<'_>, compilation: &'a Compilation) -> Option<Remark<'a>> {
        let (source, _) = decode(task.text);
        let habits = self.habits.read().expect("no thread panics");
        habits.as_ref().unwrap_or(&Habits::default()).remark(
            &compilation.log,
            &source,
            &compilation.source_name,
        )
    }

    /// The first line that `--refusal` matches.
    fn stated_refusal<'a>(&self, compilation: &'a Compilation) -> Option<&'a str> {
        let pattern = self.compiler.description.refusal.as_ref()?;
        compilation.log.lines().find(|line| pattern.is_match(line))
    }

    /// Some compilers report an error, go on, and trip over the broken tree.
    fn explained_before_crashing(&self, task: Task<'_>, compilation: &Compilation) -> bool {
        if self.compiler.description.refusal.is_some() {
            return self.stated_refusal(compilation).is_some();
        }
        let Some(Remark::Error(line)) = self.remark(task, compilation) else {
            return false;
        };
        let (source, _) = decode(task.text);
        let lower_case = line.to_lowercase();
        !complaint::may_be_an_echo(line, &source)
            && !LAST_WORDS.iter().any(|words| lower_case.contains(words))
    }
}

fn not_refused(compilation: &Compilation) -> Problem {
    let left = match compilation.code() {
        Some(code) if code.loads() => "",
        Some(_) => {
            "\nthe compiler reported no error, ended with status 0, \
             and wrote code that does not load"
        }
        None => {
            "\nthe compiler reported no error and ended with status 0, though it wrote no assembly"
        }
    };
    Class::NotRefused.because(format!("it was accepted, but should be refused{left}"))
}
