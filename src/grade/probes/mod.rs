//! Probes: tiny programs, each about one rule of a language.
//!
//! Most are written out in `while.txt`, `upascal.txt` and `lance.txt`, which `file` reads. Those
//! for each operator, and each pair of operators, are made by `operators`. They are in order, from
//! those that all others need to those that need many others.

mod file;
mod operands;
mod operators;
mod program;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub use program::join;

use super::features::{self, Limits};
use super::generate::{Feature, Language};
use super::inputs::{Trial, joined};
use super::oracle::Oracle;
use super::syntax::Ingredients;

/// Without input, a probe is written out for this many values of its operands.
const VALUES_WITHOUT_INPUT: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct Probe {
    pub group: String,
    /// The row of the report card. Several probes may share one.
    pub row: String,
    /// The variables that have values when the body starts. The first letter of each says what
    /// values.
    pub operands: Vec<String>,
    /// Whether the body has its own statements to read them.
    pub reads_itself: bool,
    /// Other than those of the usual variables, which `program` supplies.
    pub declarations: Vec<String>,
    /// Statements, or for the other forms a whole program.
    pub body: String,
    pub form: Form,
    /// Whether it is also run on values that overflow.
    pub tries_overflow: bool,
    /// Two probes that share one of these and both fail are taken to show one bug.
    pub families: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// It can share a program with other probes.
    #[default]
    Packed,
    Whole,
    /// A whole program that must be refused.
    Wrong,
}

/// A probe that is ready to be tried.
pub struct Instance {
    pub declarations: Vec<String>,
    /// The body, after the statements that give the operands their values.
    pub statements: String,
    /// The probe as a program of its own.
    pub text: String,
    pub ingredients: Ingredients,
    /// Simplest first. A probe that must be refused has none.
    pub trials: Vec<Trial>,
}

/// All the probes of a language. What they must print is worked out once, however many compilers
/// are examined.
pub struct Catalogue<'a> {
    pub probes: Vec<Probe>,
    oracle: Oracle<'a>,
    limits: &'a Limits,
    /// One for each probe.
    instances: Vec<Instances>,
}

/// The two forms of a probe. Each is made when it is first wanted.
#[derive(Default)]
struct Instances {
    with_reads: OnceLock<Option<Instance>>,
    without_reads: OnceLock<Option<Instance>>,
}

impl<'a> Catalogue<'a> {
    pub fn new(oracle: Oracle<'a>, limits: &'a Limits) -> Self {
        let written = match oracle.language {
            Language::Lance => include_str!("lance.txt"),
            Language::While => include_str!("while.txt"),
            Language::Upascal => include_str!("upascal.txt"),
        };
        let probes = file::read(written, &operators::probes(oracle, limits));
        let instances = probes.iter().map(|_| Instances::default()).collect();
        Self {
            probes,
            oracle,
            limits,
            instances,
        }
    }

    /// Gives `None` for a probe that is not in this dialect, or has something that the user left
    /// out.
    pub fn instance(&self, number: usize, can_read: bool) -> Option<&Instance> {
        let instances = &self.instances[number];
        let slot = if can_read {
            &instances.with_reads
        } else {
            &instances.without_reads
        };
        slot.get_or_init(|| self.instantiate(&self.probes[number], can_read))
            .as_ref()
    }

    /// The share of the valid probes that have an ingredient.
    pub fn commonness_of(&self, ingredient: &str) -> f64 {
        let mut valid = 0;
        let mut with_it = 0;
        for number in 0..self.probes.len() {
            if let Some(probe) = self.instance(number, self.limits.has(Feature::Input))
                && !probe.trials.is_empty()
            {
                valid += 1;
                if probe.ingredients.has(ingredient) {
                    with_it += 1;
                }
            }
        }
        f64::from(with_it) / f64::from(valid)
    }

    fn instantiate(&self, probe: &Probe, can_read: bool) -> Option<Instance> {
        let language = self.oracle.language;
        let mut values =
            operands::values(&probe.operands, probe.tries_overflow, self.limits.inputs);
        let mut statements = probe.body.clone();
        if can_read && probe.reads_itself {
            // The body is all there is.
        } else if can_read
            && probe
                .operands
                .iter()
                .all(|name| operands::can_be_read(name))
        {
            statements = program::with_reads(language, &probe.operands, &probe.body);
        } else if !probe.operands.is_empty() {
            statements = self.written_out(probe, &values)?;
            values = vec![Vec::new()];
        }
        let text = match probe.form {
            Form::Packed => program::whole(language, &probe.declarations, &statements),
            Form::Whole | Form::Wrong => probe.body.clone(),
        };
        let ingredients = features::ingredients_of(self.oracle, &text);
        if !self.limits.allow(&ingredients) || (!can_read && ingredients.has("`read`")) {
            return None;
        }
        let trials = match probe.form {
            Form::Wrong if self.oracle.error_in(&text).is_none() => return None,
            Form::Wrong => Vec::new(),
            Form::Packed | Form::Whole => self.trials(probe, &text, &values)?,
        };
        Some(Instance {
            declarations: probe.declarations.clone(),
            statements,
            text,
            ingredients,
            trials,
        })
    }

    /// The runs that have one right result, if there are any.
    fn trials(&self, probe: &Probe, text: &str, values: &[Vec<String>]) -> Option<Vec<Trial>> {
        let model = self.oracle.model(text).ok()?;
        let may_overflow = probe.tries_overflow && self.limits.allow_overflow();
        let mut trials: Vec<Trial> = values
            .iter()
            .filter_map(|each| Trial::new(&model, joined(each)))
            .collect();
        trials.retain(|trial| may_overflow || !trial.truth.hazards.overflows());
        if trials.is_empty() {
            None
        } else {
            Some(trials)
        }
    }

    /// The body once for each of a few sets of values, with assignments in place of reads.
    fn written_out(&self, probe: &Probe, values: &[Vec<String>]) -> Option<String> {
        let language = self.oracle.language;
        let mut copies = Vec::new();
        // Spread over the simplest values, so that no operand keeps one value throughout.
        let stride = if values.len() > 4 * VALUES_WITHOUT_INPUT {
            7
        } else {
            1
        };
        for each in values.iter().step_by(stride) {
            let copy = program::with_assignments(language, &probe.operands, each, &probe.body);
            let alone = program::whole(language, &probe.declarations, &copy);
            if self.trials(probe, &alone, &[Vec::new()]).is_some() {
                copies.push(copy);
            }
            if copies.len() == VALUES_WITHOUT_INPUT {
                break;
            }
        }
        if copies.is_empty() {
            return None;
        }
        Some(program::sequence(language, &copies))
    }
}
