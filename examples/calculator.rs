//! A tiny new language, which the library gives an optimiser and four machines: `cargo run --example calculator`.
//!
//! It is reverse Polish notation. A number is pushed, `?` pushes one from the input, and `.` pops one and prints it.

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
    let build = lancet::build_ir(
        program,
        source,
        &BuildOptions::default().target(target).level(2),
    );
    let program = build
        .program()
        .ok_or_else(|| build.diagnostics()[0].render(build.source()))?;
    let mut output = Vec::new();
    program.run(&RunOptions::default(), &mut input.as_bytes(), &mut output)?;
    Ok(String::from_utf8(output)?)
}

/// The whole front end. The stack exists only here, while compiling.
fn lower(source: &Source) -> (Program, Vec<Diagnostic>) {
    let (mut builder, mut stack, mut end) = (Builder::new(), Vec::<Operand>::new(), 0);
    for piece in source.text().split_inclusive(char::is_whitespace) {
        let (word, start) = (piece.trim_end(), end);
        let span = Span::from(start..start + word.len());
        end += piece.len();
        builder.at(span);
        let mut pop = |builder: &mut Builder| {
            stack.pop().unwrap_or_else(|| {
                builder.error(span, "the stack is empty");
                0.into()
            })
        };
        match word {
            "" => {}
            "." => {
                let value = pop(&mut builder);
                builder.write(value);
            }
            "?" => {
                let value = builder.temporary(0);
                builder.read(value);
                stack.push(value.into());
            }
            _ if let Some(operator) = operator_named(word) => {
                let (right, left) = (pop(&mut builder), pop(&mut builder));
                stack.push(builder.binary(operator, left, right));
            }
            _ if let Ok(number) = word.parse::<i32>() => stack.push(number.into()),
            _ => builder.error(span, "this is neither a number nor an operator"),
        }
    }
    builder.finish()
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
    assert!(
        run("1 +", "", Target::Mace)
            .unwrap_err()
            .to_string()
            .contains("sum.rpn:1:3")
    );
}
