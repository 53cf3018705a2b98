//! A program against the library of this release.

use std::error::Error;

use lancet::ir::{Builder, Comparison, Count, Evaluation, Held, Label, Operand, Operator, Pass, Program as Ir};
use lancet::{
    Build, BuildOptions, Diagnostic, Dialect, Engine, Failure, Fault, FaultKind, Kind, Listing, Outcome, Position,
    Program, RunOptions, Severity, Source, Span, Stage, Status, Target,
};

fn run(program: &Program, engine: Engine, input: &str) -> (String, Outcome) {
    let mut output = Vec::new();
    let options = RunOptions::default().engine(engine).max_steps(1000);
    let outcome = program.run(&options, &mut input.as_bytes(), &mut output).unwrap();
    (String::from_utf8(output).unwrap(), outcome)
}

#[test]
fn a_source_is_built_shown_and_run() {
    let options = BuildOptions::default()
        .kind(Kind::Lance)
        .target(Target::Mace)
        .dialect(Dialect::Acse1)
        .level(1)
        .passes([Pass::Local, Pass::Dead])
        .memory(8192)
        .verify(true)
        .show(Stage::Asm);
    let build: Build = lancet::build("a", "int a;\nread(a);\nwrite(84 / a);\nwhile (a == 1) { a = 1; }", &options);
    let listing: &Listing = build.listing(Stage::Asm).unwrap();
    assert!(listing.text().contains("DIV") && listing.to_string() == listing.text());
    assert!((1..10).any(|line| listing.origin(line).is_some()));

    let program: &Program = build.program().unwrap();
    assert_eq!(program.target().to_string(), "MACE");
    assert!(program.size() > 0 && program.object().is_some());
    for engine in [Engine::Auto, Engine::Interpreter, Engine::Jit] {
        let (output, outcome) = run(program, engine, "2");
        assert_eq!(output, "42\n");
        assert!(outcome.status == Status::Halted(0) && outcome.executed > 0 && outcome.warnings.is_empty());
    }
    assert!(matches!(run(program, Engine::Auto, "1").1.status, Status::LimitReached(_)));

    let Status::Faulted(fault, failure) = run(program, Engine::Auto, "0").1.status else {
        panic!("it divides by zero");
    };
    check_fault(&fault, &failure, build.source());
}

fn check_fault(fault: &Fault, failure: &Failure, source: &Source) {
    assert_eq!(fault.kind(), FaultKind::DivisionByZero);
    assert_eq!(fault.kind().to_string(), "division-by-zero");
    assert!(failure.diagnostic().message().contains(fault.message()));
    assert_eq!(source.position(failure.span().unwrap()).line, 3);
}

#[test]
fn diagnostics_are_data() -> Result<(), Box<dyn Error>> {
    let build = lancet::build("a.src", "int total;\nwrite(totl);", &BuildOptions::default().stop_after(Stage::Ir));
    let error: &Diagnostic = &build.diagnostics()[0];
    let position: Position = build.source().position(error.span());
    assert!(build.has_errors() && error.severity() == Severity::Error && error.help().is_some());
    assert_eq!([position.line, position.column, error.span().start(), error.span().end()], [2, 7, 17, 21]);

    let source = Source::new("own", "text")?;
    let span = Span::from(0..source.text().len());
    let own = Diagnostic::warning(span, "odd").with_help("mend").with_note("why").with_related(span, "here");
    assert!(own.render(&source).contains(source.name()) && own.severity() == Severity::Warning);
    assert_eq!(Diagnostic::error(span, "wrong").to_string(), "error: wrong");
    Ok(())
}

/// Reads a number, and writes the sum of the squares below it.
fn sum_of_squares(source: &Source) -> Ir {
    let span = Span::from(0..1);
    let mut builder = Builder::for_source(source);
    builder.at(span);
    let number = builder.declare_variable("n", span, 0);
    let squares = builder.declare_array("squares", span, 10);
    assert!(builder.is_array("squares") && builder.array_size(squares) == 10);
    assert!(builder.variable("n", span) == number && builder.array("squares", span) == squares);
    builder.read(number);

    let sum = builder.temporary(0);
    let count: Count = builder.begin_count(0, number);
    builder.jump_if_zero(count.index(), count.next());
    builder.jump_if(Comparison::GreaterOrEqual, count.index(), 10, count.exit());
    let square = builder.binary(Operator::Multiply, count.index(), count.index());
    builder.store(squares, count.index(), square);
    let loaded = builder.load(squares, count.index());
    builder.update(sum, Operator::Add, loaded);
    builder.end_count(count);

    let held: Held = builder.hold(Operand::Register(sum));
    let result = builder.release(held);
    let end: Label = builder.new_label();
    let is_negative = builder.compare(Comparison::Less, result, Operand::Constant(0));
    builder.jump_if_not_zero(is_negative, end);
    builder.assign(number, result);
    builder.write(number);
    builder.jump(end);
    builder.place(end);
    builder.label_here();
    builder.halt();
    let (program, diagnostics) = builder.finish();
    assert!(diagnostics.is_empty());
    program
}

#[test]
fn a_language_of_ones_own_is_compiled() -> Result<(), Box<dyn Error>> {
    let source = Source::new("own", "?")?;
    let mut output = Vec::new();
    assert_eq!(sum_of_squares(&source).evaluate(&mut "4".as_bytes(), &mut output, 1000)?, Evaluation::Halted);
    assert_eq!(output, b"14\n");
    for target in [Target::Mace, Target::Rv32, Target::Jouette, Target::UMachine] {
        let options = BuildOptions::default().target(target).level(2);
        let build = lancet::build_ir(sum_of_squares(&source), Source::new("own", "?")?, &options);
        assert_eq!(run(build.program().unwrap(), Engine::Auto, "4").0, "14\n");
    }

    let mut builder = Builder::new();
    builder.print(Operand::Constant(1).as_constant().unwrap());
    builder.print_text("!");
    builder.error(Span::from(0..1), "first");
    builder.report(Diagnostic::error(Span::from(1..1), "second"));
    let (program, diagnostics) = builder.finish();
    assert!(program.to_string().contains("print") && diagnostics.len() == 2);
    Ok(())
}

/// These enums could be matched with no `_`, so they may not even gain a variant.
#[test]
fn the_closed_enums_are_as_they_were() {
    use Comparison::*;
    let is_strict = |comparison| match comparison {
        Less | Greater | NotEqual => true,
        LessOrEqual | GreaterOrEqual | Equal => false,
    };
    let is_known = |operand| match operand {
        Operand::Constant(_) => true,
        Operand::Register(_) => false,
    };
    assert!(is_strict(Less) && is_known(Operand::from(1)));
}

#[test]
fn every_variant_is_still_there() {
    fn count<T: PartialEq>(all: &[T]) -> usize {
        all.iter().filter(|own| all.iter().filter(|other| other == own).count() == 1).count()
    }
    use {FaultKind as F, Operator as O, Pass as P, Stage as S};
    let faults = [
        F::DivisionByZero, F::DivisionOverflow, F::BadAddress, F::BadPc, F::BadInstruction, F::BadInput, F::BadSyscall,
        F::TypeError, F::StackOverflow, F::StackUnderflow, F::UndefinedLabel, F::TooLarge, F::UnsetRead, F::OutOfBounds,
    ];
    let operators = [
        O::Add, O::Subtract, O::Multiply, O::Divide, O::Remainder, O::DivideWithoutOverflow, O::DivideTotal,
        O::RemainderTotal, O::And, O::Or, O::Xor, O::ShiftLeft, O::ShiftRight, O::ShiftLeftModulo, O::ShiftRightModulo,
        O::LogicalAnd, O::LogicalOr, O::Compare(Comparison::Equal),
    ];
    let passes = [
        P::Local, P::ShortCircuit, P::Flow, P::Ssa, P::Constants, P::Copies, P::Simplify, P::Values, P::Ranges, P::Dead,
        P::Thread, P::Rotate, P::Expand, P::Hoist, P::Reassociate, P::Induction, P::ShareConstants, P::Coalesce,
        P::Texts, P::Layout,
    ];
    let stages = [S::Tokens, S::Ast, S::Symbols, S::Passes, S::Ir, S::Vasm, S::Cfg, S::Liveness, S::Regalloc, S::Asm];
    let kinds = [
        Kind::Lance, Kind::While, Kind::Upascal, Kind::Mace, Kind::Rv32, Kind::Jouette, Kind::Ucode, Kind::MaceObject,
        Kind::Elf,
    ];
    let dialects = [Dialect::Extended, Dialect::Acse1, Dialect::Acse2];
    let counts = [count(&faults), count(&operators), count(&passes), count(&stages), count(&kinds), count(&dialects)];
    assert_eq!(counts, [14, 18, 20, 10, 9, 3]);
}
