//! `lancet shims` in folders that have the original tools, and in mocks of ACSE's checkouts.

use std::fs;

use crate::common;
use crate::common::folder::Folder;

/// The layout of a checkout. Like ACSE's, each Makefile links its tool again whenever `bin` has
/// changed.
fn checkout(release: &str) -> Folder {
    // For each tool, the folder of its source and its name in `bin`.
    let tools = match release {
        "2.0.3" => [
            ("acse", "acse"),
            ("asrv32im", "asrv32im"),
            ("simrv32im", "simrv32im"),
        ],
        _ => [("acse", "acse"), ("assembler", "asm"), ("mace", "mace")],
    };
    let sources = tools.map(|(source, _)| source).join(" ");
    let top = format!(
        "all:\n\tfor each in {sources}; do $(MAKE) -C $$each || exit; done\n\
         clean:\n\tfor each in {sources}; do $(MAKE) -C $$each clean || exit; done; rm -rf bin\n"
    );
    let folder = Folder::with(&[("VERSION", release), ("Makefile", &top)]);
    for (source, tool) in tools {
        let rules = format!(
            "../bin/{tool}: ../bin\n\trm -f $@; echo 'built {tool}' > $@\n../bin:\n\tmkdir $@\n\
             clean:\n\ttouch cleaned\n"
        );
        fs::create_dir(folder.path(source)).unwrap();
        folder.write(&format!("{source}/Makefile"), rules);
    }
    folder
}

fn is_shim(folder: &Folder, name: &str) -> bool {
    folder.read(name).contains("Made by `lancet shims`.")
}

#[cfg(unix)]
fn shell(folder: &Folder, script: &str) -> String {
    let done = folder.finish(assert_cmd::Command::new("sh").args(["-ec", script]), "");
    assert_eq!(done.status, 0, "{script}: {done:?}");
    done.stdout
}

#[cfg(unix)]
#[test]
fn shims_in_a_checkout_survive_make_until_they_are_undone() {
    if !common::has_tool("make") {
        return;
    }
    for (release, assembler, simulator) in [
        ("1.1.5", "bin/asm", "bin/mace"),
        ("1.2.3", "bin/asm", "bin/mace"),
        ("2.0.3", "bin/asrv32im", "bin/simrv32im"),
    ] {
        let folder = checkout(release);
        shell(&folder, "make");
        let original = folder.read(assembler);
        assert_eq!(folder.status("shims bin"), 0);
        assert_eq!(folder.read(&format!("{assembler}.original")), original);

        for script in [
            "make",
            "touch -t 200001010000 bin/*; make",
            "make clean; make",
        ] {
            shell(&folder, script);
            assert!(
                is_shim(&folder, assembler) && is_shim(&folder, simulator),
                "{release}: {script}"
            );
            assert_eq!(folder.read("bin/acse"), "built acse\n");
            assert_eq!(
                folder.read(simulator).contains("--std 1.1"),
                release == "1.1.5"
            );
        }
        assert_eq!(shell(&folder, "ls */cleaned").lines().count(), 3);

        shell(&folder, "make clean");
        assert_eq!(folder.status("shims bin --undo"), 0);
        shell(&folder, "make");
        assert_eq!(folder.read(assembler), original);
    }
}

#[cfg(unix)]
#[test]
fn shims_for_acse_1_1_run_its_machine() {
    let folder = Folder::with(&[(
        "a.asm",
        "ADDI R1 R0 #-1 ADDI R2 R0 #65567 SHR R1 R1 R2 WRITE R1 0 HALT",
    )]);
    assert_eq!(folder.status("shims bin --acse 1.1 --only asm,mace"), 0);
    assert_eq!(
        shell(&folder, "bin/asm a.asm; bin/mace output.o; ls bin"),
        "1\nasm\nmace\n"
    );
}

#[test]
fn the_students_compiler_is_never_replaced() {
    let folder = Folder::with(&[("bin/acse", "mine"), ("bin/asm", "theirs")]);
    let refused = folder.lancet("shims bin --only acse,asm", "");
    assert!(
        refused.status == 2 && refused.stderr.contains("type `lancet shims bin`"),
        "{refused:?}"
    );
    assert_eq!(folder.read("bin/asm"), "theirs");

    assert_eq!(folder.status("shims bin"), 0);
    assert!(
        is_shim(&folder, "bin/asm") && is_shim(&folder, "bin/mace") && !folder.has("bin/assmule")
    );
    assert_eq!(folder.read("bin/acse"), "mine");

    let unbuilt = checkout("1.2.3");
    assert_eq!(unbuilt.status("shims bin"), 0);
    assert!(is_shim(&unbuilt, "bin/asm") && !unbuilt.has("bin/acse"));
}

#[test]
fn an_original_is_replaced_only_by_name_and_comes_back() {
    let folder = Folder::with(&[("assmule", "first")]);
    let refused = folder.lancet("shims .", "");
    assert_eq!(refused.status, 2, "{refused:?}");
    let advice = "type `lancet shims . --only assmule`";
    assert!(refused.stderr.contains(advice), "{refused:?}");

    for _ in 0..2 {
        assert_eq!(folder.status("shims . --only assmule"), 0);
        assert!(is_shim(&folder, "assmule") && !folder.has("execute"));
        assert_eq!(folder.read("assmule.original"), "first");
    }

    folder.write("assmule", "second");
    assert_eq!(folder.status("shims . --only assmule"), 0);
    assert_eq!(folder.status("shims . --undo"), 0);
    assert_eq!(folder.read("assmule"), "second");
    assert_eq!(folder.read("assmule.original.1"), "first");
    let done = folder.lancet("shims . --undo", "");
    assert!(done.stderr.contains("no shims"));
    assert_eq!(folder.read("assmule"), "second");
}

#[test]
fn a_wrong_command_changes_nothing_and_says_what_to_type() {
    let mistakes = [
        ("1.2.3", "shims .", "type `lancet shims bin`"),
        (
            "1.2.3",
            "shims . --only asm,mace",
            "type `lancet shims bin`",
        ),
        ("1.2.3", "shims bin --acse 2", "uses asm and mace"),
        (
            "2.0.3",
            "shims bin --only asm,mace",
            "uses asrv32im and simrv32im: type `lancet shims bin`",
        ),
        ("1.2.3", "shims bin --only maze", "mace"),
        ("1.2.3", "shims nowhere --undo", "no folder"),
    ];
    for (release, words, advice) in mistakes {
        let folder = checkout(release);
        let done = folder.lancet(words, "");
        assert!(
            done.status == 2 && done.stderr.contains(advice),
            "{words}: {done:?}"
        );
        assert!(!folder.has("bin"));
    }
    let folder = Folder::with(&[("mace/notes", "")]);
    let done = folder.lancet("shims . --only asm,mace", "");
    assert!(done.stderr.contains("is a folder"));
    assert!(!folder.has("asm"));
}

#[test]
fn a_makefile_of_the_users_own_stays() {
    let folder = checkout("1.2.3");
    folder.write("mace/GNUmakefile", "mine");
    let done = folder.lancet("shims bin", "");
    assert!(done.stderr.contains("may build mace over its shim"));
    assert_eq!(folder.status("shims bin --undo"), 0);
    assert_eq!(folder.read("mace/GNUmakefile"), "mine");
    assert!(!folder.has("assembler/GNUmakefile"));
}

#[test]
fn shims_of_the_first_release_are_renewed_and_can_be_undone() {
    let folder = checkout("1.2.3");
    fs::create_dir(folder.path("bin")).unwrap();
    let old_shim = "#!/bin/sh\n# Made by `lancet shims`.\nexec '/gone/lancet' acse \"$@\"\n";
    folder.write("bin/acse", old_shim);
    let done = folder.lancet("shims bin", "");
    let advice = "`lancet shims bin --undo --only acse`";
    assert!(done.stderr.contains(advice));
    assert!(!folder.read("bin/acse").contains("/gone/"));
    assert_eq!(folder.status("shims bin --undo --only acse"), 0);
    assert!(!folder.has("bin/acse") && is_shim(&folder, "bin/asm"));
}
