//! Pieces of a program's text, each with what must be known to put it inside another.

/// How tightly an expression holds together. Each language numbers its own levels, loosest first.
pub type Level = u8;

/// The level of a name, a literal or anything in brackets.
pub const ATOM: Level = Level::MAX;

/// The text of an expression, and the level of its outermost operator.
pub struct Phrase {
    pub text: String,
    pub level: Level,
}

impl Phrase {
    pub fn new(text: impl Into<String>, level: Level) -> Self {
        Self {
            text: text.into(),
            level,
        }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Self::new(text, ATOM)
    }
}

/// The text of a statement, on one line or several.
pub struct Statement {
    pub text: String,
    /// Whether it ends in an `if` with no `else`, and so would take an `else` that came after it.
    pub is_open: bool,
}

impl Statement {
    pub fn closed(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            is_open: false,
        }
    }
}

pub fn joined(statements: &[Statement], separator: &str) -> String {
    let texts: Vec<&str> = statements
        .iter()
        .map(|statement| statement.text.as_str())
        .collect();
    texts.join(separator)
}

/// The lines of `text` one step further in, each after a line break. That is how they follow a
/// heading.
pub fn indented(text: &str) -> String {
    let mut result = String::new();
    for line in text.lines() {
        result += "\n  ";
        result += line;
    }
    result
}
