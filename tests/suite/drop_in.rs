//! What the drop-in commands share: help, `--std`, and how they treat stdin. `command_line.rs` has
//! each one's statuses.

use std::fs::File;
use std::process::Command;

use crate::common::folder::Folder;

#[test]
fn every_drop_in_gives_help() {
    let folder = Folder::with(&[]);
    for name in [
        "acse",
        "asm",
        "mace",
        "asrv32im",
        "simrv32im",
        "assmule",
        "execute",
    ] {
        for words in [
            format!("{name} --help"),
            format!("{name} -h"),
            format!("help {name}"),
        ] {
            let done = folder.lancet(&words, "");
            assert!(
                done.status == 0 && done.stdout.contains(&format!("Usage: {name} ")),
                "{words}: {done:?}"
            );
        }
    }
    let version = folder.lancet("mace --version", "").stdout;
    assert!(version.starts_with("lancet "));
}

#[cfg(target_os = "linux")]
#[test]
fn help_that_cannot_be_written_is_a_failure() {
    for (words, status) in [
        ("--help", 2),
        ("--version", 2),
        ("run --help", 2),
        ("mace --help", 2),
        ("asrv32im -h", 1),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lancet"));
        let output = command
            .args(words.split(' '))
            .stdout(File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(status), "{words}");
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("No space left"),
            "{words}"
        );
    }
}

#[test]
fn the_tools_of_acse_1_take_a_version() {
    let source = "int cells[2000], one = 1; cells[1999] = 0 - 2; write(cells[1999] >> one);";
    let folder = Folder::with(&[("a.src", source)]);
    assert_eq!(folder.status("acse --std 1.1 a.src"), 0);
    assert_eq!(folder.status("asm output.asm --std=1.1"), 0);
    assert_eq!(
        folder.lancet("mace --std 1.1 output.o", "").stdout,
        "2147483647\n"
    );
    let done = folder.lancet("mace --std 1.1 --std 1.2 output.o", "");
    assert_eq!(done.stdout, "-1\n");
    for words in ["mace --std 2 output.o", "asm --std"] {
        let done = folder.lancet(words, "");
        assert!(
            done.status == 2 && done.stderr.contains("1.1 or 1.2"),
            "{done:?}"
        );
    }
}

#[test]
fn assmule_names_its_file_as_it_was_given() {
    let folder = Folder::with(&[("in/a.ass", "HALT")]);
    let stdout = folder.lancet("assmule ./in/a.ass", "").stdout;
    assert_eq!(stdout.matches("\n---./in/a.ass ").count(), 4, "{stdout}");
}

#[test]
fn input_that_is_not_read_is_left_for_the_next_command() {
    let folder = Folder::with(&[
        ("a.src", "int a; read(a); write(a);"),
        ("a.ass", "RD R1\nWR R1\nHALT"),
        ("a.uc", "RD D0\nWRTLN D0\nHLT"),
    ]);
    assert_eq!(folder.status("build a.src --emit obj -o mace.o"), 0);
    assert_eq!(folder.status("build a.src --emit obj --std 2 -o rv32.o"), 0);

    let numbers = "\u{feff}101\r\n102 103\n104\n105\n106\n".to_owned() + &"0\n".repeat(10_000);
    let utf16: Vec<u8> = numbers.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let commands = [
        "assmule -m a.ass",
        "mace mace.o",
        "simrv32im rv32.o",
        "execute a.uc",
        "run a.src",
        "mace mace.o",
    ];
    for bytes in [numbers.as_bytes(), &utf16] {
        folder.write("input", bytes);
        // The clones of an open file share one position, as the commands of a shell script do.
        let input = File::open(folder.path("input")).unwrap();
        for (words, number) in commands.iter().zip(101..) {
            let mut command = Command::new(env!("CARGO_BIN_EXE_lancet"));
            command
                .args(words.split(' '))
                .current_dir(&folder.0)
                .stdin(input.try_clone().unwrap());
            let stdout = String::from_utf8(command.output().unwrap().stdout).unwrap();
            assert!(stdout.contains(&format!("{number}\n")), "{words}: {stdout}");
        }
    }
}
