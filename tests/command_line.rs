//! The commands, as a script would use them: statuses, streams and files.

mod common;

use std::fs;

#[cfg(unix)]
use assert_cmd::Command;
use common::folder::Folder;
use serde_json::json;

const FACTORIAL: &str = include_str!("../examples/factorial.src");

#[test]
fn stdout_carries_only_what_the_program_prints() {
    let done = Folder::with(&[("f.src", FACTORIAL)]).lancet("run f.src --stats", "5");
    assert_eq!((done.status, &*done.stdout), (0, "120\n"));
    assert!(done.stderr.contains("instructions executed"), "{done:?}");
}

#[test]
fn each_ending_has_its_status_and_report() {
    let folder = Folder::with(&[
        ("a.src", "int a;\nread(a);\nwhile (6 / a > 3) ;"),
        ("bad.src", "\n  write(b);"),
    ]);
    let (status, report) = folder.report("a.src", "2");
    assert_eq!(
        (
            status,
            &report["status"],
            &report["executed"],
            &report["fault"]
        ),
        (0, &json!("halted"), &json!(7), &json!(null))
    );
    let (status, report) = folder.report("a.src", "0");
    assert_eq!(
        (status, &report["fault"]),
        (
            3,
            &json!({"kind": "division-by-zero", "line": 3, "message": "division by zero"})
        )
    );
    let (status, report) = folder.report("a.src --max-steps 50", "1");
    assert_eq!(
        (status, &report["status"], &report["executed"]),
        (4, &json!("limit"), &json!(50))
    );
    let (status, report) = folder.report("bad.src", "");
    let error = &report["diagnostics"][0];
    assert_eq!(
        (status, &report["status"], &error["line"], &error["column"]),
        (1, &json!("rejected"), &json!(2), &json!(9))
    );
    assert_eq!(folder.lancet("run missing.src", "").status, 2);
    assert_eq!(
        folder.lancet("run .", "").stderr,
        "error: cannot read .: it is a folder\n"
    );
    assert_eq!(folder.lancet("check a.src bad.src", "").status, 1);
}

#[test]
fn build_makes_the_next_thing_each_time() {
    let folder = Folder::with(&[("f.src", FACTORIAL)]);
    assert_eq!(folder.lancet("build f.src -o f.asm", "").status, 0);
    assert_eq!(
        folder.lancet("build f.src", "").stdout,
        folder.read("f.asm")
    );
    assert_eq!(folder.lancet("build f.asm", "").status, 0);
    assert_eq!(folder.lancet("run f.o", "6").stdout, "720\n");
    assert_eq!(
        folder.lancet("build f.src --emit cfg -o f.svg", "").status,
        0
    );
    assert!(folder.read("f.svg").contains("<svg"));
    assert_eq!(folder.lancet("build f.asm --emit ast", "").status, 2);
}

#[test]
fn a_build_never_destroys_a_file() {
    let folder = Folder::with(&[
        ("bad.src", "write(;"),
        ("f.src", FACTORIAL),
        ("kept.asm", "old"),
    ]);
    assert_eq!(folder.lancet("build bad.src -o kept.asm", "").status, 1);
    assert_eq!(folder.lancet("build f.src -o ./f.src", "").status, 2);
    assert_eq!(
        (&*folder.read("kept.asm"), &*folder.read("f.src")),
        ("old", FACTORIAL)
    );
}

#[test]
fn a_file_with_no_telling_name_is_known_by_its_content() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.lancet("run -", "write(6 * 7);").stdout, "42\n");
    assert_eq!(
        folder
            .lancet("run -", "addi r1 r0 #4\nwrite r1 0\nhalt")
            .stdout,
        "4\n"
    );
    assert_eq!(
        folder
            .lancet("run -", "li a0, 4\nli a7, 1\necall\nli a7, 10\necall")
            .stdout,
        "4"
    );
    assert_eq!(folder.lancet("run -", "a := 2;\nwrite(a * a)").stdout, "4");
    assert_eq!(
        folder
            .lancet("run -", "PROGRAM p;\nbegin\n  write(4);\nend.")
            .stdout,
        "4"
    );
    assert_eq!(folder.lancet("run -", "PUSH #4\nWRTLNS\nHLT").stdout, "4\n");
    assert_eq!(
        folder.lancet("run -", "ADDI R1,R0,4\nWR R1\nHALT").stdout,
        "4"
    );
    assert!(
        folder
            .lancet("run -", "L1\nPUSH 4\nADD SP #1 SP\nHLT")
            .stderr
            .contains("a constant is written `#4`")
    );
    assert_eq!(folder.lancet("run - --as mace", "write(6 * 7);").status, 1);
}

#[test]
fn trace() {
    let folder = Folder::with(&[(
        "a.src",
        "int v[2], i = 1;\nv[i] = 5;\nif (v[1] > 2) write(7);",
    )]);
    insta::assert_snapshot!(folder.lancet("run a.src --trace", "").stderr);
}

#[test]
fn completions_know_the_commands() {
    let script = Folder::with(&[]).lancet("completions bash", "").stdout;
    assert!(script.contains("--max-steps") && script.contains("acse"));
}

#[test]
fn acse_1_commands_keep_their_file_names_prompts_and_statuses() {
    let undefined = ".text BT nowhere";
    let folder = Folder::with(&[
        ("f.src", FACTORIAL),
        ("undefined.asm", undefined),
        ("big.asm", ".data .space 4091 .text HALT"),
    ]);
    let status = |words: &str, input: &str| folder.lancet(words, input).status;
    assert_eq!(
        (status("acse f.src", ""), status("asm output.asm", "")),
        (0, 0)
    );
    assert_eq!(
        folder.lancet("mace output.o", "4").stdout,
        "int value? >24\n"
    );
    assert_eq!(
        [
            status("acse", "write(1 % 2);"),
            status("acse missing.src", "")
        ],
        [255, 255]
    );
    assert_eq!(
        [
            status("asm", "ADD"),
            status("asm undefined.asm", ""),
            status("asm missing.asm", "")
        ],
        [1, 2, 255]
    );
    assert_eq!(
        (
            status("asm big.asm big.o", ""),
            status("asm - halt.o", "HALT")
        ),
        (0, 0)
    );
    let runs = [
        "mace",
        "mace missing.o",
        "mace output.o",
        "mace big.o",
        "mace f.src",
        "mace break x halt.o",
        "mace break 1 halt.o",
    ];
    assert_eq!(runs.map(|words| status(words, "")), [1, 2, 3, 5, 6, 7, 8]);
    assert_eq!(status("mace break 2 halt.o", ""), 0);
}

#[test]
fn acse_2_commands_keep_their_file_names_prompts_and_statuses() {
    let files = [
        ("a.src", "int a; read(a); write(a % 4);"),
        ("exit.s", "_start: li a0, 300; li a7, 93; ecall"),
        ("null.s", "_start: lw a0, 0(zero)"),
        ("data.s", "_start: .word 0"),
        ("short", "abc"),
    ];
    let folder = Folder::with(&files);
    let status = |words: &str| folder.lancet(words, "").status;
    assert_eq!(
        (status("acse2 a.src"), status("asrv32im output.asm")),
        (0, 0)
    );
    assert_eq!(
        folder.lancet("simrv32im output.o", "7").stdout,
        "int value? >3\n"
    );
    assert_eq!(folder.lancet("run output.asm", "7").stdout, "3\n");
    assert_eq!(
        [
            "acse2 -h",
            "acse2 -v",
            "acse2",
            "acse2 exit.s",
            "asrv32im a.src"
        ]
        .map(status),
        [1; 5]
    );
    assert_eq!(
        [
            "asrv32im -h",
            "asrv32im -oexit exit.s",
            "asrv32im null.s -o null",
            "asrv32im data.s -o data"
        ]
        .map(status),
        [0; 4]
    );
    let runs = [
        "exit",
        "-h",
        "exit null",
        "-e x exit",
        "missing",
        "short",
        "output.o",
        "null",
        "data",
        "--entry=0x1004 exit",
    ];
    assert_eq!(
        runs.map(|words| status(&format!("simrv32im {words}"))),
        [0, 0, 1, 1, 2, 2, 3, 100, 101, 0]
    );
    assert_eq!(
        runs.map(|words| status(&format!("simrv32im -x {words}"))),
        [44, 126, 126, 1, 126, 126, 126, 139, 132, 0]
    );

    fs::write(
        folder.0.path().join("raw"),
        &fs::read(folder.0.path().join("exit")).unwrap()[276..288],
    )
    .unwrap();
    assert_eq!(
        ["simrv32im -x -l 0x500 raw", "simrv32im -l 0x7ffffff0 raw"].map(status),
        [44, 2]
    );
    assert_eq!(status("shims bin --acse 2"), 0);
    assert!(folder.read("bin/acse").contains(" acse2 "));
}

#[test]
fn assmule_prints_its_banner_and_statistics() {
    let folder = Folder::with(&[
        ("a.ass", "RD R1\nWR R1\nHALT"),
        ("bad.ass", "WR 1"),
        ("open.ass", "WR R1"),
    ]);
    let stdout = folder.lancet("assmule a.ass", "5").stdout;
    let expected = "---a.ass ASSEMBLY BEGINS\n---a.ass ASSEMBLY ENDS\n---a.ass EXECUTION BEGINS\n5\n---a.ass EXECUTION ENDS\n\
                    STATISTICS:\n  3 instructions generated\n  1 registers used\n  3 instructions executed\n";
    assert_eq!(stdout.split_once('\n').unwrap().1, expected);
    assert_eq!(folder.lancet("assmule -m open.ass", "").stdout, "0\n");
    let runs = [
        "assmule bad.ass",
        "assmule",
        "assmule -x a.ass",
        "assmule missing.ass",
        "assmule open.ass",
    ];
    assert_eq!(
        runs.map(|words| folder.lancet(words, "").status),
        [1, 2, 2, 2, 3]
    );
}

#[test]
fn execute_prints_its_banners_and_obeys_its_configuration() {
    let files = [
        ("a.il", "RD D0\nWRT D0\nHLT"),
        ("bad.il", "PUSH"),
        ("vm.config", "# prompts\nREAD_ANNOTATION 1\nCOLOUR 2"),
    ];
    let plain = Folder::with(&files[..2]).lancet("execute a.il", "5").stdout;
    assert!(
        plain.starts_with("No vm.config file included.") && plain.contains("-\n5-"),
        "{plain}"
    );
    assert!(
        plain
            .lines()
            .skip(1)
            .all(|line| line.trim_start_matches('5').len() == 31)
            && plain.lines().count() == 7
    );
    let folder = Folder::with(&files);
    let prompted = folder.lancet("execute a.il", "5").stdout;
    assert!(
        prompted.starts_with("Invalid key\n") && prompted.contains("\n? 5-"),
        "{prompted}"
    );
    let runs = [
        "execute",
        "execute bad.il",
        "execute a.il",
        "execute missing.il",
    ];
    assert_eq!(
        runs.map(|words| folder.lancet(words, "").status),
        [1, 1, 1, 2]
    );
}

#[cfg(unix)]
#[test]
fn shims_stand_in_for_the_originals_but_never_replace_them() {
    let folder = Folder::with(&[("f.src", FACTORIAL), ("mace", "the original")]);
    assert_eq!(folder.lancet("shims .", "").status, 2);
    assert_eq!(folder.read("mace"), "the original");
    assert_eq!(
        (
            folder.lancet("shims bin", "").status,
            folder.lancet("shims bin", "").status
        ),
        (0, 0)
    );
    let script = "bin/acse f.src 'my f.asm' >/dev/null && bin/asm 'my f.asm' && bin/mace output.o";
    assert_eq!(
        folder
            .finish(Command::new("sh").args(["-c", script]), "3")
            .stdout,
        "int value? >6\n"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_and_a_full_disk_end_cleanly() {
    let folder = Folder::with(&[("a.src", "while (1) write(1);")]);
    let shell = |script: &str| {
        folder.finish(
            Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lancet")]),
            "",
        )
    };
    let piped = shell(r#""$0" run a.src | head -n 1"#);
    assert_eq!((&*piped.stdout, &*piped.stderr), ("1\n", ""));
    let full = shell(r#""$0" run a.src >/dev/full"#);
    assert!(
        full.status == 2 && full.stderr.contains("No space left"),
        "{full:?}"
    );
}
