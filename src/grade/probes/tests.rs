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
            let is_made = ["Operators", "Constant operands", "Precedence"].contains(&&*probe.group);
            assert!(
                is_made
                    || first
                        .instance(number, true)
                        .or_else(|| second.instance(number, true))
                        .is_some(),
                "{probe:?}"
            );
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
        for can_read in [true, false] {
            let mut packed = instances(&catalogue, can_read);
            packed.retain(|(probe, _)| probe.form == Form::Packed);
            for pack in packed.chunks(if can_read { 25 } else { 5 }) {
                let pack: Vec<&Instance> = pack.iter().map(|(_, instance)| *instance).collect();
                let trials: Vec<&Trial> = pack
                    .iter()
                    .map(|instance| instance.trials.last().unwrap())
                    .collect();
                assert!(
                    trials
                        .iter()
                        .all(|trial| trial.truth.output.ends_with(b"\n")),
                    "{}",
                    join(language, &pack)
                );
                let input: String = trials.iter().map(|trial| trial.input.as_str()).collect();
                let alone: Vec<u8> = trials
                    .iter()
                    .flat_map(|trial| trial.truth.output.clone())
                    .collect();
                let text = join(language, &pack);
                assert_eq!(
                    oracle
                        .model(&text)
                        .unwrap()
                        .run(&input)
                        .map(|truth| truth.output),
                    Ok(alone),
                    "{text}"
                );
            }
        }
    }
}
