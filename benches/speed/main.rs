//! Times whole `lancet` processes beside the same algorithms built by `gcc -O2`.
//! docs/performance.md has the results.
//!
//! `cargo bench -- WORD` runs only the rows whose names contain WORD.

mod calls;
mod growth;
mod shapes;
mod timing;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use timing::{best_seconds, geometric_mean, print_row, time_once};

const LANCET: &str = env!("CARGO_BIN_EXE_lancet");
const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// One way to run the workloads of one language.
struct Run {
    name: &'static str,
    extension: &'static str,
    /// The options of `lancet run`.
    options: &'static [&'static str],
}

#[rustfmt::skip]
const RUNS: &[Run] = &[
    Run { name: "run mace -O0",       extension: "src", options: &[] },
    Run { name: "interpret mace -O0", extension: "src", options: &["--engine", "interp"] },
    Run { name: "run mace -O2",       extension: "src", options: &["-O2"] },
    Run { name: "run rv32 -O0",       extension: "src", options: &["--target", "rv32"] },
    Run { name: "run rv32 -O2",       extension: "src", options: &["--target", "rv32", "-O2"] },
    Run { name: "run jouette",        extension: "ass", options: &[] },
    Run { name: "run umachine",       extension: "uc",  options: &[] },
];

fn main() {
    // Cargo adds options of its own, such as `--bench`.
    let mut arguments = env::args().skip(1);
    let filter = arguments
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default();
    let is_wanted = |name: &str| name.contains(&filter);

    let scratch = tempfile::tempdir().expect("a scratch folder is needed");
    let bench = Bench {
        scratch: scratch.path(),
    };
    for run in RUNS {
        if is_wanted(run.name) {
            bench.workloads(run);
        }
    }
    if is_wanted("calls") {
        bench.calls();
    }
    if is_wanted("growth") {
        bench.growth();
    }
    if is_wanted("start") {
        bench.start();
    }
    if is_wanted("print") {
        bench.print();
    }
    if is_wanted("compile") {
        bench.compile();
    }
    if is_wanted("mark") {
        bench.mark();
    }
}

struct Bench<'a> {
    scratch: &'a Path,
}

impl Bench<'_> {
    /// A row for each workload, and then the mean of their ratios.
    fn workloads(&self, run: &Run) {
        let mut ratios = Vec::new();
        for workload in files_in("benches/workloads", run.extension) {
            ratios.push(self.workload(run, &workload));
        }
        let mean = geometric_mean(&ratios);
        println!("{}: geometric mean {mean:.2}\n", run.name);
    }

    /// Prints the row of one workload, and gives its ratio.
    fn workload(&self, run: &Run, path: &Path) -> f64 {
        let beside = |extension| fs::read_to_string(path.with_extension(extension));
        let input = beside("in").unwrap();
        let output = beside("out").unwrap();
        let text = fs::read_to_string(path).unwrap();

        // Assembly has a twin in C beside it. LanCE is nearly C already.
        let twin = match beside("c") {
            Ok(twin) => twin,
            Err(_) => lance_as_c(&text),
        };
        let mut native = Command::new(self.native(&twin));

        let stem = path.file_stem().unwrap().display();
        let program = self.file(&format!("{stem}.{}", run.extension), &expand_repeats(&text));
        let mut lancet = Command::new(LANCET);
        lancet.arg("run").arg(program).args(run.options);

        let ours = best_seconds(&mut lancet, &input, &output, 3);
        let theirs = best_seconds(&mut native, &input, &output, 3);
        print_row(&format!("{} {stem}", run.name), ours, "gcc", theirs);
        ours / theirs
    }

    /// Compiling and running the factorial, beside a C program that does nothing.
    fn start(&self) {
        let factorial = Path::new(PROJECT).join("examples/factorial.src");
        let mut lancet = Command::new(LANCET);
        lancet.arg("run").arg(factorial);
        let ours = best_seconds(&mut lancet, "5", "120\n", 300);

        let mut native = Command::new(self.native("int main(void) { return 0; }"));
        let theirs = best_seconds(&mut native, "", "", 300);
        print_row("start", ours, "gcc", theirs);
    }

    /// A program that does little but print.
    fn print(&self) {
        let text = "int i; while (i < 5000000) { write(i); i = i + 1; }";
        let output: String = (0..5_000_000).map(|number| format!("{number}\n")).collect();

        let mut lancet = Command::new(LANCET);
        lancet.arg("run").arg(self.file("print.src", text));
        let ours = best_seconds(&mut lancet, "", &output, 3);

        let mut native = Command::new(self.native(&lance_as_c(text)));
        let theirs = best_seconds(&mut native, "", &output, 3);
        print_row("print 5,000,000 lines", ours, "gcc", theirs);
    }

    /// 20,000 statements to assembly, beside `gcc -O0 -S`.
    fn compile(&self) {
        let text = long_program();
        let source = self.file("long.src", &text);
        let twin = self.file("long.c", &lance_as_c(&text));
        let output = self.scratch.join("long.s");

        let mut gcc = Command::new("gcc");
        gcc.args(["-w", "-O0", "-S", "-o"]).args([&output, &twin]);
        let theirs = best_seconds(&mut gcc, "", "", 1);

        for level in ["-O0", "-O1", "-O2"] {
            let mut lancet = Command::new(LANCET);
            lancet.args(["build", level, "-o"]).args([&output, &source]);
            let ours = best_seconds(&mut lancet, "", "", 5);
            print_row(&format!("compile {level}"), ours, "gcc", theirs);
        }
    }

    /// `lancet test` on 10,000 small programs in assembly.
    fn mark(&self) {
        let cases = self.scratch.join("cases");
        fs::create_dir(&cases).unwrap();
        for n in 0..10_000 {
            let text = format!(".text\nREAD R1 0\nADDI R1 R1 #{n}\nWRITE R1 0\nHALT\n");
            self.file(&format!("cases/{n}.asm"), &text);
            self.file(&format!("cases/{n}.in"), "1");
            self.file(&format!("cases/{n}.out"), &format!("{}\n", n + 1));
        }

        let mut lancet = Command::new(LANCET);
        lancet.arg("test").arg(cases);
        let seconds = best_seconds(&mut lancet, "", "10000 passed, 0 failed\n", 3);
        println!("{:34} {:9.2} ms", "mark 10,000 cases", seconds * 1e3);
    }

    /// Compiles a C program, and gives the path of the executable.
    fn native(&self, c: &str) -> PathBuf {
        let program = self.scratch.join("native");
        let mut gcc = Command::new("gcc");
        // As on the machines, integers wrap and each operation on reals is rounded by itself.
        gcc.args(["-w", "-O2", "-fwrapv", "-ffp-contract=off"]);
        gcc.args(["-xc", "-", "-o"]).arg(&program);
        time_once(&mut gcc, c, "");
        program
    }

    /// Writes a file in the scratch folder, and gives its path.
    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.scratch.join(name);
        fs::write(&path, text).unwrap();
        path
    }
}

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut workloads = Vec::new();
    for entry in fs::read_dir(Path::new(PROJECT).join(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|own| own == extension) {
            workloads.push(path);
        }
    }
    workloads.sort();
    workloads
}

/// Turns a line such as `REPEAT 3 DATA 0` into three lines `DATA 0`.
///
/// Jouette's assembly reserves memory one byte to a line, and the sieve needs 32 KiB.
fn expand_repeats(workload: &str) -> String {
    let mut text = String::new();
    for line in workload.split_inclusive('\n') {
        match line.strip_prefix("REPEAT ") {
            Some(rest) => {
                let (count, repeated) = rest.split_once(' ').unwrap();
                text += &repeated.repeat(count.parse().unwrap());
            }
            None => text += line,
        }
    }
    text
}

fn long_program() -> String {
    let mut text = String::from("int a, b, c, v[8];\nread(a);\n");
    for n in 0..10_000 {
        let factor = n % 97;
        let index = n % 8;
        text += &format!("c = (c + b) & {n};\n");
        text += &format!("if (a > {n}) {{ b = b + a * {factor}; }} ");
        text += &format!("else {{ v[{index}] = c - b; }}\n");
    }
    text + "write(b + c + v[a & 7]);\n"
}

/// The variables are made `static` so that they start as 0, as LanCE's do.
fn lance_as_c(lance: &str) -> String {
    let macros = "#include <stdio.h>\n\
                  #define read(x) scanf(\"%d\", &x)\n\
                  #define write(x) printf(\"%d\\n\", x)\n";
    format!("{macros}int main(void) {{\n#define int static int\n{lance}\n}}\n")
}
