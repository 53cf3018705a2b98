//! Programs in C, with calls, jump tables and much code. gcc builds them for RV32IM, and they are
//! timed beside qemu where that is installed.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::timing::{geometric_mean, print_row, time_once};
use crate::{Bench, LANCET, PROJECT, files_in};

const CROSS_COMPILER: &str = "riscv64-unknown-elf-gcc";
const QEMU: &str = "qemu-riscv32";
const FOR_RV32: &[&str] = &[
    "-march=rv32im",
    "-mabi=ilp32",
    "-ffreestanding",
    "-nostdlib",
    "-static",
    "-lgcc",
    "-Wl,--no-warn-rwx-segments",
];

impl Bench<'_> {
    pub fn calls(&self) {
        if !is_installed(CROSS_COMPILER) {
            println!("calls: left out, for want of {CROSS_COMPILER}\n");
            return;
        }
        let has_qemu = is_installed(QEMU);
        let mut over_native = Vec::new();
        let mut over_qemu = Vec::new();
        for source in files_in("benches/workloads/calls", "c") {
            let name = format!("calls {}", source.file_stem().unwrap().display());
            let mut native = Command::new(self.with_harness("gcc", &source, &[]));
            let executable = self.with_harness(CROSS_COMPILER, &source, FOR_RV32);
            let mut lancet = Command::new(LANCET);
            lancet.arg("run").arg(&executable);

            let (ours, theirs) = in_alternation(&mut lancet, &mut native);
            print_row(&name, ours, "gcc", theirs);
            over_native.push(ours / theirs);
            if has_qemu {
                let mut qemu = Command::new(QEMU);
                let (ours, theirs) = in_alternation(&mut lancet, qemu.arg(&executable));
                print_row(&name, ours, "qemu", theirs);
                over_qemu.push(ours / theirs);
            }
        }
        println!("calls: geometric mean {:.2}", geometric_mean(&over_native));
        if has_qemu {
            println!("calls: beside qemu {:.2}", geometric_mean(&over_qemu));
        }
        println!();
    }

    /// Builds a workload into a program that fails unless its checksum is right.
    fn with_harness(&self, compiler: &str, source: &Path, options: &[&str]) -> PathBuf {
        let harness = Path::new(PROJECT).join("benches/workloads/harness.c");
        let program = self.scratch.join(format!("by-{compiler}"));
        let mut command = Command::new(compiler);
        command.args(["-O2", "-include"]).arg(source).arg(harness);
        command.args(options).arg("-o").arg(&program);
        time_once(&mut command, "", "");
        program
    }
}

fn is_installed(tool: &str) -> bool {
    Command::new(tool).arg("--version").output().is_ok()
}

/// The best time of each. They take turns, so that a slow spell of the computer falls on both.
fn in_alternation(first: &mut Command, second: &mut Command) -> (f64, f64) {
    let mut best_of_first = f64::INFINITY;
    let mut best_of_second = f64::INFINITY;
    for _ in 0..3 {
        best_of_first = best_of_first.min(time_once(first, "", ""));
        best_of_second = best_of_second.min(time_once(second, "", ""));
    }
    (best_of_first, best_of_second)
}
