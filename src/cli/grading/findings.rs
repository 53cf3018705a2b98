//! Saves a failure as a case, and shows it: the program, the input, the difference, and the compiler's own assembly.

use std::path::{Path, PathBuf};

use crate::cli::arguments::MachineFlags;
use crate::grade::comparison::first_mismatch;
use crate::grade::examiner::{Examiner, Failure};
use crate::grade::judge::Judge;
use crate::grade::mend::{self, Mends};
use crate::grade::oracle::{Hazards, ROOMY_MEMORY};
use crate::grade::runner::Runner;
use crate::grade::{blame, comparison};
use crate::host::{Trouble, files};
use crate::source::hints;
use crate::{BuildOptions, RunOptions, build};

/// That of `lancet test`, under which every saved case must fail.
const STEP_LIMIT: u64 = 500_000_000;
const MOST_LINES_SHOWN: usize = 40;

/// A failure that has been saved.
pub struct Finding {
    pub path: PathBuf,
    /// All that there is to say of it.
    pub story: String,
}

pub fn judge_for(flags: &MachineFlags) -> Judge {
    let runner = Runner {
        options: RunOptions::default().max_steps(STEP_LIMIT),
        ..Runner::default()
    };
    Judge {
        build: flags.options(),
        runner,
        spellings: flags.allow.clone(),
    }
}

/// The options with which a student's code is loaded while bugs are being looked for.
pub fn roomy(options: &BuildOptions) -> BuildOptions {
    options
        .clone()
        .memory(options.memory.unwrap_or(0).max(ROOMY_MEMORY))
}

/// Writes `STEM.EXT` and the files beside it. The assembly is `STEM.compiled.EXT`, so that it is no case itself.
pub fn save(
    examiner: &Examiner<'_>,
    failure: &Failure,
    folder: &Path,
    stem: &str,
) -> Result<Finding, Trouble> {
    files::make_folder(folder)?;
    let beside = |ending: &str| folder.join(format!("{stem}.{ending}"));
    let mut story = String::new();
    for line in failure.text.lines().take(MOST_LINES_SHOWN) {
        story += &format!("    {}\n", line.replace('\t', "    "));
    }
    if failure.text.lines().count() > MOST_LINES_SHOWN {
        story += "    ...\n";
    }
    match &failure.trial {
        Some(trial) => {
            files::write(&beside("in"), trial.input.as_bytes())?;
            files::write(&beside("out"), &trial.truth.output)?;
            if !trial.input.is_empty() {
                story += &format!(
                    "with the input {}\n",
                    hints::shortened(&trial.input.trim_end().replace('\n', " "), 200)
                );
            }
        }
        None => files::write(&beside("reject"), b"")?,
    }
    let mut assembly = None;
    if let Some(code) = failure.compilation.code() {
        let path = beside(&format!("compiled.{}", code.build.kind().extension()));
        files::write(&path, &code.file.bytes)?;
        assembly = Some(path);
    }
    let path = folder.join(examiner.oracle.file_name(stem));
    story += &with_source_renamed(
        explanation(examiner, failure, assembly.as_deref()),
        failure,
        &path,
    );
    // The program comes last, so that there is never a case without its expectations.
    files::write(&path, failure.text.as_bytes())?;
    Ok(Finding { path, story })
}

/// The compiler was given the program under another name than the one that it is saved with.
fn with_source_renamed(text: String, failure: &Failure, saved: &Path) -> String {
    let program = failure
        .compilation
        .code()
        .and_then(|code| code.build.program());
    match program.and_then(|program| program.origin()) {
        Some(origin) => text.replace(
            &format!(" {}:", origin.source.name()),
            &format!(" {}:", saved.display()),
        ),
        None => text,
    }
}

/// The problem again, this time in terms of the assembly that was saved.
fn explanation(examiner: &Examiner<'_>, failure: &Failure, assembly: Option<&Path>) -> String {
    let mut text = format!("{}\n", failure.problem.message);
    let (Some(trial), Some(code), Some(path)) =
        (&failure.trial, failure.compilation.code(), assembly)
    else {
        if let Some(error) = examiner
            .oracle
            .error_in(&failure.text)
            .filter(|_| failure.trial.is_none())
        {
            text += &format!("Lancet's own compiler says: {error}\n");
        }
        return text;
    };
    let name = path.display().to_string();
    let built = build(
        &name,
        &code.file.bytes,
        &roomy(&examiner.judge.build).kind(code.build.kind()),
    );
    text = text.replace(&format!("--> {}:", code.file.name), &format!("--> {name}:"));
    let Some(program) = built
        .program()
        .filter(|_| failure.problem.class.is_of_a_run())
    else {
        return text;
    };
    for after in [",", "\n"] {
        text = text.replace(
            &format!(" of {}{after}", code.file.name),
            &format!(" of {name}{after}"),
        );
    }
    if failure.needs_overflow {
        text += &format!(
            "It fails only on overflow: {}.\n",
            kind_of_overflow(trial.truth.hazards)
        );
    }
    let room = comparison::room_for(trial.truth.output.len(), &examiner.judge.spellings);
    let runner = Runner {
        options: RunOptions::default().max_steps(1_000_000),
        ..Runner::default()
    };
    let ran = runner.run(program, trial.input.as_bytes(), room);
    let mismatch = first_mismatch(&trial.truth.output, &ran.output, &examiner.judge.spellings);
    let listing = blame::listing(
        program,
        trial.input.as_bytes(),
        mismatch.map(|mismatch| mismatch.in_printed),
    );
    if !listing.is_empty() {
        text += &format!("The compiler's code, with `>` before what led to this:\n{listing}");
    }
    text + &advice(&mend::search(examiner, failure))
}

/// A change is worth telling of only if it is one of very few, and was tried on too many inputs to work by chance.
fn advice(mends: &Mends) -> String {
    let mut text = String::new();
    if mends.inputs >= 20 && mends.found.len() <= 3 {
        for mend in &mends.found {
            let change = match mend.instruction.as_str() {
                "" => format!("without line {}", mend.line),
                instruction => format!("with `{instruction}` at line {}", mend.line),
            };
            text += &format!("It is right on all of {} inputs {change}.\n", mends.inputs);
        }
    }
    text
}

fn kind_of_overflow(hazards: Hazards) -> &'static str {
    match hazards {
        Hazards {
            shifts_far: true, ..
        } => "the amount of a shift is less than 0 or more than 31",
        Hazards {
            arithmetic_overflows: true,
            ..
        } => "a result does not fit in 32 bits, and must wrap",
        _ => "the difference of the two sides does not fit in 32 bits, so its sign is no guide",
    }
}

/// "`<=` with constants" as part of a file's name.
pub fn slug(title: &str) -> String {
    const SIGNS: [(&str, &str); 22] = [
        ("<=", "le"),
        (">=", "ge"),
        ("<>", "ne"),
        ("!=", "ne"),
        ("==", "eq"),
        ("<<", "shl"),
        (">>", "shr"),
        ("&&", "andand"),
        ("||", "oror"),
        (":=", "assign"),
        ("<", "lt"),
        (">", "gt"),
        ("=", "eq"),
        ("+", "plus"),
        ("-", "minus"),
        ("*", "times"),
        ("/", "slash"),
        ("%", "rem"),
        ("&", "and"),
        ("|", "or"),
        ("^", "xor"),
        ("!", "not"),
    ];
    let mut spelled = title.replace("`;`", "semicolon").replace("`.`", "period");
    for (sign, word) in SIGNS {
        spelled = spelled.replace(sign, &format!(" {word} "));
    }
    let words = spelled
        .split(|other: char| !other.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}
