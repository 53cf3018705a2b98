//! How much longer a program of ten times the size takes, to compile and to run.

use std::path::Path;
use std::process::Command;

use crate::shapes::{INPUT, SHAPES};
use crate::timing::best_seconds;
use crate::{Bench, LANCET};

const SMALL: usize = 1000;
const LARGE: usize = 10 * SMALL;

/// The options of `lancet run`. The first three mostly time the compiler.
const WAYS: &[&[&str]] = &[
    &["-O0", "--engine", "interp"],
    &["-O1", "--engine", "interp"],
    &["-O2", "--engine", "interp"],
    &["-O0", "--engine", "auto"],
    &["-O0", "--engine", "jit"],
];

impl Bench<'_> {
    pub fn growth(&self) {
        for shape in SHAPES {
            let small = self.file(&format!("small-{}", shape.file), &(shape.write)(SMALL));
            let large = self.file(&format!("large-{}", shape.file), &(shape.write)(LARGE));
            let small_output = output_of(&small);
            let large_output = output_of(&large);
            for way in WAYS {
                let before = best_seconds(&mut run(&small, way), INPUT, &small_output, 3);
                let after = best_seconds(&mut run(&large, way), INPUT, &large_output, 1);
                println!(
                    "growth {:20} {:20} {:9.2} ms {:9.2} ms   ratio {:5.1}",
                    shape.file,
                    way.join(" "),
                    before * 1e3,
                    after * 1e3,
                    after / before
                );
            }
        }
        println!();
    }
}

fn run(program: &Path, options: &[&str]) -> Command {
    let mut lancet = Command::new(LANCET);
    lancet.arg("run").arg(program).args(options);
    lancet.args(["--memory", "524288"]);
    // Only LanCE and While can choose their machine.
    if program.extension().is_some_and(|own| own != "mp") {
        lancet.args(["--target", "rv32"]);
    }
    lancet
}

/// What a program prints when it is neither optimised nor compiled by the JIT.
fn output_of(program: &Path) -> String {
    let mut command = assert_cmd::Command::from_std(run(program, WAYS[0]));
    let output = command.write_stdin(INPUT).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}
