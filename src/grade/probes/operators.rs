//! Makes the probes of each operator: on each type, with constant operands, and beside each other
//! operator.

use super::Probe;
use super::program::{literal, sequence};
use crate::grade::features::Limits;
use crate::grade::generate::{Feature, Language};
use crate::grade::oracle::{Hazards, Oracle};
use crate::grade::syntax::operator_spelled;
use crate::ir::Operator;

/// The binary operators of each language by precedence, the tightest first.
const LANCE: &[&[&str]] = &[
    &["*", "/", "%"],
    &["+", "-"],
    &["<<", ">>"],
    &["<", "<=", ">", ">="],
    &["==", "!="],
    &["&"],
    &["^"],
    &["|"],
    &["&&"],
    &["||"],
];
const WHILE: &[&[&str]] = &[&["*"], &["+", "-"], &["=", "<="], &["&"]];
const UPASCAL: &[&[&str]] = &[
    &["*", "div", "mod", "/", "and"],
    &["+", "-", "or"],
    &["=", "<>", "<", "<=", ">", ">="],
];

/// Compilers have special ways for 0, 1 and powers of two, and for what does not fit in an
/// instruction.
const SMALL_CONSTANTS: [i32; 6] = [0, 1, 2, 3, 8, -2];
const LARGE_CONSTANTS: [i32; 5] = [2048, 32_768, 100_000, -40_000, 2_000_000_000];
const SMALL_PAIRS: [(i32, i32); 9] = [
    (7, 2),
    (2, 7),
    (3, 3),
    (0, 5),
    (6, 0),
    (0, 0),
    (-7, 2),
    (7, -2),
    (-7, -2),
];
const LARGE_PAIRS: [(i32, i32); 7] = [
    (40_000, 3),
    (200, 200),
    (100_000, 70_000),
    (1, 2_000_000_000),
    (-2_000_000_000, 1),
    (i32::MAX, 2),
    (2_000_000_000, -2_000_000_000),
];

pub fn probes(oracle: Oracle<'_>, limits: &Limits) -> Vec<Probe> {
    let levels = match oracle.language {
        Language::Lance => LANCE,
        Language::While => WHILE,
        Language::Upascal => UPASCAL,
    };
    let mut maker = Maker {
        language: oracle.language,
        has_if: limits.has(Feature::Conditionals),
        probes: Vec::new(),
    };
    let mut signs: Vec<&str> = levels.concat();
    // Addition and subtraction come first, since the others' negative constants are written with
    // them.
    signs.sort_by_key(|sign| !matches!(*sign, "+" | "-"));
    for sign in &signs {
        let first = maker.probes.len();
        maker.on_variables(sign);
        maker.make_family(first, sign);
    }
    for sign in &signs {
        let first = maker.probes.len();
        maker.with_constants(sign);
        maker.make_family(first, sign);
    }
    for (place, level) in levels.iter().enumerate() {
        maker.pairs(format!("grouping of {}", listed(level)), level, level);
        for tighter in &levels[..place] {
            let row = format!("{} after tighter operators", listed(level));
            maker.pairs(row.clone(), level, tighter);
            maker.pairs(row, tighter, level);
        }
    }
    maker.probes
}

fn listed(level: &[&str]) -> String {
    format!("`{}`", level.join(" "))
}

struct Maker {
    language: Language,
    has_if: bool,
    probes: Vec<Probe>,
}

impl Maker {
    /// The probes from `first` on are about one operator. `=` and `<>` are nearly always compiled
    /// by the same code.
    fn make_family(&mut self, first: usize, sign: &str) {
        let family = if matches!(sign, "<>" | "!=" | "==") {
            "="
        } else {
            sign
        };
        for probe in &mut self.probes[first..] {
            probe.families.push(family.to_owned());
        }
    }

    fn on_variables(&mut self, sign: &str) {
        let mut forms = vec![("", "a", "b")];
        if self.language == Language::Upascal {
            forms = vec![
                (" on integers", "a", "b"),
                (" on floats", "x", "y"),
                (" on an integer and a float", "n", "y"),
                (" on an integer and a float", "x", "n"),
                (" on booleans", "p", "q"),
            ];
        }
        // Those that the language does not have are dropped later, as all invalid probes are.
        for (types, left, right) in forms {
            let expression = format!("{left} {sign} {right}");
            let row = format!("`{sign}`{types}");
            let statement = self.shown(&expression, sign);
            let probe = self.add("Operators", &row, &[left, right], &[statement]);
            probe.tries_overflow = true;
            if self.language == Language::Lance && self.has_if {
                let test =
                    format!("if ({expression}) {{\n  write(1);\n}} else {{\n  write(0);\n}}");
                let probe = self.add("Operators", &row, &[left, right], &[test]);
                probe.tries_overflow = true;
            }
        }
    }

    fn with_constants(&mut self, sign: &str) {
        let Some(operator) = operator_spelled(sign) else {
            return;
        };
        self.with_one_constant(sign, operator, &SMALL_CONSTANTS);
        self.with_one_constant(sign, operator, &LARGE_CONSTANTS);
        self.with_two_constants(sign, operator, &SMALL_PAIRS, false);
        self.with_two_constants(sign, operator, &LARGE_PAIRS, false);
        self.with_two_constants(sign, operator, &LARGE_PAIRS, true);
    }

    /// One probe with the constants on the right, and one with them on the left.
    fn with_one_constant(&mut self, sign: &str, operator: Operator, constants: &[i32]) {
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let mut on_right = Vec::new();
        let mut on_left = Vec::new();
        for &constant in constants {
            let right = if is_shift && constant > 31 {
                31 - constant % 17
            } else {
                constant
            };
            let hazards = hazards_of(operator, 1, right);
            if hazards.undefined.is_none() && !hazards.shifts_far {
                let right = literal(self.language, right);
                on_right.push(self.shown(&format!("a {sign} {right}"), sign));
            }
            let left = literal(self.language, constant);
            on_left.push(self.shown(&format!("{left} {sign} a"), sign));
        }
        self.add_with_constants(sign, &["a"], &on_right);
        self.add_with_constants(sign, &["a"], &on_left);
    }

    /// One probe for the pairs that overflow, or else for those that do not.
    fn with_two_constants(
        &mut self,
        sign: &str,
        operator: Operator,
        pairs: &[(i32, i32)],
        overflows: bool,
    ) {
        let mut statements = Vec::new();
        for &(left, right) in pairs {
            let hazards = hazards_of(operator, left, right);
            if hazards.undefined.is_none()
                && !hazards.shifts_far
                && hazards.overflows() == overflows
            {
                let left = literal(self.language, left);
                let right = literal(self.language, right);
                statements.push(self.shown(&format!("{left} {sign} {right}"), sign));
            }
        }
        if !statements.is_empty() {
            self.add_with_constants(sign, &[], &statements);
        }
    }

    fn add_with_constants(&mut self, sign: &str, operands: &[&str], statements: &[String]) {
        let row = format!("`{sign}` with constants");
        let probe = self.add("Constant operands", &row, operands, statements);
        probe.tries_overflow = true;
    }

    /// `a FIRST b SECOND c` for each operator of one level and each of another, on whatever types
    /// make that valid.
    fn pairs(&mut self, row: String, firsts: &[&str], seconds: &[&str]) {
        let mut families = vec![
            format!("precedence of {}", listed(firsts)),
            format!("precedence of {}", listed(seconds)),
        ];
        if firsts == seconds {
            families.clear();
        }
        let names: &[[&str; 3]] = match self.language {
            Language::Upascal => &[["a", "b", "c"], ["p", "q", "r"]],
            _ => &[["a", "b", "c"]],
        };
        for first in firsts {
            for second in seconds {
                for operands @ [a, b, c] in names {
                    let loosest = if self.gives_boolean(first) {
                        first
                    } else {
                        second
                    };
                    let statement = self.shown(&format!("{a} {first} {b} {second} {c}"), loosest);
                    let probe = self.add("Precedence", &row, operands, &[statement]);
                    probe.families = families.clone();
                }
            }
        }
    }

    fn gives_boolean(&self, sign: &str) -> bool {
        let is_logical = matches!(sign, "and" | "or" | "&")
            || matches!(operator_spelled(sign), Some(Operator::Compare(_)));
        self.language != Language::Lance && is_logical
    }

    /// Statements that print an expression on a line. Many compilers cannot print a condition, so
    /// `if` does that.
    fn shown(&self, expression: &str, loosest_sign: &str) -> String {
        let needs_if = self.gives_boolean(loosest_sign) && self.has_if;
        match (self.language, needs_if) {
            (Language::Lance, _) => format!("write({expression});"),
            (Language::While, true) => {
                format!("if {expression} then write(1) else write(0);\nwriteln")
            }
            (Language::While, false) => format!("write({expression});\nwriteln"),
            (Language::Upascal, true) => format!("if {expression} then writeln(1) else writeln(0)"),
            (Language::Upascal, false) => format!("writeln({expression})"),
        }
    }

    fn add(
        &mut self,
        group: &str,
        row: &str,
        operands: &[&str],
        statements: &[String],
    ) -> &mut Probe {
        self.probes.push_mut(Probe {
            group: group.to_owned(),
            row: row.to_owned(),
            operands: operands.iter().map(|name| (*name).to_owned()).collect(),
            body: sequence(self.language, statements),
            ..Probe::default()
        })
    }
}

fn hazards_of(operator: Operator, left: i32, right: i32) -> Hazards {
    let mut hazards = Hazards::default();
    hazards.note(operator, left, right);
    hazards
}
