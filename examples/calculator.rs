//! A tiny new language, which the library gives an optimiser and four machines. Try it with
//! `cargo run --example calculator`.
//!
//! It is reverse Polish notation. A number is pushed, `?` pushes one from the input, and `.` pops
//! one and prints it.

use std::error::Error;

use lancet::ir::{Builder, Operand, Operator, Program};
use lancet::{BuildOptions, Diagnostic, RunOptions, Source, Span, Target};

const TARGETS: [Target; 4] = [
    Target::Mace,
    Target::Rv32,
    Target::Jouette,
    Target::UMachine,
];

fn main() -> Result<(), Box<dyn Error>> {
    for target in TARGETS {
        print!("{target}: {}", run("? 1 - 7 * .", "7", target)?);
    }
    Ok(())
}

/// What a program prints, or else the first thing that is wrong with it.
fn run(text: &str, input: &str, target: Target) -> Result<String, Box<dyn Error>> {
    let source = Source::new("sum.rpn", text)?;
    let (program, diagnostics) = lower(&source);
    if let Some(first) = diagnostics.first() {
        return Err(first.render(&source).into());
    }

    let options = BuildOptions::default().target(target).level(2);
    let build = lancet::build_ir(program, source, &options);
    let Some(program) = build.program() else {
        return Err(build.diagnostics()[0].render(build.source()).into());
    };

    let mut output = Vec::new();
    program.run(&RunOptions::default(), &mut input.as_bytes(), &mut output)?;
    Ok(String::from_utf8(output)?)
}

/// The whole front end. The stack exists only here, while compiling.
fn lower(source: &Source) -> (Program, Vec<Diagnostic>) {
    let mut builder = Builder::new();
    let mut stack = Vec::new();
    let mut start = 0;
    // Each piece keeps the blank that ends it, so the lengths add up to the next word's position.
    for piece in source.text().split_inclusive(char::is_whitespace) {
        let word = piece.trim_end();
        let span = Span::from(start..start + word.len());
        builder.at(span);
        lower_word(&mut builder, &mut stack, word, span);
        start += piece.len();
    }
    builder.finish()
}

fn lower_word(builder: &mut Builder, stack: &mut Vec<Operand>, word: &str, span: Span) {
    if word == "." {
        let value = pop(builder, stack, span);
        builder.write(value);
    } else if word == "?" {
        let value = builder.temporary(0);
        builder.read(value);
        stack.push(value.into());
    } else if let Some(operator) = operator_named(word) {
        let right = pop(builder, stack, span);
        let left = pop(builder, stack, span);
        stack.push(builder.binary(operator, left, right));
    } else if let Ok(number) = word.parse::<i32>() {
        stack.push(number.into());
    } else if !word.is_empty() {
        builder.error(span, "this is neither a number nor an operator");
    }
}

/// An empty stack is an error, and gives 0 so that the rest of the program can still be checked.
fn pop(builder: &mut Builder, stack: &mut Vec<Operand>, span: Span) -> Operand {
    match stack.pop() {
        Some(value) => value,
        None => {
            builder.error(span, "the stack is empty");
            0.into()
        }
    }
}

fn operator_named(word: &str) -> Option<Operator> {
    match word {
        "+" => Some(Operator::Add),
        "-" => Some(Operator::Subtract),
        "*" => Some(Operator::Multiply),
        "/" => Some(Operator::Divide),
        _ => None,
    }
}

#[test]
fn it_runs_on_every_machine_and_explains_mistakes() {
    for target in TARGETS {
        assert_eq!(run("? 1 - 7 * .  9 2 / .", "7", target).unwrap(), "42\n4\n");
    }
    let error = run("1 +", "", Target::Mace).unwrap_err();
    assert!(error.to_string().contains("sum.rpn:1:3"));
}
