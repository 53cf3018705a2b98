//! Limits how deeply a program nests, so that the functions that walk its tree cannot overflow the
//! stack.
//!
//! [`Nesting`] counts on the way in, where a grammar asks it to, and so can say what is nested.
//! [`Height`] measures each node that is finished, and so guards a rule that asks for nothing.

use crate::source::{Diagnostic, Span};

const MAX_DEPTH: usize = 1000;
/// Enough for the deepest tree in an unoptimised build. Only the part in use takes real memory.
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
    /// The depth of each kind of [`Nest`].
    depths: [usize; 5],
}

impl Nesting {
    /// Goes one level in, at `offset` in the text. Gives `nest` back, to be passed to `leave`.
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
        Err(too_deep(what, offset))
    }

    pub fn leave(&mut self, nest: Nest) {
        self.depths[nest as usize] -= 1;
    }
}

/// The height of a tree that a parser is building from the leaves up.
///
/// It needs to know nothing of the kinds of node: the children of a new node are the finished
/// nodes that start inside its text.
#[derive(Debug, Default)]
pub struct Height {
    /// The finished nodes that have no parent yet, from left to right.
    roots: Vec<Root>,
}

#[derive(Debug)]
struct Root {
    start: usize,
    height: usize,
}

impl Height {
    /// Records a node that has just been finished.
    pub fn add_node(&mut self, span: Span) -> Result<(), Diagnostic> {
        let start = span.start();
        let height = self.take_roots_from(start) + 1;
        if height > MAX_DEPTH {
            return Err(too_deep("constructs", start));
        }
        self.roots.push(Root { start, height });
        Ok(())
    }

    /// Does not count the level around the nodes from `start` on, because [`Nesting`] has counted
    /// it, or because the tree will hold them in a list.
    pub fn discount(&mut self, start: usize) {
        let height = self.take_roots_from(start).saturating_sub(1);
        self.roots.push(Root { start, height });
    }

    /// Removes the roots from `start` on, and gives the height of the highest.
    fn take_roots_from(&mut self, start: usize) -> usize {
        let mut highest = 0;
        while let Some(root) = self.roots.pop_if(|root| root.start >= start) {
            highest = highest.max(root.height);
        }
        highest
    }
}

fn too_deep(what: &str, offset: usize) -> Diagnostic {
    let message = format!("{what} are nested more than {MAX_DEPTH} deep");
    Diagnostic::error(Span::from(offset..offset), message)
}

/// Runs `work`, which makes, walks and drops the tree of `text`, on a stack that is large enough.
#[cfg(not(target_family = "wasm"))]
pub fn with_room_to_nest<T>(text: &str, work: impl FnOnce() -> T) -> T {
    if text.len() < SHALLOW_TEXT_BYTES {
        work()
    } else {
        stacker::grow(STACK_BYTES, work)
    }
}

/// WebAssembly has the one stack, whose size is chosen when it is linked.
#[cfg(target_family = "wasm")]
pub fn with_room_to_nest<T>(_text: &str, work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The span of a node that has `levels` of nodes inside it.
    fn around(levels: usize) -> Span {
        Span::from(5000 - levels..5001 + levels)
    }

    #[test]
    fn a_tree_may_be_as_high_as_the_limit_and_no_higher() {
        let mut height = Height::default();
        for levels in 0..MAX_DEPTH {
            assert!(height.add_node(around(levels)).is_ok());
        }
        assert!(height.add_node(around(MAX_DEPTH)).is_err());
    }

    #[test]
    fn neighbours_and_discounted_levels_add_no_height() {
        let mut height = Height::default();
        for start in 0..2 * MAX_DEPTH {
            assert!(height.add_node(Span::from(start..start + 1)).is_ok());
        }
        for levels in 0..2 * MAX_DEPTH {
            assert!(height.add_node(around(levels)).is_ok());
            height.discount(around(levels).start());
        }
    }
}
