//! Small programs that are made with the builder, and what they print.

use super::*;

fn output_of(builder: Builder) -> String {
    let (program, _) = builder.finish();
    let mut input = std::io::empty();
    let mut output = Vec::new();
    program.evaluate(&mut input, &mut output, 100).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn a_held_variable_keeps_its_value_across_an_assignment() {
    let mut builder = Builder::new();
    let variable = builder.temporary(5);
    let held = builder.hold(variable.into());
    builder.update(variable, Operator::Add, 1);
    let before = builder.release(held);

    builder.write(before);
    builder.write(variable);
    assert_eq!(output_of(builder), "5\n6\n");
}

#[test]
fn holding_costs_nothing_when_nothing_is_assigned() {
    let mut builder = Builder::new();
    let variable = builder.temporary(5);
    let held = builder.hold(variable.into());
    builder.write(1);
    assert_eq!(builder.release(held), variable.into());
}

#[test]
fn each_element_takes_one_side_of_a_branch() {
    let mut builder = Builder::new();
    let array = builder.declare_array("v", Span::default(), 2);
    builder.store(array, 0, 7);
    builder.store(array, 1, 0);

    let element = builder.temporary(0);
    let elements = builder.begin_each(array, element);
    let otherwise = builder.begin_if(element);
    builder.write(element);
    let end = builder.begin_else(otherwise);
    builder.write(-1);
    builder.place(end);
    builder.end_count(elements);
    assert_eq!(output_of(builder), "7\n-1\n");
}

#[test]
fn misused_labels_are_reported() {
    let mut builder = Builder::new();
    let forgotten = builder.new_label();
    let repeated = builder.new_label();
    builder.place(repeated);
    builder.place(repeated);
    builder.jump(forgotten);

    let (_, errors) = builder.finish();
    let messages: Vec<&str> = errors.iter().map(Diagnostic::message).collect();
    assert_eq!(
        messages,
        [
            "the compiler placed a label twice",
            "the compiler jumps to a label that it never placed"
        ]
    );
}
