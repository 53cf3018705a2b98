//! Lists what a program is made of, in the terms in which compilers go wrong.
//!
//! `if a < 40000 then x := y` has the ingredients `if`, `<`, "`<` with a constant on the right", "a
//! number above 32767", "Assign in If", and more. When a small program fails, those of its
//! ingredients that no simpler program had are the suspects. Other programs that have them are then
//! left out, so that one bug is reported once and hides no other.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::{Piece, Sort, Syntax, TokenClass, spelling};
use crate::grade::generate::Language;
use crate::grade::oracle::Hazards;

/// Immediates have 12 bits on RV32IM and 16 on MACE, and Jouette's operands have ten characters.
const NUMBER_LIMITS: [i64; 3] = [2047, 32_767, 999_999_999];
/// Counts past which compilers tend to run out of something.
const SIZE_LIMITS: [usize; 3] = [4, 10, 26];

/// The name of each ingredient, and the places where it is.
#[derive(Clone, Debug, Default)]
pub struct Ingredients(BTreeMap<String, Vec<Range<usize>>>);

impl Ingredients {
    pub fn add(&mut self, name: impl Into<String>, span: &Range<usize>) {
        self.0.entry(name.into()).or_default().push(span.clone());
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn has_all(&self, names: &BTreeSet<String>) -> bool {
        names.iter().all(|name| self.has(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    pub fn places_of(&self, name: &str) -> &[Range<usize>] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }
}

/// Whether an ingredient is about how large a constant is.
pub fn is_number_class(name: &str) -> bool {
    name.starts_with("a number ")
}

/// Whether an ingredient is one that shrinking can bring in, and that a compiler may well lack.
pub fn is_construct(name: &str) -> bool {
    let is_printed = name.ends_with(" written") && name != "integer written";
    let is_empty = matches!(
        name,
        "an empty statement" | "an empty string" | "a variable that is never set"
    );
    is_printed || is_empty || matches!(name, "WriteCondition" | "`true`" | "`false`")
}

/// Whether an ingredient is about needing many registers.
pub fn is_pressure(name: &str) -> bool {
    matches!(
        name,
        "more than 10 variables" | "more than 10 levels of operators"
    )
}

impl Syntax<'_> {
    pub fn ingredients(&self) -> Ingredients {
        let mut lister = Lister {
            syntax: self,
            found: Ingredients::default(),
            types: self.declared_types(),
        };
        spelling::list(self, &mut lister.found);
        let names: BTreeSet<String> = self
            .tokens
            .iter()
            .filter(|token| token.class == TokenClass::Name)
            .map(|token| self.word(token))
            .collect();
        lister.add_size("variables", names.len(), &self.root.span);
        lister.add_unset_variables();
        // An initial value is a number that is in no expression.
        for token in &self.tokens {
            if token.class == TokenClass::Number
                && let Ok(value) = self.slice(&token.span).parse()
            {
                lister.add_number(value, &token.span);
            }
        }
        for statement in &self.root.children {
            lister.statement(statement, &mut Vec::new());
        }
        lister.found
    }

    /// The type of each of uPascal's names. Scopes are ignored, which is near enough.
    fn declared_types(&self) -> HashMap<String, String> {
        let mut types = HashMap::new();
        if self.language != Language::Upascal {
            return types;
        }
        let mut waiting = Vec::new();
        for token in &self.tokens {
            let word = self.word(token);
            match word.as_str() {
                _ if token.class == TokenClass::Name => waiting.push(word),
                "," | ":" => {}
                "integer" | "float" | "string" | "boolean" => {
                    types.extend(waiting.drain(..).map(|name| (name, word.clone())));
                }
                _ => waiting.clear(),
            }
        }
        types
    }
}

struct Lister<'a> {
    syntax: &'a Syntax<'a>,
    found: Ingredients,
    types: HashMap<String, String>,
}

impl<'a> Lister<'a> {
    /// `around` has the statements and routines that this one is in, the outermost first.
    fn statement(&mut self, piece: &'a Piece, around: &mut Vec<&'a Piece>) {
        self.found.add(&piece.kind, &piece.span);
        self.add_surroundings(piece, around);
        self.add_shape(piece);
        self.add_names(piece, around);
        self.add_conversion(piece);

        around.push(piece);
        for child in &piece.children {
            match child.sort {
                Sort::Statement => self.statement(child, around),
                Sort::Expression => {
                    let depth = self.expression(child);
                    self.add_size("levels of operators", depth, &child.span);
                    // A compiler with one scratch register gets no further than this.
                    if depth > 2 {
                        self.found
                            .add("more than 2 levels of operators", &child.span);
                    }
                }
                Sort::Word => {}
            }
        }
        around.pop();
    }

    /// What a statement is inside of, and how deep.
    fn add_surroundings(&mut self, piece: &Piece, around: &[&Piece]) {
        let span = &piece.span;
        if let Some(outer) = around.iter().rfind(|outer| counts_as_a_level(outer))
            && !piece.statement_lists().is_empty()
            && !is_group(piece)
        {
            self.found
                .add(format!("{} in {}", piece.kind, outer.kind), span);
        }
        if let Some(parent) = around.last()
            && !is_group(parent)
            && parent.kind != "Routine"
        {
            let form = if is_group(piece) {
                "a group"
            } else {
                "one statement"
            };
            let name = format!("{form} as the {} of {}", piece.role, parent.kind);
            self.found.add(name, span);
        }
        let levels = around.iter().filter(|outer| counts_as_a_level(outer));
        self.add_size("levels of statements", levels.count(), span);
    }

    /// Only in LanCE has a variable a value from the start.
    fn add_unset_variables(&mut self) {
        let syntax = self.syntax;
        if syntax.language != Language::Lance {
            return;
        }
        let mut set_names = BTreeSet::new();
        for three in syntax.tokens.windows(3) {
            let texts = [0, 1, 2].map(|place| syntax.slice(&three[place].span));
            if let ["read", "(", name] | [name, "=" | "[", _] = texts {
                set_names.insert(name);
            }
        }
        for piece in syntax.root.all() {
            let is_name =
                matches!(syntax.tokens_in(&piece.span), [only] if only.class == TokenClass::Name);
            if piece.sort == Sort::Expression
                && is_name
                && !set_names.contains(syntax.slice(&piece.span))
            {
                self.found.add("a variable that is never set", &piece.span);
            }
        }
    }

    /// Which of its parts a node has, and of which it has several.
    fn add_shape(&mut self, piece: &Piece) {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for child in &piece.children {
            let count = counts.entry(&child.role).or_default();
            *count += 1;
            let amount = if *count == 1 { "" } else { "more than one " };
            if *count == 1 || child.sort != Sort::Statement || child.role == "routines" {
                self.found.add(
                    format!("{} with {amount}{}", piece.kind, child.role),
                    &child.span,
                );
            }
        }
        if piece.kind == "If" && !counts.contains_key("otherwise") {
            self.found.add("If with no else", &piece.span);
        }
    }

    /// How a routine uses names: its own, and those that hide others.
    fn add_names(&mut self, piece: &Piece, around: &[&Piece]) {
        if piece.kind != "Routine" || around.is_empty() {
            return;
        }
        let word_of = |name: &Piece| self.syntax.slice(&name.span).to_lowercase();
        let own_name = word_of(&piece.children[0]);
        for inner in piece.all().into_iter().filter(|inner| inner.kind == "Call") {
            if inner
                .children
                .first()
                .is_some_and(|called| word_of(called) == own_name)
            {
                self.found.add("recursion", &inner.span);
            }
        }
        let outer_names: Vec<String> = around
            .iter()
            .flat_map(|outer| &outer.children)
            .filter(|child| child.role == "names")
            .map(word_of)
            .collect();
        for name in piece.children.iter().filter(|child| child.role == "names") {
            if outer_names.contains(&word_of(name)) {
                self.found.add("a name that hides another", &name.span);
            }
        }
    }

    /// The types that a uPascal statement handles.
    fn add_conversion(&mut self, piece: &Piece) {
        if self.syntax.language != Language::Upascal {
            return;
        }
        if piece.kind == "Assign"
            && let [target, value] = &piece.children[..]
        {
            let from = self.type_of(value);
            let to = self.type_of(target);
            self.found
                .add(format!("{from} assigned to {to}"), &piece.span);
        } else if piece.is_output() || piece.kind == "Read" {
            let verb = if piece.is_output() { "written" } else { "read" };
            for item in &piece.children {
                self.found
                    .add(format!("{} {verb}", self.type_of(item)), &item.span);
            }
        }
    }

    /// Gives how deeply its operators are nested.
    fn expression(&mut self, piece: &Piece) -> usize {
        if let Some(value) = self.syntax.constant_value(piece, &mut Hazards::default()) {
            self.add_number(value.into(), &piece.span);
        }
        let operands = piece.operands();
        let operators = match &*piece.kind {
            "Chain" | "Compare" | "All" => self.syntax.operators_of(piece),
            _ => Vec::new(),
        };
        if operators.is_empty() {
            self.found.add(
                format!("the expression {}", self.label_of(piece)),
                &piece.span,
            );
        }
        if piece.kind == "Call" {
            self.add_shape(piece);
        }
        for (place, operator) in operators.iter().enumerate() {
            self.add_operation(operator, &operands[..=place + 1], &piece.span);
            if place > 0 {
                self.found.add(
                    format!("`{operator}` after `{}`", operators[place - 1]),
                    &piece.span,
                );
            }
        }
        let mut deepest = 0;
        for operand in &operands {
            let is_bare = !operand.operands().is_empty() && !self.is_bracketed(operand);
            if is_bare && !matches!(&*piece.kind, "Bracketed" | "Call" | "Element") {
                self.found.add(
                    format!("{} under {}", self.label_of(operand), self.label_of(piece)),
                    &piece.span,
                );
            }
            deepest = deepest.max(self.expression(operand));
        }
        if operators.is_empty() {
            deepest
        } else {
            deepest + 1
        }
    }

    /// `operands` ends with the right one. All those before it make up the left.
    fn add_operation(&mut self, operator: &str, operands: &[&Piece], span: &Range<usize>) {
        let Some((right, left)) = operands.split_last() else {
            return;
        };
        let is_constant = |operand: &&Piece| {
            self.syntax
                .constant_value(operand, &mut Hazards::default())
                .is_some()
        };
        let constants = match (left.iter().all(is_constant), is_constant(right)) {
            (true, true) => "two constants",
            (true, false) => "a constant on the left",
            (false, true) => "a constant on the right",
            (false, false) => "no constant",
        };
        let mut traits = vec![constants.to_owned()];
        if self.syntax.language == Language::Upascal {
            let left_type = left
                .iter()
                .map(|operand| self.type_of(operand))
                .min()
                .unwrap_or_default();
            traits.push(format!("{left_type} and {}", self.type_of(right)));
        }
        for each in traits {
            self.found.add(format!("`{operator}` with {each}"), span);
            self.found.add(format!("an operator with {each}"), span);
        }
    }

    fn add_number(&mut self, value: i64, span: &Range<usize>) {
        for limit in NUMBER_LIMITS {
            if value > limit {
                self.found.add(format!("a number above {limit}"), span);
            } else if value < -limit {
                self.found.add(format!("a number below -{limit}"), span);
            }
        }
    }

    fn add_size(&mut self, what: &str, count: usize, span: &Range<usize>) {
        for limit in SIZE_LIMITS.into_iter().filter(|&limit| count > limit) {
            self.found.add(format!("more than {limit} {what}"), span);
        }
    }

    /// An expression by its outermost operator, or else by its kind.
    fn label_of(&self, piece: &Piece) -> String {
        let first_word = self
            .syntax
            .tokens_in(&piece.span)
            .iter()
            .find(|token| self.syntax.slice(&token.span) != "(");
        match (&*piece.kind, first_word) {
            ("Chain" | "Compare" | "All", _) => {
                format!("`{}`", self.syntax.operators_of(piece).swap_remove(0))
            }
            ("Unary" | "Negate" | "Not", Some(sign)) => {
                format!("unary `{}`", self.syntax.word(sign))
            }
            (kind, _) => kind.to_owned(),
        }
    }

    /// In LanCE and While, brackets leave no node of their own.
    fn is_bracketed(&self, piece: &Piece) -> bool {
        let starts_early = piece
            .children
            .first()
            .is_some_and(|first| piece.span.start < first.span.start);
        starts_early && self.syntax.slice(&piece.span).starts_with('(')
    }

    fn type_of(&self, piece: &Piece) -> String {
        let operators = if piece.kind == "Chain" {
            self.syntax.operators_of(piece)
        } else {
            Vec::new()
        };
        let is_logical =
            |sign: &String| ["=", "<>", "<", "<=", ">", ">=", "and", "or"].contains(&sign.as_str());
        match &*piece.kind {
            "Integer" | "Float" | "String" | "Boolean" => piece.kind.to_lowercase(),
            "Chain" if operators.iter().any(is_logical) => "boolean".to_owned(),
            "Chain" if operators.iter().any(|sign| sign == "/") => "float".to_owned(),
            // Of the names of the two types of number, `float` sorts first.
            "Chain" | "Unary" | "Bracketed" => piece
                .operands()
                .iter()
                .map(|operand| self.type_of(operand))
                .min()
                .unwrap_or_default(),
            _ => {
                let name = self.syntax.slice(&piece.span).to_lowercase();
                self.types
                    .get(&name)
                    .cloned()
                    .unwrap_or_else(|| "integer".to_owned())
            }
        }
    }
}

fn is_group(piece: &Piece) -> bool {
    matches!(piece.kind.as_str(), "Group" | "Compound")
}

/// The brackets of a group are no construct to be inside of, and nor is the program.
fn counts_as_a_level(piece: &Piece) -> bool {
    let is_program = piece.kind == "Routine" && piece.role.is_empty();
    !is_group(piece) && !is_program
}
