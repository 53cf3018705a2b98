//! Limits how deeply a program nests, so that the functions that walk its tree cannot overflow the stack.

use crate::source::{Diagnostic, Span};

const MAX_DEPTH: usize = 1000;
/// Enough for the deepest tree in an unoptimised build. Only the part that is used takes real memory.
const STACK_BYTES: usize = 128 << 20;
/// A shorter text cannot nest deeply enough to trouble any ordinary stack.
const SHALLOW_TEXT_BYTES: usize = 512;

/// Each kind has a limit of its own.
#[derive(Clone, Copy, Debug)]
pub enum Nest {
    Statement,
    /// Statements that are grouped, where that is a statement of its own.
    Group,
    Routine,
    Bracket,
    UnaryOperator,
}

/// How deep a parser is.
#[derive(Debug, Default)]
pub struct Nesting {
    depths: [usize; 5],
}

impl Nesting {
    pub fn enter(&mut self, nest: Nest, offset: usize) -> Result<Nest, Diagnostic> {
        self.depths[nest as usize] += 1;
        if self.depths[nest as usize] <= MAX_DEPTH {
            return Ok(nest);
        }
        let what = match nest {
            Nest::Statement | Nest::Group => "statements",
            Nest::Routine => "routines",
            Nest::Bracket => "brackets",
            Nest::UnaryOperator => "unary operators",
        };
        Err(Diagnostic::error(
            Span::from(offset..offset),
            format!("{what} are nested more than {MAX_DEPTH} deep"),
        ))
    }

    pub fn leave(&mut self, nest: Nest) {
        self.depths[nest as usize] -= 1;
    }
}

/// Runs `work`, which makes, walks and drops the tree of `text`, on a stack that is large enough.
pub fn with_room_to_nest<T>(text: &str, work: impl FnOnce() -> T) -> T {
    if text.len() < SHALLOW_TEXT_BYTES {
        work()
    } else {
        stacker::grow(STACK_BYTES, work)
    }
}
