//! Matches tokens against productions by backtracking, and notes which productions it used and how.

use std::collections::HashMap;

/// How often a part of a production occurs.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    Once,
    Optional,
    Any,
    AtLeastOnce,
}

pub struct Part {
    /// As the grammar has it.
    pub text: &'static str,
    pub symbol: &'static str,
    pub repeat: Repeat,
    pub separator: Option<&'static str>,
}

impl Part {
    fn new(text: &'static str) -> Self {
        if let Some((symbol, separator)) = text.split_once('~') {
            return Self {
                text,
                symbol,
                repeat: Repeat::AtLeastOnce,
                separator: Some(separator),
            };
        }
        for (suffix, repeat) in [
            ('?', Repeat::Optional),
            ('*', Repeat::Any),
            ('+', Repeat::AtLeastOnce),
        ] {
            if let Some(symbol) = text.strip_suffix(suffix) {
                return Self {
                    text,
                    symbol,
                    repeat,
                    separator: None,
                };
            }
        }
        Self {
            text,
            symbol: text,
            repeat: Repeat::Once,
            separator: None,
        }
    }
}

pub struct Production {
    pub text: &'static str,
    pub rule: &'static str,
    pub parts: Vec<Part>,
}

impl Production {
    pub fn new(text: &'static str) -> Self {
        let (rule, parts) = text
            .split_once(" =")
            .expect("a production has `=` after its rule's name");
        Self {
            text,
            rule,
            parts: parts.split_whitespace().map(Part::new).collect(),
        }
    }
}

pub fn is_terminal(symbol: &str) -> bool {
    !symbol.starts_with(char::is_lowercase)
}

pub struct Token {
    /// As a grammar names it.
    pub terminal: String,
    /// Whether it is a keyword that is not reserved.
    pub may_be_name: bool,
}

/// The count that stands for two or more.
pub const SEVERAL: usize = 2;

/// Something that a text uses. Productions and their parts are given by index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Use {
    Token(&'static str),
    Production(usize),
    Count {
        production: usize,
        part: usize,
        count: usize,
    },
}

/// All that a program uses. Gives `None` if the tokens are not a program.
pub fn uses(productions: &[Production], tokens: &[Token]) -> Option<Vec<Use>> {
    let mut rules: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, production) in productions.iter().enumerate() {
        rules.entry(production.rule).or_default().push(index);
    }
    let mut matcher = Matcher {
        productions,
        rules: &rules,
        tokens,
        position: 0,
        uses: Vec::new(),
    };
    let is_program = matcher.symbol("program") && matcher.position == tokens.len();
    if is_program { Some(matcher.uses) } else { None }
}

struct Matcher<'a> {
    productions: &'a [Production],
    rules: &'a HashMap<&'a str, Vec<usize>>,
    tokens: &'a [Token],
    position: usize,
    uses: Vec<Use>,
}

impl Matcher<'_> {
    /// Moves past a token or a rule if it comes next. If not, nothing changes.
    fn symbol(&mut self, symbol: &'static str) -> bool {
        if is_terminal(symbol) {
            return self.token(symbol);
        }
        for &index in &self.rules[symbol] {
            if self.attempt(|matcher| matcher.production(index)) {
                return true;
            }
        }
        false
    }

    fn token(&mut self, terminal: &'static str) -> bool {
        let Some(next) = self.tokens.get(self.position) else {
            return false;
        };
        if next.terminal != terminal && !(terminal == "Name" && next.may_be_name) {
            return false;
        }
        self.position += 1;
        self.uses.push(Use::Token(terminal));
        true
    }

    /// Undoes what `step` did if it fails.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> bool) -> bool {
        let position = self.position;
        let use_count = self.uses.len();
        if step(self) {
            return true;
        }
        self.position = position;
        self.uses.truncate(use_count);
        false
    }

    fn production(&mut self, production: usize) -> bool {
        for (index, part) in self.productions[production].parts.iter().enumerate() {
            let count = self.occurrences(part);
            if count == 0 && matches!(part.repeat, Repeat::Once | Repeat::AtLeastOnce) {
                return false;
            }
            self.uses.push(Use::Count {
                production,
                part: index,
                count: count.min(SEVERAL),
            });
        }
        self.uses.push(Use::Production(production));
        true
    }

    /// Moves past as many of a part as it can, and counts them.
    fn occurrences(&mut self, part: &Part) -> usize {
        if !self.symbol(part.symbol) {
            return 0;
        }
        let mut count = 1;
        if matches!(part.repeat, Repeat::Any | Repeat::AtLeastOnce) {
            while self.attempt(|matcher| matcher.further_item(part)) {
                count += 1;
            }
        }
        count
    }

    fn further_item(&mut self, part: &Part) -> bool {
        if let Some(separator) = part.separator
            && !self.symbol(separator)
        {
            return false;
        }
        self.symbol(part.symbol)
    }
}
