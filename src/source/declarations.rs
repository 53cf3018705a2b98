//! The names that a program declares, in the one form that the debugger and the editor use for
//! every language.

use super::Span;

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub all: Vec<Declaration>,
    pub ignores_case: bool,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    /// The text in which it can be named, unless that is the whole file.
    pub scope: Option<Span>,
    /// As the language would write it: `int v[8]`.
    pub signature: String,
    pub meaning: Meaning,
}

/// Where something is kept is said in the debugger's own expressions, and is `None` if it is in no
/// one place.
#[derive(Clone, Debug)]
pub enum Meaning {
    Variable {
        home: Option<String>,
        cell: Option<Cell>,
    },
    Array {
        start: Option<String>,
        length: u32,
    },
    Routine {
        /// All its text.
        extent: Span,
        /// The text of its statements.
        body: Span,
        /// For a function: how many cells its result lies below its return slot.
        result_below_slot: Option<u32>,
    },
}

/// The place of one of uPascal's variables in its frame.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The number of the register that points at the frame.
    pub display: u32,
    pub offset: i32,
    pub is_parameter: bool,
    /// The cell of a `var` parameter holds an address.
    pub is_reference: bool,
    pub is_result: bool,
}

impl Declarations {
    /// What a name means at some place in the text.
    pub fn resolve(&self, name: &str, at: Span) -> Option<&Declaration> {
        // Of the scopes around one place, the innermost starts last.
        self.in_scope(at)
            .filter(|each| self.is_same_name(&each.name, name))
            .max_by_key(|each| each.scope)
    }

    pub fn is_same_name(&self, first: &str, second: &str) -> bool {
        if self.ignores_case {
            first.eq_ignore_ascii_case(second)
        } else {
            first == second
        }
    }

    /// Those that can be named at some place, or could if nothing hid them.
    pub fn in_scope(&self, at: Span) -> impl Iterator<Item = &Declaration> {
        self.all.iter().filter(move |each| each.is_in_scope(at))
    }

    /// The innermost routine around some place.
    pub fn routine_at(&self, at: Span) -> Option<&Declaration> {
        self.all
            .iter()
            .filter(|each| each.is_routine_around(at))
            .max_by_key(|each| each.span)
    }
}

impl Declaration {
    fn is_in_scope(&self, at: Span) -> bool {
        match self.scope {
            Some(scope) => scope.range().contains(&at.start()),
            None => true,
        }
    }

    fn is_routine_around(&self, at: Span) -> bool {
        match self.meaning {
            Meaning::Routine { extent, .. } => extent.range().contains(&at.start()),
            _ => false,
        }
    }
}
