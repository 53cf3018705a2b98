//! What every fuzz target does with its bytes. ARCHITECTURE.md says how to run them.

use lancet::{BuildOptions, Kind, RunOptions, Rv32Dialect, Target};

/// Nothing may panic or hang, and the compiler's checks of its own work must pass. The length chooses the options.
pub fn exercise(kind: Kind, bytes: &[u8]) {
    let mut options = BuildOptions::default()
        .kind(kind)
        .verify(true)
        .level((bytes.len() % 3) as u8);
    if matches!(kind, Kind::Lance | Kind::While) {
        options = options.target(
            [
                Target::Mace,
                Target::Rv32,
                Target::Jouette,
                Target::UMachine,
            ][bytes.len() % 4],
        );
    }
    exercise_with(&options, bytes);
}

/// The same for RV32IM assembly in each dialect, and then as two files that are linked.
pub fn exercise_dialects(bytes: &[u8]) {
    let (first, second) = bytes.split_at(bytes.len() / 2);
    for dialect in [
        Rv32Dialect::Acse,
        Rv32Dialect::Gnu,
        Rv32Dialect::Chocopy,
        Rv32Dialect::Venus,
        Rv32Dialect::Rars,
    ] {
        let options = BuildOptions::default()
            .kind(Kind::Rv32)
            .rv32_dialect(dialect);
        exercise_with(&options, bytes);
        exercise_with(&options.link("second", second), first);
    }
}

fn exercise_with(options: &BuildOptions, bytes: &[u8]) {
    let build = lancet::build("fuzzed", bytes, options);
    assert_eq!(build.has_errors(), build.program().is_none());
    for diagnostic in build.diagnostics() {
        assert!(
            !diagnostic
                .render(build.source())
                .starts_with("error: the compiler "),
            "{diagnostic}"
        );
    }
    if let Some(program) = build.program() {
        let limit = RunOptions::default().max_steps(2000);
        program
            .run(
                &limit,
                &mut "3 -1 2.5 word".as_bytes(),
                &mut std::io::sink(),
            )
            .expect("the streams cannot fail");
    }
}
