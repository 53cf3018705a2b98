//! Where compilers read and write, and what they print meanwhile.

use super::*;

#[test]
fn assembly_is_found_by_its_content() {
    for script in [
        r#"lancet build "$1" -o "$1.vm" && echo '1 4 9' > trace && echo 'All done.'"#,
        r#"mkdir -p a/b && lancet build "$1" -o a/b/code"#,
        r#"lancet build "$1" -o code.txt && echo 'the tree' > tree.asm"#,
        r#"lancet build "$1" -o "$1.asm" && echo HLT > first-try.asm"#,
        r#"lancet build "$1" && echo 'PUSH tokens, then parse them' > notes"#,
    ] {
        assert_eq!(verdicts(script, ""), "passed passed", "{script}");
    }
}

#[test]
fn a_true_choice_is_left_to_the_user() {
    let script = r#"lancet build "$1" -o final.uc && echo HLT > draft.uc"#;
    let done = mark(&course(&[]), script, "");
    let question = "`draft.uc` or `final.uc`; say which with `--output`";
    assert!(done.stdout.contains(question));
    assert_eq!(verdicts(script, "--output 'f*.uc'"), "passed passed");
    assert_eq!(verdicts(script, "--output draft.uc"), "passed wrong-output");
}

#[test]
fn the_compilers_own_words_are_shown_and_kept() {
    let folder = course(&[]);
    let script = "echo 'Toy compiler'; echo 'exception: null' >&2";
    let swallowed = mark(&folder, script, "").stdout;
    let expected = "good.mp\nthe compiler wrote no assembly\n  | Toy compiler\n  | exception: null";
    assert!(swallowed.contains(expected));

    let script = r#"echo 'PUSH #1' > "$2"; echo 'exception: null' >&2"#;
    let halfway = mark(&folder, script, "--logs logs").stdout;
    assert!(
        halfway.contains("but said:\n  | exception: null"),
        "{halfway}"
    );
    assert_eq!(folder.read("logs/cases/good.mp.uc"), "PUSH #1\n");

    let chatty = mark(&folder, "seq 500; echo THE REASON; exit 1", "--logs logs").stdout;
    assert!(
        chatty.contains("| THE REASON") && !chatty.contains("| 250"),
        "{chatty}"
    );
    assert!(folder.read("logs/cases/good.mp.log").contains("\n250\n"));
}

#[test]
fn the_source_can_be_typed_named_or_given_a_fixed_name() {
    let folder = course(&[
        (
            "asks.sh",
            r#"printf 'File? '; read name; lancet build "$name" -o code.uc"#,
        ),
        (
            "prefix.sh",
            r#"cp "$1" "tmp_$1" && lancet build "tmp_$1" -o "$2.uc""#,
        ),
        ("fixed.sh", "test $# = 0 && lancet build input.mp"),
    ]);
    for options in [
        "--compiler 'sh asks.sh' --stdin {name}",
        "--compiler 'sh prefix.sh {name} {stem}' --output {stem}.uc",
        "--compiler 'sh fixed.sh' --source-as input.mp",
    ] {
        let done = folder.shell(&format!("lancet test cases {options}"));
        assert_eq!(done.status, 0, "{options}: {done:?}");
    }
}

#[test]
fn a_compiler_is_built_once_and_runs_in_a_fresh_copy_of_its_folder() {
    let outer = "test ! -e left-over && test -e precious && touch left-over && rm precious && \
                 sh ./inner.sh \"$@\"";
    let folder = course(&[
        ("own/outer.sh", outer),
        ("own/inner.in", RIGHT),
        ("own/precious", ""),
    ]);
    let away = folder.shell("cd own && lancet test ../cases --compiler 'sh -c \"sh ./inner.in\"'");
    assert!(away.stdout.contains("`--in DIR`"), "{away:?}");

    let build = r#"--build 'cp inner.in inner.sh && echo built >> "$MARKS/builds"'"#;
    let done = folder.shell(&format!(
        "lancet test cases cases -j 1 --in own {build} --compiler 'sh outer.sh {{src}} {{out}}'"
    ));
    assert_eq!(done.status, 0, "{done:?}");
    assert_eq!(folder.read("builds"), "built\n");
    let own_files = std::fs::read_dir(folder.path("own")).unwrap();
    assert_eq!(own_files.count(), 3);
}

#[test]
fn output_that_was_in_the_folder_before_is_never_marked() {
    let folder = course(&[("own/good.uc", "WRTLN #42\nHLT\n")]);
    folder.shell("lancet test cases --in own --compiler true --json report.json");
    assert_eq!(verdicts_in(&report(&folder)), ["not-run", "refused"]);
}

#[test]
fn a_script_runs_without_its_first_line_and_a_bad_first_line_is_explained() {
    let folder = course(&[("bare", RIGHT), ("windows", "#!/bin/sh\r\n")]);
    let done =
        folder.shell("chmod +x bare windows; lancet test cases --compiler './bare {src} {out}'");
    assert_eq!(done.status, 0);
    let done = folder.shell("lancet test cases --compiler ./windows");
    assert!(done.stdout.contains("Windows line ends"));
}

#[test]
fn a_cases_name_is_never_an_option_or_a_command() {
    let folder = Folder::with(&[("cases/-o$(exit 1) x.mp", GOOD)]);
    for compiler in [
        "lancet build {name}",
        r#"sh -c "lancet build {src} > {out}""#,
    ] {
        let done = folder.shell(&format!("lancet test cases --compiler '{compiler}'"));
        assert_eq!(done.status, 0, "{compiler}");
    }
}
