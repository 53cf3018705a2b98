//! Times whole `lancet` processes beside the same algorithms built by `gcc -O2`. docs/performance.md has the results.
//!
//! `cargo bench -- WORD` runs only the rows whose names contain WORD.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

const LANCET: &str = env!("CARGO_BIN_EXE_lancet");

/// A name, the extension of the workloads, and the options of `lancet run`.
const RUNS: &[(&str, &str, &[&str])] = &[
    ("run mace -O0", "src", &[]),
    ("interpret mace -O0", "src", &["--engine", "interp"]),
    ("run mace -O2", "src", &["-O2"]),
    ("run rv32 -O0", "src", &["--target", "rv32"]),
    ("run rv32 -O2", "src", &["--target", "rv32", "-O2"]),
    ("run jouette", "ass", &[]),
    ("run umachine", "uc", &[]),
];

fn main() {
    let filter = env::args()
        .skip(1)
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default();
    let scratch = tempfile::tempdir().expect("a scratch folder is needed");
    let bench = Bench {
        scratch: scratch.path(),
    };
    for &(name, extension, options) in RUNS.iter().filter(|(name, ..)| name.contains(&filter)) {
        bench.workloads(name, extension, options);
    }
    let others = [
        ("start", Bench::start as fn(&_)),
        ("print", Bench::print),
        ("compile", Bench::compile),
        ("mark", Bench::mark),
    ];
    others
        .iter()
        .filter(|(name, _)| name.contains(&filter))
        .for_each(|(_, measure)| measure(&bench));
}

struct Bench<'a> {
    scratch: &'a Path,
}

impl Bench<'_> {
    fn workloads(&self, name: &str, extension: &str, options: &[&str]) {
        let folder =
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")).unwrap();
        let mut programs: Vec<PathBuf> = folder.map(|entry| entry.unwrap().path()).collect();
        programs.retain(|path| path.extension().is_some_and(|own| own == extension));
        programs.sort();
        let mut product = 1.0;
        for program in &programs {
            let beside = |extension| fs::read_to_string(program.with_extension(extension));
            let (input, output) = (beside("in").unwrap(), beside("out").unwrap());
            let native =
                self.native(&beside("c").unwrap_or_else(|_| lance_as_c(&beside("src").unwrap())));
            let ours = best_seconds(
                Command::new(LANCET).arg("run").arg(program).args(options),
                &input,
                &output,
                3,
            );
            let theirs = best_seconds(&mut Command::new(native), &input, &output, 3);
            product *= row(
                &format!("{name} {}", program.file_stem().unwrap().display()),
                ours,
                theirs,
            );
        }
        println!(
            "{name}: geometric mean {:.2}\n",
            product.powf(1.0 / programs.len() as f64)
        );
    }

    /// Compiling and running the factorial, beside a C program that does nothing.
    fn start(&self) {
        let factorial = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/factorial.src");
        let ours = best_seconds(
            Command::new(LANCET).arg("run").arg(factorial),
            "5",
            "120\n",
            300,
        );
        row(
            "start",
            ours,
            best_seconds(
                &mut Command::new(self.native("int main(void) { return 0; }")),
                "",
                "",
                300,
            ),
        );
    }

    fn print(&self) {
        let text = "int i; while (i < 5000000) { write(i); i = i + 1; }";
        let output: String = (0..5_000_000).map(|number| format!("{number}\n")).collect();
        let ours = best_seconds(
            Command::new(LANCET)
                .arg("run")
                .arg(self.file("print.src", text)),
            "",
            &output,
            3,
        );
        row(
            "print 5,000,000 lines",
            ours,
            best_seconds(
                &mut Command::new(self.native(&lance_as_c(text))),
                "",
                &output,
                3,
            ),
        );
    }

    /// 20,000 statements to assembly, beside `gcc -O0 -S`.
    fn compile(&self) {
        let statements: String = (0..10_000)
            .map(|n| {
                format!(
                    "c = (c + b) & {n};\nif (a > {n}) {{ b = b + a * {}; }} else {{ v[{}] = c - b; }}\n",
                    n % 97,
                    n % 8
                )
            })
            .collect();
        let text = format!("int a, b, c, v[8];\nread(a);\n{statements}write(b + c + v[a & 7]);\n");
        let (source, twin, output) = (
            self.file("long.src", &text),
            self.file("long.c", &lance_as_c(&text)),
            self.scratch.join("long.s"),
        );
        let theirs = best_seconds(
            Command::new("gcc")
                .args(["-w", "-O0", "-S", "-o"])
                .args([&output, &twin]),
            "",
            "",
            1,
        );
        for level in ["-O0", "-O1", "-O2"] {
            let ours = best_seconds(
                Command::new(LANCET)
                    .args(["build", level, "-o"])
                    .args([&output, &source]),
                "",
                "",
                5,
            );
            row(&format!("compile {level}"), ours, theirs);
        }
    }

    /// `lancet test` on 10,000 small programs in assembly.
    fn mark(&self) {
        fs::create_dir(self.scratch.join("cases")).unwrap();
        for n in 0..10_000 {
            self.file(
                &format!("cases/{n}.asm"),
                &format!(".text\nREAD R1 0\nADDI R1 R1 #{n}\nWRITE R1 0\nHALT\n"),
            );
            self.file(&format!("cases/{n}.in"), "1");
            self.file(&format!("cases/{n}.out"), &format!("{}\n", n + 1));
        }
        let mut command = Command::new(LANCET);
        let seconds = best_seconds(
            command.arg("test").arg(self.scratch.join("cases")),
            "",
            "10000 passed, 0 failed\n",
            3,
        );
        println!("{:34} {:9.2} ms", "mark 10,000 cases", seconds * 1e3);
    }

    fn native(&self, c: &str) -> PathBuf {
        let program = self.scratch.join("native");
        let flags = [
            "-w",
            "-O2",
            "-fwrapv",
            "-ffp-contract=off",
            "-xc",
            "-",
            "-o",
        ];
        best_seconds(Command::new("gcc").args(flags).arg(&program), c, "", 1);
        program
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.scratch.join(name), text).unwrap();
        self.scratch.join(name)
    }
}

fn lance_as_c(lance: &str) -> String {
    let macros = "#include <stdio.h>\n#define read(x) scanf(\"%d\", &x)\n#define write(x) printf(\"%d\\n\", x)\n";
    format!("{macros}int main(void) {{\n#define int static int\n{lance}\n}}\n")
}

/// The shortest wall-clock time of some runs. A time counts only with the right output.
fn best_seconds(command: &mut Command, input: &str, expected: &str, runs: usize) -> f64 {
    let once = |_| {
        let start = Instant::now();
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("the benchmark needs gcc");
        child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        let done = child.wait_with_output().unwrap();
        let seconds = start.elapsed().as_secs_f64();
        assert!(
            done.status.success() && done.stdout == expected.as_bytes(),
            "wrong result from {command:?}"
        );
        seconds
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

fn row(name: &str, ours: f64, theirs: f64) -> f64 {
    println!(
        "{name:34} {:9.2} ms   gcc {:9.2} ms   ratio {:7.3}",
        ours * 1e3,
        theirs * 1e3,
        ours / theirs
    );
    ours / theirs
}
