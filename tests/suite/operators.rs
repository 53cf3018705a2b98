//! Every operator has LanCE's exact meaning on every machine, however it has to be expanded there.

use lancet::ir::{Builder, Comparison, Evaluation, Operand, Operator, Program};
use lancet::{BuildOptions, Engine, Source, Status};

use crate::common;

const VALUES: [i32; 16] = [
    0,
    1,
    -1,
    2,
    -2,
    5,
    31,
    32,
    255,
    -256,
    0xff0,
    0x5555_5555,
    -1_500_000_000,
    i32::MAX,
    i32::MIN,
    i32::MIN + 1,
];

#[test]
fn operators_agree_with_the_evaluator_on_boundary_values() {
    let mut input = String::new();
    for left in VALUES {
        for right in VALUES {
            input += &format!("{left} {right}\n");
        }
    }

    use {Comparison::*, Operator::*};
    for operator in [
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        LogicalAnd,
        LogicalOr,
        DivideTotal,
        RemainderTotal,
        ShiftLeftModulo,
        ShiftRightModulo,
    ] {
        check_operator(operator, &input);
    }
    for comparison in [Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual] {
        check_operator(Compare(comparison), &input);
    }
}

/// Every machine must print what the IR's evaluator prints.
fn check_operator(operator: Operator, input: &str) {
    let program = table_of(operator);
    let mut expected = Vec::new();
    let evaluation = program.evaluate(&mut input.as_bytes(), &mut expected, u64::MAX);
    assert_eq!(evaluation.unwrap(), Evaluation::Halted);

    for target in common::TARGETS {
        for level in [0, 2] {
            let options = BuildOptions::default()
                .target(target)
                .level(level)
                .memory(8192);
            let build = lancet::build_ir(program.clone(), Source::new("", "").unwrap(), &options);
            let (output, outcome) =
                common::run(build.program().unwrap(), Engine::Interpreter, input);
            assert_eq!(
                outcome.status,
                Status::Halted(0),
                "{operator:?} on {target}"
            );
            // `assert_eq!` would print thousands of numbers.
            assert!(output.as_bytes() == expected, "{operator:?} on {target}");
        }
    }
}

/// For each pair that is read, applies the operator to the two, and to each of them with each
/// constant.
fn table_of(operator: Operator) -> Program {
    let mut builder = Builder::new();
    let pairs = builder.begin_count(0, VALUES.len().pow(2) as i32);
    let left = builder.temporary(0);
    let right = builder.temporary(0);
    builder.read(left);
    builder.read(right);

    for value in VALUES {
        write_result(&mut builder, operator, left.into(), value.into());
        write_result(&mut builder, operator, value.into(), right.into());
    }
    write_result(&mut builder, operator, left.into(), right.into());
    builder.end_count(pairs);

    let (program, _) = builder.finish();
    program
}

/// Adds code that prints `left operator right`, unless that would be a division by zero.
fn write_result(builder: &mut Builder, operator: Operator, left: Operand, right: Operand) {
    let skip = builder.new_label();
    if matches!(operator, Operator::Divide | Operator::Remainder) {
        builder.jump_if_zero(right, skip);
    }
    let result = builder.binary(operator, left, right);
    builder.write(result);
    builder.place(skip);
}
