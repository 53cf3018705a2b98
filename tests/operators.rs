//! Every operator has LanCE's exact meaning on every machine, however it has to be expanded there.

mod common;

use lancet::ir::{Builder, Comparison, Evaluation, Operand, Operator};
use lancet::{BuildOptions, Engine, Source, Status};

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
    use {Comparison::*, Operator::*};
    let arithmetic = [
        Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight,
        LogicalAnd, LogicalOr,
    ];
    let input: String = VALUES
        .iter()
        .flat_map(|left| VALUES.map(|right| format!("{left} {right}\n")))
        .collect();
    for operator in arithmetic
        .into_iter()
        .chain([
            DivideTotal,
            RemainderTotal,
            ShiftLeftModulo,
            ShiftRightModulo,
        ])
        .chain([Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual].map(Compare))
    {
        let program = table_of(operator);
        let mut expected = Vec::new();
        assert_eq!(
            program
                .evaluate(&mut input.as_bytes(), &mut expected, u64::MAX)
                .unwrap(),
            Evaluation::Halted
        );
        for (target, level) in common::TARGETS
            .into_iter()
            .flat_map(|target| [(target, 0), (target, 2)])
        {
            let build = lancet::build_ir(
                program.clone(),
                Source::new("", "").unwrap(),
                &BuildOptions::default()
                    .target(target)
                    .level(level)
                    .memory(8192),
            );
            let (output, outcome) =
                common::run(build.program().unwrap(), Engine::Interpreter, &input);
            assert!(
                outcome.status == Status::Halted(0) && output.as_bytes() == expected,
                "{operator:?} on {target}"
            );
        }
    }
}

/// For each pair that is read, applies the operator to the two, and to each of them with each constant.
fn table_of(operator: Operator) -> lancet::ir::Program {
    let mut builder = Builder::new();
    let pairs = builder.begin_count(0, VALUES.len().pow(2) as i32);
    let [left, right] = [0, 0].map(|start| builder.temporary(start));
    builder.read(left);
    builder.read(right);
    let constants = VALUES
        .into_iter()
        .flat_map(|value| [(left.into(), value.into()), (value.into(), right.into())]);
    for (left, right) in constants.chain([(Operand::from(left), Operand::from(right))]) {
        let skip = builder.new_label();
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            builder.jump_if_zero(right, skip);
        }
        let result = builder.binary(operator, left, right);
        builder.write(result);
        builder.place(skip);
    }
    builder.end_count(pairs);
    builder.finish().0
}
