//! Binary32 numbers as the original machines have them: C's text forms, and the NaNs of an x86-64,
//! on any host.

/// The NaN that an invalid operation gives. Its sign is set, so it prints as `-nan`.
const INVALID: u32 = 0xffc0_0000;
/// An operation sets this bit in any NaN that it passes on.
const QUIET_BIT: u32 = 1 << 22;
const SIGN_BIT: u32 = 1 << 31;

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
    /// Works on the bits of two reals, and gives the bits of the result.
    #[inline]
    pub fn apply(self, left: i32, right: i32) -> i32 {
        let a = from_bits(left);
        let b = from_bits(right);
        let result = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        };
        if !result.is_nan() {
            return to_bits(result);
        }

        // Hosts differ in which NaN they give, so it is chosen here. A NaN operand is passed on. Of
        // two, sums and products keep the right one, and the others the left.
        let preferred = match self {
            Self::Add | Self::Multiply => [right, left],
            Self::Subtract | Self::Divide => [left, right],
        };
        for bits in preferred {
            if from_bits(bits).is_nan() {
                return bits | QUIET_BIT as i32;
            }
        }
        INVALID as i32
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
    if (-2_147_483_648.0..2_147_483_648.0).contains(&value) {
        Some(value as i32)
    } else {
        None
    }
}

/// As C's `%f` prints it.
pub fn to_text(value: f32) -> String {
    if !value.is_nan() {
        format!("{value:.6}")
    } else if value.is_sign_negative() {
        "-nan".to_owned()
    } else {
        "nan".to_owned()
    }
}

/// The value of a text that is one real number, as C would read it, and nothing else.
pub fn parse(text: &str) -> Option<f32> {
    let mut scanner = Scanner::default();
    for byte in text.bytes() {
        if !scanner.accept(byte) {
            return None;
        }
    }
    scanner.value()
}

/// Takes the bytes of a real number one at a time, since input cannot be put back once it is read.
///
/// It knows all of C's spellings: `-1.5e3`, `0x1.8p1`, `inf`, `infinity` and `nan`.
#[derive(Default)]
pub struct Scanner {
    /// `+` or `-`, if one was written.
    sign: Option<char>,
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
        let Some(exponent) = &mut self.exponent else {
            return self.accept_before_exponent(next);
        };
        let fits = next.is_ascii_digit() || (exponent.is_empty() && matches!(next, '+' | '-'));
        if fits {
            exponent.push(next);
        }
        fits
    }

    fn accept_before_exponent(&mut self, next: char) -> bool {
        let is_at_start = self.body.is_empty() && self.sign.is_none() && !self.is_hexadecimal;
        let is_word = self.body.starts_with(['i', 'n']);
        let radix = if self.is_hexadecimal { 16 } else { 10 };
        match next {
            '+' | '-' if is_at_start => self.sign = Some(next),
            // The 0 before this was no digit after all.
            'x' if self.body == "0" && !self.is_hexadecimal => {
                self.is_hexadecimal = true;
                self.has_digit = false;
                self.body.clear();
            }
            '.' if !self.has_point && !is_word => {
                self.has_point = true;
                self.body.push(next);
            }
            // This comes before the exponent, since `e` is a digit in hexadecimal.
            _ if next.is_digit(radix) && !is_word => {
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
        for word in ["infinity", "nan"] {
            if let Some(rest) = word.strip_prefix(&self.body)
                && rest.starts_with(next)
            {
                return true;
            }
        }
        false
    }

    /// The nearest binary32, if what was taken is a number. An exponent with no digits is ignored.
    pub fn value(&self) -> Option<f32> {
        let exponent = match &self.exponent {
            Some(text) if text.ends_with(|last: char| last.is_ascii_digit()) => text,
            _ => "0",
        };
        let magnitude = match self.body.as_str() {
            "inf" | "infinity" => f32::INFINITY,
            "nan" => f32::from_bits(INVALID & !SIGN_BIT),
            _ if !self.has_digit => return None,
            digits if self.is_hexadecimal => hexadecimal(digits, exponent.parse().ok()?),
            digits => format!("{digits}e{exponent}").parse().ok()?,
        };
        if self.sign == Some('-') {
            Some(-magnitude)
        } else {
            Some(magnitude)
        }
    }
}

/// Hexadecimal digits, perhaps with a point, times 2 to the power of `exponent`. That is an `f64`
/// so that no written exponent is too large for it.
fn hexadecimal(digits: &str, mut exponent: f64) -> f32 {
    // The digits are read as one integer, and each after the point is worth 4 bits of exponent.
    if let Some((_, fraction)) = digits.split_once('.') {
        exponent -= 4.0 * fraction.len() as f64;
    }

    let mut mantissa = 0_u64;
    for digit in digits.chars().filter_map(|digit| digit.to_digit(16)) {
        // The mantissa stays exact as a binary64, so that it is rounded only once.
        if mantissa >> 48 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // A digit that does not fit can only decide a tie, and one bit is enough for that.
            exponent += 4.0;
            if digit != 0 {
                mantissa |= 1;
            }
        }
    }

    let scale = 2_f64.powi(exponent.clamp(-500.0, 500.0) as i32);
    (mantissa as f64 * scale) as f32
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
            (f32::NEG_INFINITY, "-inf"),
            (f32::from_bits(INVALID), "-nan"),
        ];
        for (value, text) in cases {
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
            ("1e99", f32::INFINITY),
            ("1e-99", 0.0),
            ("-Infinity", f32::NEG_INFINITY),
            ("0x1p99999999999", f32::INFINITY),
        ];
        for (text, value) in numbers {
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
        let infinity = to_bits(f32::INFINITY);
        let first = 0x7f80_0001;
        let second = 0x7f80_0002;
        assert_eq!(RealOp::Subtract.apply(infinity, infinity) as u32, INVALID);
        assert_eq!(RealOp::Add.apply(first, second), 0x7fc0_0002);
        assert_eq!(RealOp::Divide.apply(first, second), 0x7fc0_0001);
    }
}
