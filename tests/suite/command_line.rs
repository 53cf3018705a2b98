//! The commands, as a script would use them: statuses, streams and files.

use std::fs;

#[cfg(unix)]
use assert_cmd::Command;
use serde_json::json;

use crate::common::folder::Folder;

const FACTORIAL: &str = include_str!("../../examples/factorial.src");

#[test]
fn stdout_carries_only_what_the_program_prints() {
    let done = Folder::with(&[("f.src", FACTORIAL)]).lancet("run f.src --stats", "5");
    assert_eq!(done.status, 0);
    assert_eq!(done.stdout, "120\n");
    assert!(done.stderr.contains("instructions executed"), "{done:?}");
}

#[test]
fn each_ending_has_its_status_and_report() {
    let folder = Folder::with(&[
        ("a.src", "int a;\nread(a);\nwhile (6 / a > 3) ;"),
        ("bad.src", "\n  write(b);"),
    ]);

    let (status, report) = folder.report("a.src", "2");
    assert_eq!(status, 0);
    assert_eq!(report["status"], "halted");
    assert_eq!(report["executed"], 7);
    assert!(report["fault"].is_null());

    let (status, report) = folder.report("a.src", "0");
    let fault = json!({"kind": "division-by-zero", "line": 3, "message": "division by zero",
        "file": "a.src", "source_file": null, "source_line": null, "causes": []});
    assert_eq!(status, 3);
    assert_eq!(report["fault"], fault);

    let (status, report) = folder.report("a.src --max-steps 50", "1");
    assert_eq!(status, 4);
    assert_eq!(report["status"], "limit");
    assert_eq!(report["executed"], 50);

    let (status, report) = folder.report("bad.src", "");
    let error = &report["diagnostics"][0];
    assert_eq!(status, 1);
    assert_eq!(report["status"], "rejected");
    assert_eq!(error["line"], 2);
    assert_eq!(error["column"], 9);

    assert_eq!(folder.status("run missing.src"), 2);
    assert_eq!(
        folder.lancet("run .", "").stderr,
        "error: cannot read .: it is a folder\n"
    );
    assert_eq!(folder.status("check a.src bad.src"), 1);
}

#[test]
fn build_makes_the_next_thing_each_time() {
    let folder = Folder::with(&[("f.src", FACTORIAL)]);
    assert_eq!(folder.status("build f.src -o f.asm"), 0);
    assert_eq!(
        folder.lancet("build f.src", "").stdout,
        folder.read("f.asm")
    );
    assert_eq!(folder.status("build f.asm"), 0);
    assert_eq!(folder.lancet("run f.o", "6").stdout, "720\n");
    assert_eq!(folder.status("build f.src --emit cfg -o f.svg"), 0);
    assert!(folder.read("f.svg").contains("<svg"));
    assert_eq!(folder.status("build f.asm --emit ast"), 2);
}

#[test]
fn a_build_never_destroys_a_file() {
    let folder = Folder::with(&[
        ("bad.src", "write(;"),
        ("f.src", FACTORIAL),
        ("kept.asm", "old"),
    ]);
    assert_eq!(folder.status("build bad.src -o kept.asm"), 1);
    assert_eq!(folder.status("build f.src -o ./f.src"), 2);
    assert_eq!(folder.read("kept.asm"), "old");
    assert_eq!(folder.read("f.src"), FACTORIAL);
}

#[test]
fn a_file_with_no_telling_name_is_known_by_its_content() {
    let folder = Folder::with(&[]);
    for (text, output) in [
        ("write(6 * 7);", "42\n"),
        ("addi r1 r0 #4\nwrite r1 0\nhalt", "4\n"),
        ("li a0, 4\nli a7, 1\necall\nli a7, 10\necall", "4"),
        ("a := 2;\nwrite(a * a)", "4"),
        ("PROGRAM p;\nbegin\n  write(4);\nend.", "4"),
        ("PUSH #4\nWRTLNS\nHLT", "4\n"),
        ("ADDI R1,R0,4\nWR R1\nHALT", "4"),
    ] {
        assert_eq!(folder.lancet("run -", text).stdout, output, "{text}");
    }

    let wrong = folder.lancet("run -", "L1\nPUSH 4\nADD SP #1 SP\nHLT");
    assert!(wrong.stderr.contains("a constant is written `#4`"));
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
    assert_eq!(folder.status("acse f.src"), 0);
    assert_eq!(folder.status("asm output.asm"), 0);
    let done = folder.lancet("mace output.o", "4");
    assert_eq!(done.stdout, "int value? >24\n");

    // The order matters: some commands use the files that earlier ones made.
    for (words, input, status) in [
        ("acse", "write(1 % 2);", 255),
        ("acse missing.src", "", 255),
        ("asm", "ADD", 1),
        ("asm undefined.asm", "", 2),
        ("asm missing.asm", "", 255),
        ("asm big.asm big.o", "", 0),
        ("asm - halt.o", "HALT", 0),
        ("mace", "", 1),
        ("mace missing.o", "", 2),
        ("mace output.o", "", 3),
        ("mace big.o", "", 5),
        ("mace f.src", "", 6),
        ("mace break x halt.o", "", 7),
        ("mace break 1 halt.o", "", 8),
        ("mace break 2 halt.o", "", 0),
    ] {
        assert_eq!(folder.lancet(words, input).status, status, "{words}");
    }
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
    assert_eq!(folder.status("acse2 a.src"), 0);
    assert_eq!(folder.status("asrv32im output.asm"), 0);
    let done = folder.lancet("simrv32im output.o", "7");
    assert_eq!(done.stdout, "int value? >3\n");
    assert_eq!(folder.lancet("run output.asm", "7").stdout, "3\n");

    for (words, status) in [
        ("acse2 -h", 1),
        ("acse2 -v", 1),
        ("acse2", 1),
        ("acse2 exit.s", 1),
        ("asrv32im a.src", 1),
        ("asrv32im -h", 0),
        ("asrv32im -oexit exit.s", 0),
        ("asrv32im null.s -o null", 0),
        ("asrv32im data.s -o data", 0),
    ] {
        assert_eq!(folder.status(words), status, "{words}");
    }
    check_statuses_of_simrv32im(&folder);

    assert_eq!(folder.status("shims bin --acse 2"), 0);
    assert!(folder.read("bin/acse").contains(" acse2 "));
}

/// Runs the files that the test above has assembled.
fn check_statuses_of_simrv32im(folder: &Folder) {
    for (words, status, status_with_x) in [
        ("exit", 0, 44),
        ("-h", 0, 126),
        ("exit null", 1, 126),
        ("-e x exit", 1, 1),
        ("missing", 2, 126),
        ("short", 2, 126),
        ("output.o", 3, 126),
        ("null", 100, 139),
        ("data", 101, 132),
        ("--entry=0x1004 exit", 0, 0),
    ] {
        let plain = format!("simrv32im {words}");
        assert_eq!(folder.status(&plain), status, "{plain}");
        let with_x = format!("simrv32im -x {words}");
        assert_eq!(folder.status(&with_x), status_with_x, "{with_x}");
    }

    // The three instructions of `exit`, without the ELF file around them.
    let elf = fs::read(folder.path("exit")).unwrap();
    folder.write("raw", &elf[276..288]);
    assert_eq!(folder.status("simrv32im -x -l 0x500 raw"), 44);
    assert_eq!(folder.status("simrv32im -l 0x7ffffff0 raw"), 2);
}

#[test]
fn assmule_prints_its_banner_and_statistics() {
    let folder = Folder::with(&[
        ("a.ass", "RD R1\nWR R1\nHALT"),
        ("bad.ass", "WR 1"),
        ("open.ass", "WR R1"),
    ]);
    let stdout = folder.lancet("assmule a.ass", "5").stdout;
    let expected = "---a.ass ASSEMBLY BEGINS\n\
                    ---a.ass ASSEMBLY ENDS\n\
                    ---a.ass EXECUTION BEGINS\n\
                    5\n\
                    ---a.ass EXECUTION ENDS\n\
                    STATISTICS:\n  \
                    3 instructions generated\n  \
                    1 registers used\n  \
                    3 instructions executed\n";
    assert_eq!(stdout.split_once('\n').unwrap().1, expected);
    assert_eq!(folder.lancet("assmule -m open.ass", "").stdout, "0\n");

    for (words, status) in [
        ("assmule bad.ass", 1),
        ("assmule", 2),
        ("assmule -x a.ass", 2),
        ("assmule missing.ass", 2),
        ("assmule open.ass", 3),
    ] {
        assert_eq!(folder.status(words), status, "{words}");
    }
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
    assert_eq!(plain.lines().count(), 7);
    for line in plain.lines().skip(1) {
        assert_eq!(line.trim_start_matches('5').len(), 31);
    }

    let folder = Folder::with(&files);
    let prompted = folder.lancet("execute a.il", "5").stdout;
    assert!(
        prompted.starts_with("Invalid key\n") && prompted.contains("\n? 5-"),
        "{prompted}"
    );

    for (words, status) in [
        ("execute", 1),
        ("execute bad.il", 1),
        ("execute a.il", 1),
        ("execute missing.il", 2),
    ] {
        assert_eq!(folder.status(words), status, "{words}");
    }
}

#[cfg(unix)]
#[test]
fn shims_stand_in_for_the_originals_but_never_replace_them() {
    let folder = Folder::with(&[("f.src", FACTORIAL), ("mace", "the original")]);
    assert_eq!(folder.status("shims ."), 2);
    assert_eq!(folder.read("mace"), "the original");

    // The second time, the files that are in the way are shims.
    assert_eq!(folder.status("shims bin"), 0);
    assert_eq!(folder.status("shims bin"), 0);

    let script = "bin/acse f.src 'my f.asm' >/dev/null && bin/asm 'my f.asm' && bin/mace output.o";
    let done = folder.finish(Command::new("sh").args(["-c", script]), "3");
    assert_eq!(done.stdout, "int value? >6\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_and_a_full_disk_end_cleanly() {
    let folder = Folder::with(&[("a.src", "while (1) write(1);")]);
    let piped = run_script(&folder, r#""$0" run a.src | head -n 1"#);
    assert_eq!(piped.stdout, "1\n");
    assert_eq!(piped.stderr, "");

    let full = run_script(&folder, r#""$0" run a.src >/dev/full"#);
    assert!(
        full.status == 2 && full.stderr.contains("No space left"),
        "{full:?}"
    );
}

/// Runs a shell script in which `$0` is the binary under test.
#[cfg(target_os = "linux")]
fn run_script(folder: &Folder, script: &str) -> crate::common::folder::Done {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_lancet")]);
    folder.finish(&mut command, "")
}

#[test]
fn each_help_ends_with_an_example_that_its_command_accepts() {
    let help_of = |command: &str| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_lancet"))
            .args([command, "--help"])
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    for command in [
        "run",
        "build",
        "check",
        "disasm",
        "debug",
        "test",
        "fuzz",
        "shrink",
        "compare",
        "autograder",
        "man-pages",
        "shims",
        "completions",
    ] {
        let help = help_of(command);
        let (options, examples) = help.rsplit_once("\nExample").unwrap();
        assert!(examples.contains(&format!("lancet {command} ")), "{help}");
        for flag in examples
            .split_whitespace()
            .filter(|word| word.starts_with("--"))
        {
            assert!(options.contains(flag), "{command} {flag}");
        }
        assert_eq!(
            options.contains("reassociate"),
            command == "build",
            "{help}"
        );
    }
}

#[test]
fn the_graph_of_assembly_is_printed_or_drawn() {
    let text = "L1:\nWRT #\"<a> & \\\\\"\nBR L1\n";
    let folder = Folder::with(&[("a.uc", text)]);
    assert_eq!(folder.status("build a.uc --emit cfg -o a.dot"), 0);
    let graphviz = std::fs::read_to_string(folder.path("a.dot")).unwrap();
    assert!(graphviz.contains(r#"WRT #\"<a> & \\\\\"\l"#), "{graphviz}");
    assert!(graphviz.contains("B0 -> B0"), "{graphviz}");

    assert_eq!(folder.status("build a.uc --emit cfg -o a.svg"), 0);
    let picture = std::fs::read_to_string(folder.path("a.svg")).unwrap();
    assert!(picture.contains("&lt;a&gt; &amp;"), "{picture}");
}
