//! For tests: reads the example at the top of a source file, so that it can be checked.
//!
//! An example is the file's first `text` listing. It has two columns under a row of headings. The
//! left one is IR, as the printer writes it, and the right one is what becomes of that.

use super::{
    Action, Array, BlockId, Comparison, Element, Instruction, Operand, Operator, Program, Register,
    SymbolKind, Terminator,
};
use crate::source::Span;

pub struct Example {
    pub program: Program,
    /// The lines of the right column, as [`tidy`] leaves them.
    pub expected: Vec<String>,
}

impl Example {
    pub fn at_top_of(source: &str) -> Self {
        let mut rows = source
            .lines()
            .skip_while(|&line| line != "//! ```text")
            .skip(1);
        let headings = rows.next().expect("the file has an example");
        let split = headings.rfind("  ").expect("it has two headings") + 2;

        let mut program = Program::default();
        let mut right_column = Vec::new();
        for row in rows.take_while(|&row| row != "//! ```") {
            let (left, right) = row.split_at(split.min(row.len()));
            read_line(&mut program, left.trim_start_matches("//!"));
            right_column.push(right);
        }
        Self {
            program,
            expected: tidy(&right_column.join("\n")),
        }
    }
}

/// The lines of a text that are not empty, with single spaces between their words.
pub fn tidy(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        if !words.is_empty() {
            lines.push(words.join(" "));
        }
    }
    lines
}

fn read_line(program: &mut Program, line: &str) {
    let words: Vec<&str> = line.split_whitespace().collect();
    match words[..] {
        [] => {}
        [label] if label.ends_with(':') => {
            program.add_block(Vec::new(), Terminator::Halt, Span::default());
        }
        ["halt" | "goto" | "if", ..] => {
            let terminator = terminator(program, &words);
            program.blocks.last_mut().unwrap().terminator = terminator;
        }
        _ => {
            let instruction = Instruction {
                action: action(program, &words),
                span: Span::default(),
            };
            program
                .blocks
                .last_mut()
                .unwrap()
                .instructions
                .push(instruction);
        }
    }
}

fn terminator(program: &mut Program, words: &[&str]) -> Terminator {
    let block = |label: &str| BlockId::new(label[1..].parse().unwrap());
    match *words {
        ["halt"] => Terminator::Halt,
        ["goto", target] => Terminator::Jump(block(target)),
        ["if", left, symbol, right, "goto", then, "else", otherwise] => Terminator::Branch {
            comparison: comparison(symbol),
            left: operand(program, left),
            right: operand(program, right),
            then: block(then),
            otherwise: block(otherwise),
        },
        _ => panic!("{words:?} is not a terminator"),
    }
}

fn action(program: &mut Program, words: &[&str]) -> Action {
    match *words {
        ["read", to] => Action::Read {
            to: variable(program, to),
        },
        ["write", value] => Action::Write {
            value: operand(program, value),
        },
        [to, "=", from] if from.ends_with(']') => Action::Load {
            to: variable(program, to),
            element: element(program, from),
        },
        [to, "=", from] => Action::Copy {
            to: variable(program, to),
            from: operand(program, from),
        },
        [to, "=", left, symbol, right] => Action::Binary {
            to: variable(program, to),
            operator: operator(symbol),
            left: operand(program, left),
            right: operand(program, right),
        },
        _ => panic!("{words:?} is not an instruction"),
    }
}

fn operator(symbol: &str) -> Operator {
    use Operator::*;
    let known = [
        Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft,
    ];
    match known.into_iter().find(|each| each.symbol() == symbol) {
        Some(operator) => operator,
        None => Compare(comparison(symbol)),
    }
}

fn comparison(symbol: &str) -> Comparison {
    let found = Comparison::ALL
        .into_iter()
        .find(|each| each.symbol() == symbol);
    found.expect("it is a comparison")
}

fn operand(program: &mut Program, word: &str) -> Operand {
    match word.parse() {
        Ok(value) => Operand::Constant(value),
        Err(_) => variable(program, word).into(),
    }
}

/// A variable is declared by its first mention.
fn variable(program: &mut Program, name: &str) -> Register {
    if let Some(symbol) = program.symbols.named(name)
        && let SymbolKind::Variable { register, .. } = symbol.kind
    {
        return register;
    }
    let register = program.new_register();
    let kind = SymbolKind::Variable {
        register,
        initial: 0,
    };
    program.symbols.add(name, Span::default(), kind);
    register
}

/// `v[i]`. An example has at most one array, of ten elements.
fn element(program: &mut Program, word: &str) -> Element {
    let (name, index) = word.trim_end_matches(']').split_once('[').unwrap();
    let array = Array::new(0);
    if program.symbols.array_count() == 0 {
        let kind = SymbolKind::Array { array, size: 10 };
        program.symbols.add(name, Span::default(), kind);
    }
    Element::new(array, operand(program, index))
}
