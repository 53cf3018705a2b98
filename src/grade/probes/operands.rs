//! The values that a probe's operands take. The name of each says what it is:
//! `a` to `d` are integers, `m` and `n` small counts, `x` to `z` floats, `s` and `t` strings, and
//! `p` to `r` booleans.

use fastrand::Rng;

use crate::grade::inputs::{BOUNDARIES, FLOATS, SMALL, any_number, small_number};

const COUNTS: [i32; 7] = [0, 1, 2, 3, 5, -1, 7];
const STRINGS: [&str; 3] = ["word", "Two words", "7"];
/// A probe that is not about the values themselves gets this small a share of the inputs.
const SHARE_WITHOUT_OVERFLOW: usize = 8;

pub fn can_be_read(name: &str) -> bool {
    !matches!(name, "p" | "q" | "r")
}

/// At most `most` sets of values, the simplest first.
pub fn values(names: &[String], tries_overflow: bool, most: usize) -> Vec<Vec<String>> {
    let most = if tries_overflow {
        most
    } else {
        (most / SHARE_WITHOUT_OVERFLOW).max(most.min(60))
    };
    let pools: Vec<Vec<String>> = names
        .iter()
        .map(|name| pool(name, tries_overflow))
        .collect();
    let mut values = combinations(&pools, most - most / 6);
    if names.iter().any(|name| is_integer(name)) {
        let mut random = Rng::with_seed(0);
        for round in 0..most / 6 {
            let is_tame = !tries_overflow && round % 2 == 0;
            let mut set = Vec::new();
            for (name, pool) in names.iter().zip(&pools) {
                set.push(random_value(name, pool, is_tame, &mut random));
            }
            values.push(set);
        }
    }
    values
}

fn is_integer(name: &str) -> bool {
    matches!(name, "a" | "b" | "c" | "d")
}

fn pool(name: &str, tries_overflow: bool) -> Vec<String> {
    let numbers = match name {
        "x" | "y" | "z" => return FLOATS.map(String::from).to_vec(),
        "s" | "t" => return STRINGS.map(String::from).to_vec(),
        "p" | "q" | "r" => return vec!["true".to_owned(), "false".to_owned()],
        "m" | "n" => COUNTS.to_vec(),
        // The two limits come early, so that even a few inputs have them.
        _ if tries_overflow => {
            [&SMALL[..5], &BOUNDARIES[..2], &SMALL[5..], &BOUNDARIES[2..]].concat()
        }
        _ => SMALL.to_vec(),
    };
    numbers.iter().map(i32::to_string).collect()
}

fn random_value(name: &str, pool: &[String], is_tame: bool, random: &mut Rng) -> String {
    if !is_integer(name) {
        pool[random.usize(..pool.len())].clone()
    } else if is_tame {
        small_number(random).to_string()
    } else {
        any_number(random).to_string()
    }
}

/// One value from each pool: first every way that uses only their first values, then their first
/// two, and so on.
fn combinations(pools: &[Vec<String>], most: usize) -> Vec<Vec<String>> {
    let mut all = Vec::new();
    let longest = pools.iter().map(Vec::len).max().unwrap_or(1);
    for reach in 1..=longest {
        // The digits of each number in base `reach` are places in the pools.
        for number in 0..reach.pow(pools.len() as u32) {
            let places: Vec<usize> = (0..pools.len() as u32)
                .rev()
                .map(|power| number / reach.pow(power) % reach)
                .collect();
            let is_new = reach == 1 || places.contains(&(reach - 1));
            let values: Option<Vec<String>> = places
                .iter()
                .zip(pools)
                .map(|(&place, pool)| pool.get(place).cloned())
                .collect();
            if is_new && let Some(values) = values {
                all.push(values);
            }
            if all.len() >= most {
                return all;
            }
        }
    }
    all
}
