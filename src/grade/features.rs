//! What the user has asked to leave out, in terms of a program's ingredients.

use super::generate::Feature;
use super::oracle::Oracle;
use super::syntax::{Ingredients, Syntax};
use crate::source::decode;

pub struct Limits {
    pub without: Vec<Feature>,
    /// The most inputs for one probe.
    pub inputs: usize,
}

impl Limits {
    pub fn has(&self, feature: Feature) -> bool {
        !self.without.contains(&feature)
    }

    pub fn allow_overflow(&self) -> bool {
        self.has(Feature::Extremes)
    }

    pub fn allow(&self, ingredients: &Ingredients) -> bool {
        !self
            .without
            .iter()
            .flat_map(|&feature| signs_of(feature))
            .any(|name| ingredients.has(name))
    }
}

/// The ingredients that show a program to use a feature.
pub fn signs_of(feature: Feature) -> &'static [&'static str] {
    match feature {
        Feature::Input => &["`read`"],
        Feature::Conditionals => &["`if`"],
        Feature::Loops => &["`while`", "`repeat`", "`until`", "For", "`to`", "`downto`"],
        Feature::Logic => &[
            "`&&`",
            "`||`",
            "`!`",
            "`and`",
            "`or`",
            "`not`",
            "`&` of conditions",
        ],
        Feature::Extremes => &["a number above 999999999", "a number below -999999999"],
        Feature::Division => &["`/`", "`%`", "`div`", "`mod`"],
        Feature::Arrays => &["`[`"],
        Feature::Bits => &["`&` of numbers", "`|`", "`^`", "`<<`", "`>>`"],
        Feature::Pressure => &[
            "more than 26 levels of operators",
            "more than 10 levels of operators",
            "more than 26 variables",
        ],
        Feature::Floats => &["`float`", "a fraction", "an exponent", "float written"],
        Feature::Strings => &["`string`", "a string"],
        Feature::Routines => &["`procedure`", "`function`"],
        Feature::Hazards => &[],
    }
}

/// Those of a program with a syntax error are only the ones in its tokens.
pub fn ingredients_of(oracle: Oracle<'_>, text: &str) -> Ingredients {
    let (plain, _) = decode(text.as_bytes());
    let syntax = oracle
        .parse(&plain)
        .unwrap_or_else(|| Syntax::of_tokens(&plain, oracle.language));
    let mut ingredients = syntax.ingredients();
    if text.contains('\r') {
        ingredients.add("CR LF", &syntax.root.span);
    }
    ingredients
}
