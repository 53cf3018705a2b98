//! Assembly that another compiler made, together with the source that it came from.

use crate::common::folder::Folder;

const SOURCE: &str = "int n, v[2], last;\nread(n);\nv[n] = 5;\nlast = 9 / n;\nwrite(last);\n";

/// In the manner of ACSE 1, which stores a variable only after its last use in a block.
const MACE: &str = "\
      .data
_n:   .WORD 0
_v:   .SPACE 2
_last: .WORD 0
      .text
      READ R1 0       /* line 2 */
      MOVA R2 _v      /* line 3 */
      ADD R2 R2 R1
      ADDI R3 R0 #5
      ADD (R2) R0 R3
      ADDI R3 R0 #9   /* line 4 */
      DIV R2 R3 R1
      STORE R1 _n
      WRITE R2 0      /* line 5 */
      STORE R2 _last
      HALT
";

fn folder() -> Folder {
    Folder::with(&[("t.src", SOURCE), ("t.asm", MACE)])
}

#[test]
fn a_fault_shows_both_lines_and_the_report_has_both() {
    let (status, report) = folder().report("t.asm", "0");
    assert_eq!(status, 3);
    assert_eq!(report["fault"]["line"], 12);
    assert_eq!(report["fault"]["source_file"], "t.src");
    assert_eq!(report["fault"]["source_line"], 4);
    let fault = folder().lancet("run t.asm", "0").stderr;
    let overrun = folder().lancet("run --check t.asm", "2").stderr;
    let watched = folder().lancet("run --trace --profile t.asm", "1").stderr;
    insta::assert_snapshot!([fault, overrun, watched].concat());
}

#[test]
fn every_machine_takes_marks_for_a_source_in_any_language() {
    let programs = [
        (
            "a.s",
            "_start: nop # toy.lang:1\nlw a0, 0(zero) # toy.lang:2\n",
            "",
        ),
        (
            "b.s",
            ".file 1 \"toy.lang\"\n_start: nop\n.loc 1 2 3\nlw a0, 0(zero)\n",
            "",
        ),
        (
            "a.ass",
            "XOR R0,R0,R0\n; line 2\nDIV R1,R0,R0\n",
            "--source toy.lang",
        ),
        ("a.uc", "PUSH #1\nADDS ; line 2\n", "--source toy.lang"),
    ];
    for (name, text, option) in programs {
        let folder = Folder::with(&[(name, text), ("toy.lang", "let x\nshow x\n")]);
        let (_, report) = folder.report(&format!("{name} {option}"), "");
        assert_eq!(report["fault"]["source_line"], 2, "{name}: {report}");
    }
}

#[test]
fn a_source_that_cannot_be_used_is_mentioned() {
    let folder = Folder::with(&[("t.src", SOURCE), ("plain.asm", ".text HALT")]);
    assert_eq!(
        folder
            .lancet("run plain.asm --source missing.src", "")
            .status,
        2
    );
    assert_eq!(folder.lancet("run t.src --source t.src", "").status, 2);
    let done = folder.lancet("run plain.asm --source t.src", "");
    assert!(
        done.status == 0 && done.stderr.contains("does not say which lines"),
        "{done:?}"
    );
}

#[test]
fn an_address_from_a_label_must_stay_inside_it() {
    let text = "_start: la t0, l_v\naddi t0, t0, 4\nsw zero, 0(t0)\nsw zero, 4(t0)\n\
                .data\nl_v: .space 8\nl_next: .word 0\n";
    let (_, report) = Folder::with(&[("a.s", text)]).report("--check a.s", "");
    assert_eq!(
        report["fault"]["message"],
        "index 2 is outside `v`, which has 2 elements"
    );
    assert_eq!(report["fault"]["line"], 4);
}

#[test]
fn the_debugger_knows_the_source_and_its_variables() {
    let commands = "break t.src:5\nbreak other.src:5\nbreak 9\ndisplay n\ndisplay last\nstep\n1\n\
                    step\nstep\ncontinue\nlist\ninfo variables\nwhy last\np &n\np [_n]\nx v, 2\n\
                    undisplay\nreverse-step\nhelp until\nhelp untl\n";
    let done = folder().lancet("debug t.asm", commands);
    insta::assert_snapshot!(done.stdout + &done.stderr);
}

#[test]
fn a_failing_case_shows_the_line_of_source() {
    let files = [
        ("t.src", SOURCE),
        ("c/t.asm", MACE),
        ("c/t.in", "1"),
        ("c/t.out", "8\n"),
    ];
    let said = Folder::with(&files)
        .lancet("test c/t.asm --source t.src", "")
        .stdout;
    assert!(
        said.contains("at line 14 of c") && said.contains("compiled from t.src:5"),
        "{said}"
    );
}

#[cfg(unix)]
#[test]
fn a_students_code_is_linked_to_its_case() {
    let files = [
        ("t.src", SOURCE),
        ("t.in", "0"),
        ("t.out", "1\n"),
        ("fixed.txt", MACE),
    ];
    let done =
        Folder::with(&files).shell("lancet test t.src --compiler \"sh -c 'cat $PWD/fixed.txt'\"");
    assert!(done.stdout.contains("t.src:4"), "{done:?}");
}

const ENDLESS: &str = "int i, n;\nn = 5;\nwhile (i < n) {\n  n = n * 1;\n}\n";

#[test]
fn an_endless_loop_is_named_with_what_it_tests() {
    let folder = Folder::with(&[("a.src", ENDLESS)]);
    let mut said = String::new();
    for target in ["mace", "rv32", "umachine"] {
        said += &folder
            .lancet(&format!("run a.src --max-steps 999 --target {target}"), "")
            .stderr;
    }
    insta::assert_snapshot!(said);
}

/// The program prints once it has run for long enough to be listening.
#[cfg(unix)]
#[test]
fn ctrl_c_names_the_loop_too() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    let text = "int i;\nwhile (i >= 0) {\n  i = i % 30000 + 1;\n  if (i == 9) write(i);\n}\n";
    let folder = Folder::with(&[("a.src", text)]);
    // A test that was started in the background may have the signal ignored, and so would the run.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))
        .unwrap_or("0");
    if u64::from_str_radix(ignored.trim(), 16).unwrap() & 2 != 0 {
        return;
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_lancet"));
    command
        .args(["run", "--profile", "a.src"])
        .current_dir(&folder.0);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    Command::new("kill")
        .args(["-INT", &child.id().to_string()])
        .status()
        .unwrap();
    let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("a loop whose test is at line 2"), "{said}");
}

#[test]
fn a_subscript_must_be_scaled_and_a_table_may_have_labels_inside() {
    let unscaled = "_start: la t0, l_v\naddi t0, t0, 1\nsw zero, 0(t0)\n.data\nl_v: .space 8\n";
    let (_, report) = Folder::with(&[("a.s", unscaled)]).report("--check a.s", "");
    assert_eq!(
        report["fault"]["message"],
        "byte 1 of `v` is in the middle of an element"
    );
    assert_eq!(report["fault"]["causes"][0]["line"], 2);

    let table = "_start: la t0, all\nlw a0, 4(t0)\nli a7, 93\necall\n\
                 .data\nall:\nfirst: .word 1\nsecond: .word 2\n";
    let (_, report) = Folder::with(&[("a.s", table)]).report("--check a.s", "");
    assert_eq!(report["exit_code"], 2);
}

#[test]
fn a_loop_that_has_a_test_is_never_said_to_have_none() {
    let leaves_by_a_jump = "main: li t0, 1\ntop: bnez t0, body\nj end\nbody: j top\nend: ret\n";
    let never_leaves = "main: li t0, 1\ntop: bnez t0, body\nnop\nbody: j top\n";
    let folder = Folder::with(&[("a.s", leaves_by_a_jump), ("b.s", never_leaves)]);

    let said = folder
        .lancet("run a.s --dialect gnu --max-steps 99", "")
        .stderr;
    assert!(said.contains("whose test is at line 2"), "{said}");
    let said = folder
        .lancet("run b.s --dialect gnu --max-steps 99", "")
        .stderr;
    assert!(said.contains("it is in a loop at line 2\n"), "{said}");
}
