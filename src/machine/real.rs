//! Binary32 numbers as the original machines have them: C's text forms, and the NaNs of an x86-64, on any host.

/// The NaN that an invalid operation gives. Its sign is set, so it prints as `-nan`.
const INVALID: u32 = 0xffc0_0000;
const QUIET_BIT: u32 = 1 << 22;

/// The two types of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Integer,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl RealOp {
    /// Works on bits. A NaN operand is passed on; of two, sums and products keep the right one, and the others the left.
    #[inline]
    pub fn apply(self, left: i32, right: i32) -> i32 {
        let (a, b) = (from_bits(left), from_bits(right));
        let (result, preferred) = match self {
            Self::Add => (a + b, [right, left]),
            Self::Subtract => (a - b, [left, right]),
            Self::Multiply => (a * b, [right, left]),
            Self::Divide => (a / b, [left, right]),
        };
        if !result.is_nan() {
            return to_bits(result);
        }
        preferred
            .into_iter()
            .find(|&bits| from_bits(bits).is_nan())
            .map_or(INVALID as i32, |nan| nan | QUIET_BIT as i32)
    }
}

#[inline]
pub fn from_bits(bits: i32) -> f32 {
    f32::from_bits(bits as u32)
}

#[inline]
pub fn to_bits(value: f32) -> i32 {
    value.to_bits() as i32
}

/// Rounds toward zero, unless the value is NaN or does not fit.
#[inline]
pub fn to_integer(value: f32) -> Option<i32> {
    (-2_147_483_648.0..2_147_483_648.0)
        .contains(&value)
        .then_some(value as i32)
}

/// As C's `%f` prints it.
pub fn to_text(value: f32) -> String {
    match value {
        _ if !value.is_nan() => format!("{value:.6}"),
        _ if value.is_sign_negative() => "-nan".to_owned(),
        _ => "nan".to_owned(),
    }
}

/// The value of a text that is one real number, as C would read it, and nothing else.
pub fn parse(text: &str) -> Option<f32> {
    let mut scanner = Scanner::default();
    text.bytes()
        .all(|byte| scanner.accept(byte))
        .then(|| scanner.value())?
}

/// Takes the bytes of a real number one at a time, since input cannot be put back once it is read.
#[derive(Default)]
pub struct Scanner {
    is_negative: Option<bool>,
    /// In lower case and without any `0x`: digits with at most one point, or the letters of a word.
    body: String,
    is_hexadecimal: bool,
    has_point: bool,
    has_digit: bool,
    /// What follows the `e` or `p`.
    exponent: Option<String>,
}

impl Scanner {
    /// Takes a byte if it can continue the number.
    pub fn accept(&mut self, byte: u8) -> bool {
        let next = char::from(byte.to_ascii_lowercase());
        if let Some(exponent) = &mut self.exponent {
            let fits = next.is_ascii_digit() || (exponent.is_empty() && matches!(next, '+' | '-'));
            exponent.extend(fits.then_some(next));
            return fits;
        }
        let is_word = self.body.starts_with(['i', 'n']);
        match next {
            '+' | '-'
                if self.body.is_empty() && self.is_negative.is_none() && !self.is_hexadecimal =>
            {
                self.is_negative = Some(next == '-')
            }
            'x' if self.body == "0" && !self.is_hexadecimal => {
                (self.is_hexadecimal, self.has_digit, self.body) = (true, false, String::new())
            }
            '.' if !self.has_point && !is_word => {
                self.has_point = true;
                self.body.push(next);
            }
            _ if next.is_digit(if self.is_hexadecimal { 16 } else { 10 }) && !is_word => {
                self.has_digit = true;
                self.body.push(next);
            }
            'e' if self.has_digit => self.exponent = Some(String::new()),
            'p' if self.has_digit && self.is_hexadecimal => self.exponent = Some(String::new()),
            _ if !self.is_hexadecimal && self.continues_word(next) => self.body.push(next),
            _ => return false,
        }
        true
    }

    fn continues_word(&self, next: char) -> bool {
        ["infinity", "nan"].iter().any(|word| {
            word.strip_prefix(&self.body)
                .is_some_and(|rest| rest.starts_with(next))
        })
    }

    /// The nearest binary32, if what was taken is a number. An exponent with no digits is ignored.
    pub fn value(&self) -> Option<f32> {
        let exponent = self
            .exponent
            .as_deref()
            .filter(|text| text.ends_with(|last: char| last.is_ascii_digit()))
            .unwrap_or("0");
        let magnitude = match &*self.body {
            "inf" | "infinity" => f32::INFINITY,
            "nan" => f32::from_bits(INVALID & !(1 << 31)),
            _ if !self.has_digit => return None,
            digits if self.is_hexadecimal => hexadecimal(digits, exponent.parse().ok()?),
            digits => format!("{digits}e{exponent}").parse().ok()?,
        };
        Some(if self.is_negative == Some(true) {
            -magnitude
        } else {
            magnitude
        })
    }
}

fn hexadecimal(digits: &str, mut exponent: f64) -> f32 {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    exponent -= 4.0 * fraction.len() as f64;
    let mut mantissa = 0_u64;
    for digit in whole
        .chars()
        .chain(fraction.chars())
        .filter_map(|digit| digit.to_digit(16))
    {
        // Digits that no longer fit only decide ties. The mantissa stays exact as a binary64, so it is rounded once.
        if mantissa >> 48 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            (mantissa, exponent) = (mantissa | u64::from(digit != 0), exponent + 4.0);
        }
    }
    (mantissa as f64 * 2_f64.powi(exponent.clamp(-500.0, 500.0) as i32)) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_that_of_printf() {
        let cases = [
            (0.007_812_5, "0.007812"),
            (0.023_437_5, "0.023438"),
            (100.23, "100.230003"),
            (-1e-9, "-0.000000"),
        ];
        for (value, text) in cases.into_iter().chain([
            (f32::NEG_INFINITY, "-inf"),
            (f32::from_bits(INVALID), "-nan"),
        ]) {
            assert_eq!(to_text(value), text);
        }
        assert_eq!(
            to_text(3.4e38),
            "339999995214436424907732413799364296704.000000"
        );
    }

    #[test]
    fn spellings_are_those_of_scanf() {
        let numbers = [
            ("4.", 4.0),
            ("-.5", -0.5),
            ("1E", 1.0),
            ("1e+", 1.0),
            ("25e-1", 2.5),
            ("0X10", 16.0),
            ("0x1.8p1", 3.0),
        ];
        let extremes = [
            ("1e99", f32::INFINITY),
            ("1e-99", 0.0),
            ("-Infinity", f32::NEG_INFINITY),
            ("0x1p99999999999", f32::INFINITY),
        ];
        for (text, value) in numbers.into_iter().chain(extremes) {
            assert_eq!(parse(text), Some(value), "{text}");
        }
        assert_eq!(parse("0x1.0000010000000000001"), Some(1.0 + f32::EPSILON));
        assert_eq!(parse("-NAN").map(f32::to_bits), Some(INVALID));
        for text in [
            "", ".", "-", "0x", "e5", "in", "infx", "1.5.5", "1A", "--1", "nan1",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn nans_are_those_of_the_original_host() {
        let (infinity, first, second) = (to_bits(f32::INFINITY), 0x7f80_0001, 0x7f80_0002);
        assert_eq!(RealOp::Subtract.apply(infinity, infinity) as u32, INVALID);
        assert_eq!(RealOp::Add.apply(first, second), 0x7fc0_0002);
        assert_eq!(RealOp::Divide.apply(first, second), 0x7fc0_0001);
    }
}
