//! Tries many probes with one call of the compiler, and tells from the output which of them failed.

use crate::grade::comparison::first_mismatch;
use crate::grade::examiner::{Examiner, has_halted};
use crate::grade::inputs::Trial;
use crate::grade::probes::{self, Instance};
use crate::grade::stop;
use crate::pipeline::{Program, Status};

/// Each run that does not end is slow, and says no more than the first did.
const MOST_ENDLESS_RUNS: usize = 3;

/// What the runs of a pack showed of one probe. A later one of these overrules an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Showing {
    Right,
    /// Some run went astray before it.
    Unknown,
    WrongOnOverflow,
    Wrong,
}

/// Gives `None` if the pack failed as a whole, so that nothing can be said of any probe in it.
pub fn try_pack(examiner: &Examiner<'_>, pack: &[&Instance]) -> Option<Vec<Showing>> {
    let text = probes::join(examiner.oracle.language, pack);
    let compilation = examiner.compile(&text);
    let program = examiner.student.program(&compilation).ok()?;
    let mut showings = vec![Showing::Right; pack.len()];
    let mut endless_runs = 0;
    for round in 0..pack.iter().map(|probe| probe.trials.len()).max()? {
        // A probe that has run out of inputs starts again.
        let trials: Vec<&Trial> = pack
            .iter()
            .map(|probe| &probe.trials[round % probe.trials.len()])
            .collect();
        let is_endless = run_once(examiner, program, &trials, &mut showings)?;
        if is_endless {
            endless_runs += 1;
        }
        if endless_runs == MOST_ENDLESS_RUNS || stop::is_requested() {
            for showing in &mut showings {
                *showing = Showing::Unknown.max(*showing);
            }
            break;
        }
    }
    if showings.iter().all(|&showing| showing == Showing::Right) {
        examiner
            .student
            .learn(examiner.task(&text), &compilation, true);
    } else if compilation.sounds_troubled()
        && examiner
            .student
            .check_refusal(examiner.task(&text), &compilation)
            .is_ok()
    {
        // What it wrote after its error may have stopped anywhere.
        return None;
    }
    Some(showings)
}

/// Gives whether the run was endless, or `None` if it went wrong in a way that is no probe's doing.
fn run_once(
    examiner: &Examiner<'_>,
    program: &Program,
    trials: &[&Trial],
    showings: &mut [Showing],
) -> Option<bool> {
    let input: String = trials.iter().map(|trial| trial.input.as_str()).collect();
    let expected: Vec<u8> = trials
        .iter()
        .flat_map(|trial| &trial.truth.output)
        .copied()
        .collect();
    let steps = trials.iter().map(|trial| trial.truth.steps).sum();
    let ran = examiner.run(program, &input, expected.len(), steps);
    let spellings = &examiner.judge.spellings;
    if first_mismatch(&expected, &ran.output, spellings).is_none() {
        return if has_halted(&ran) { Some(false) } else { None };
    }

    // Every probe prints whole lines. If the number of lines is right, each can be held to its own.
    let is_aligned = has_halted(&ran) && line_count(&ran.output) == line_count(&expected);
    let mut lines = ran.output.split_inclusive(|&byte| byte == b'\n');
    let mut is_astray = false;
    for (trial, showing) in trials.iter().zip(showings) {
        let printed: Vec<u8> = lines
            .by_ref()
            .take(line_count(&trial.truth.output))
            .flatten()
            .copied()
            .collect();
        let seen = match first_mismatch(&trial.truth.output, &printed, spellings) {
            _ if is_astray && !is_aligned => Showing::Unknown,
            None => Showing::Right,
            Some(_) if trial.truth.hazards.overflows() => Showing::WrongOnOverflow,
            Some(_) => Showing::Wrong,
        };
        is_astray |= seen != Showing::Right;
        *showing = seen.max(*showing);
    }
    if !is_astray {
        return None;
    }
    let status = ran.outcome.map(|outcome| outcome.status);
    Some(matches!(status, Some(Status::LimitReached(_))))
}

fn line_count(output: &[u8]) -> usize {
    output.iter().filter(|&&byte| byte == b'\n').count()
}
