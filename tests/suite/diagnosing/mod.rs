//! `lancet fuzz`, `shrink` and `compare`. Each student's compiler is a line of shell that spoils
//! what Lancet's makes.

mod card;
mod compare;
mod random;
mod shrink;

use crate::common::folder::{Done, Folder};

/// Compares by subtracting, which is wrong only where the difference overflows.
const SUBTRACTS: &str = r"s/XOR (R[1-9][0-9]*),R[0-9]+,R[0-9]+/ADDI \1,R0,0/";
/// Jouette's `MUL` becomes an `ADD`.
const ADDS: &str = r"s/^( *)MUL/\1ADD/";

/// A compiler whose assembly goes through `sed`.
fn edited_by(script: &str) -> String {
    format!(r#"lancet build "$1" -o "$2.tmp" && sed -E '{script}' "$2.tmp" > "$2" && rm "$2.tmp""#)
}

/// Runs `lancet COMMAND` with `script` as the compiler. Each text that it is given adds a checksum
/// to the file `calls`.
fn with_compiler(folder: &Folder, script: &str, command: &str) -> Done {
    let script = format!("cksum < \"$1\" >> \"$MARKS/calls\"\n{script}");
    folder.write("cc.sh", script);
    folder.shell(&format!(
        "lancet {command} --compiler 'sh cc.sh {{src}} {{out}}'"
    ))
}

/// Fewer inputs than usual keep an unoptimised build quick.
fn fuzz(folder: &Folder, script: &str, options: &str) -> Done {
    with_compiler(
        folder,
        script,
        &format!("fuzz --inputs 60 --out found {options}"),
    )
}

/// The cases that were saved, each of which must fail with this compiler and pass with Lancet's.
fn sound_cases(folder: &Folder, script: &str, done: &Done) -> Vec<String> {
    let mut cases = Vec::new();
    for line in done.stdout.lines() {
        let Some(case) = line.strip_prefix("FOUND ") else {
            continue;
        };
        assert_eq!(folder.status(&format!("test {case}")), 0, "{done:?}");
        let test = format!("test {case} --timeout 1 --max-steps 1000000");
        assert_eq!(with_compiler(folder, script, &test).status, 1, "{done:?}");
        cases.push(case.to_owned());
    }
    let status = if cases.is_empty() { 0 } else { 1 };
    assert_eq!(done.status, status, "{done:?}");
    cases
}

/// The text of the one case that fuzzing must give.
fn only_case(script: &str, options: &str) -> String {
    let folder = Folder::with(&[]);
    let done = fuzz(&folder, script, options);
    let cases = sound_cases(&folder, script, &done);
    assert_eq!(cases.len(), 1, "{}", done.stdout);
    folder.read(&cases[0])
}
