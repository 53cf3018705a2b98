//! Checks the benchmark itself: a bug that changes nothing could never be found, and a right
//! compiler that is wrong would be blamed on the fuzzer.

use lancet::{BuildOptions, RunOptions, Status};

use crate::bugs;
use crate::compiler::compile;
use crate::entries::{Bug, Change, Entry};
use crate::language::Language;

#[derive(Debug, PartialEq)]
enum Behaviour {
    Refused,
    DoesNotLoad,
    Halts(String),
    /// It faults or runs on, after printing this.
    Fails(String),
}

/// Prints what is wrong with these entries, and says whether all is well.
pub fn check(entries: &[Entry]) -> bool {
    let mut faults = 0;
    for entry in entries {
        // A right compiler has no witness of its own, so it gets all those of its language.
        let witnesses = if entry.bugs.is_empty() {
            bugs::of(entry.language).iter().collect()
        } else {
            entry.bugs.clone()
        };
        for bug in witnesses {
            if !check_witness(entry, bug) {
                faults += 1;
            }
        }
    }
    println!(
        "Witnesses: {} entries checked, {faults} faults",
        entries.len()
    );
    faults == 0
}

/// A compiler with bugs must differ from Lancet on the witness, and a right one must not.
fn check_witness(entry: &Entry, bug: &Bug) -> bool {
    let expected = behaviour(entry.language, &[], bug);
    let actual = behaviour(entry.language, &entry.changes(), bug);
    let is_sound = match bug.change {
        Change::Accept(_) => expected == Behaviour::Refused,
        _ => matches!(expected, Behaviour::Halts(_)),
    };
    let must_differ = !entry.bugs.is_empty();
    let differs = actual != expected;

    if is_sound && actual != Behaviour::DoesNotLoad && differs == must_differ {
        return true;
    }
    println!(
        "{}: the witness of {} gives {actual:?}, and Lancet {expected:?}",
        entry.name, bug.name
    );
    false
}

fn behaviour(language: Language, changes: &[Change], bug: &Bug) -> Behaviour {
    let Ok(assembly) = compile(language, changes, bug.witness.as_bytes()) else {
        return Behaviour::Refused;
    };
    let build = lancet::build(language.assembly_name(), assembly, &BuildOptions::default());
    let Some(program) = build.program() else {
        return Behaviour::DoesNotLoad;
    };
    let mut output = Vec::new();
    let options = RunOptions::default().max_steps(10_000);
    let outcome = program
        .run(&options, &mut bug.input.as_bytes(), &mut output)
        .expect("memory can be written");
    let printed = String::from_utf8_lossy(&output).into_owned();
    match outcome.status {
        Status::Halted(_) => Behaviour::Halts(printed),
        _ => Behaviour::Fails(printed),
    }
}
