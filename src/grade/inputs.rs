//! Inputs to try programs on: small values, those at the edges of each size of number, and random
//! ones.

use fastrand::Rng;

use super::oracle::{Model, Truth};

/// Simplest first, so that the first failure that is found is the easiest to read.
pub const SMALL: [i32; 13] = [0, 1, 2, 3, -1, -2, 5, 7, -3, -7, 10, 31, 100];
#[rustfmt::skip]
pub const BOUNDARIES: [i32; 28] = [
    i32::MAX, i32::MIN, 2_000_000_000, -2_000_000_000,
    i32::MAX - 1, i32::MIN + 1, 1 << 30, -(1 << 30),
    32_767, 32_768, -32_768, -32_769, 65_535, 65_536, -65_536, 46_341, 16_777_217, 1_000_000,
    4, 8, 16, 32, 255, 256, -128, 2047, 2048, -2049,
];
/// Each is exact in binary, so that no rounding is at stake.
pub const FLOATS: [&str; 10] = [
    "0.0", "1.0", "2.5", "-1.0", "0.5", "-2.75", "3.0", "7.25", "-0.125", "1000.5",
];

/// An input, and what a program must do with it.
#[derive(Clone, Debug)]
pub struct Trial {
    pub input: String,
    pub truth: Truth,
}

impl Trial {
    pub fn new(model: &Model, input: String) -> Option<Self> {
        Some(Self {
            truth: model.run(&input).ok()?,
            input,
        })
    }
}

pub fn small_number(random: &mut Rng) -> i32 {
    if random.bool() {
        random.i32(0..4)
    } else {
        random.i32(-9..20)
    }
}

pub fn any_number(random: &mut Rng) -> i32 {
    match random.u8(..8) {
        0..=2 => small_number(random),
        3..=5 => BOUNDARIES[random.usize(..BOUNDARIES.len())],
        // Every length of number is as likely as any other.
        _ => random.i32(..) >> random.u32(..31),
    }
}

/// A value on each line.
pub fn joined(values: &[impl ToString]) -> String {
    values
        .iter()
        .map(|value| value.to_string() + "\n")
        .collect()
}

/// An input with other numbers in it, each of the same type as before. What is no number stays as
/// it is.
pub fn varied(input: &str, is_tame: bool, random: &mut Rng) -> String {
    let mut lines = Vec::new();
    for line in input.lines() {
        let mut words = Vec::new();
        for word in line.split(' ') {
            let is_integer = word.parse::<i64>().is_ok();
            words.push(if is_integer && is_tame {
                small_number(random).to_string()
            } else if is_integer {
                any_number(random).to_string()
            } else if word.parse::<f32>().is_ok() {
                FLOATS[random.usize(..FLOATS.len())].to_owned()
            } else {
                word.to_owned()
            });
        }
        lines.push(words.join(" "));
    }
    joined(&lines)
}

/// Makes an input as short and its numbers as small as they can be while `still_matters` says so.
pub fn simplified(input: &str, mut still_matters: impl FnMut(&str) -> bool) -> String {
    /// A longer input is only cut short.
    const MOST_LINES_SIMPLIFIED: usize = 200;
    let mut lines: Vec<String> = input.lines().map(str::to_owned).collect();
    let mut size = lines.len();
    while size > 0 {
        if size <= lines.len() && still_matters(&joined(&lines[..lines.len() - size])) {
            lines.truncate(lines.len() - size);
        } else {
            size /= 2;
        }
    }
    let mut has_changed = lines.len() <= MOST_LINES_SIMPLIFIED;
    while has_changed {
        has_changed = false;
        for place in 0..lines.len() {
            for simpler in simpler_values(&lines[place]) {
                let before = lines[place].clone();
                lines[place] = simpler.to_string();
                if still_matters(&joined(&lines)) {
                    has_changed = true;
                    break;
                }
                lines[place] = before;
            }
        }
    }
    joined(&lines)
}

/// Values nearer to 0, the nearest first. The limits of 32 bits count as simple, since they say
/// more than other huge numbers.
fn simpler_values(line: &str) -> Vec<i32> {
    let Ok(value) = line.trim().parse::<i32>() else {
        return Vec::new();
    };
    let mut values = vec![0, 1, -1, 2, -2, 3];
    let mut step = value / 2;
    while step != 0 && value != i32::MAX && value != i32::MIN {
        values.push(value - step);
        step /= 2;
    }
    values.retain(|&other| (other.unsigned_abs(), other < 0) < (value.unsigned_abs(), value < 0));
    if value.unsigned_abs() > 1 << 29 && value != i32::MAX && value != i32::MIN {
        let limit = if value < 0 { i32::MIN } else { i32::MAX };
        values.insert(values.len().min(6), limit);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_is_cut_down_to_what_matters() {
        let matters = |input: &str| {
            input
                .lines()
                .nth(1)
                .is_some_and(|line| line.parse::<i32>().unwrap() > 1000)
        };
        assert_eq!(simplified("77\n123456\n5\n6\n", matters), "0\n1001\n");
    }
}
