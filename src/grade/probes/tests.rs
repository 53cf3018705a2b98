//! The probes must be valid, reach the whole of each language, and not get in each other's way.

use super::*;
use crate::grade::coverage;
use crate::lang::lance::Dialect;

const LANGUAGES: [(Language, Dialect); 4] = [
    (Language::While, Dialect::Acse1),
    (Language::Upascal, Dialect::Acse1),
    (Language::Lance, Dialect::Acse1),
    (Language::Lance, Dialect::Acse2),
];
static LIMITS: Limits = Limits {
    without: Vec::new(),
    inputs: 30,
};

fn instances<'a>(catalogue: &'a Catalogue<'_>, can_read: bool) -> Vec<(&'a Probe, &'a Instance)> {
    let numbered = catalogue.probes.iter().enumerate();
    numbered
        .filter_map(|(number, probe)| Some((probe, catalogue.instance(number, can_read)?)))
        .collect()
}

fn is_made_for_an_operator(probe: &Probe) -> bool {
    ["Operators", "Constant operands", "Precedence"].contains(&probe.group.as_str())
}

#[test]
fn the_probes_reach_every_token_and_production() {
    for (language, dialect) in LANGUAGES {
        let catalogue = Catalogue::new(Oracle::new(language, dialect), &LIMITS);
        let valid = instances(&catalogue, true)
            .into_iter()
            .filter(|(probe, _)| probe.form != Form::Wrong);
        let texts: Vec<String> = valid.map(|(_, instance)| instance.text.clone()).collect();
        assert_eq!(
            coverage::missing(language, dialect, &texts),
            [""; 0],
            "{language:?} {dialect:?}"
        );
    }
}

/// A probe that is not valid is dropped in silence, as if it were of another dialect.
#[test]
fn every_written_probe_is_used_in_some_dialect() {
    for language in [Language::While, Language::Upascal, Language::Lance] {
        let first = Catalogue::new(Oracle::new(language, Dialect::Acse1), &LIMITS);
        let second = Catalogue::new(Oracle::new(language, Dialect::Acse2), &LIMITS);
        for (number, probe) in first.probes.iter().enumerate() {
            if !is_made_for_an_operator(probe) && first.instance(number, true).is_none() {
                assert!(second.instance(number, true).is_some(), "{probe:?}");
            }
        }
    }
}

#[test]
fn probes_print_in_a_pack_what_they_print_alone() {
    for (language, dialect) in LANGUAGES {
        let oracle = Oracle {
            most_steps: 10_000_000,
            ..Oracle::new(language, dialect)
        };
        let catalogue = Catalogue::new(oracle, &LIMITS);
        for pack in probes_to_pack(&catalogue, true, 3).chunks(25) {
            check_pack(oracle, pack);
        }
        // Without `read`, a probe is written out many times, so it is long and slow to make.
        for pack in probes_to_pack(&catalogue, false, 17).chunks(5) {
            check_pack(oracle, pack);
        }
    }
}

/// All the written probes that can be packed. Those made for the operators are many and alike, so
/// only one in `stride` of them is taken.
fn probes_to_pack<'a>(
    catalogue: &'a Catalogue<'_>,
    can_read: bool,
    stride: usize,
) -> Vec<&'a Instance> {
    let mut chosen = Vec::new();
    for (number, probe) in catalogue.probes.iter().enumerate() {
        let is_wanted = !is_made_for_an_operator(probe) || number.is_multiple_of(stride);
        if probe.form == Form::Packed
            && is_wanted
            && let Some(instance) = catalogue.instance(number, can_read)
        {
            chosen.push(instance);
        }
    }
    chosen
}

fn check_pack(oracle: Oracle<'_>, pack: &[&Instance]) {
    let text = join(oracle.language, pack);
    let mut input = String::new();
    let mut alone = Vec::new();
    for instance in pack {
        let trial = instance.trials.last().unwrap();
        assert!(trial.truth.output.ends_with(b"\n"), "{text}");
        input += &trial.input;
        alone.extend_from_slice(&trial.truth.output);
    }
    let together = oracle.model(&text).unwrap().run(&input);
    assert_eq!(together.map(|truth| truth.output), Ok(alone), "{text}");
}
