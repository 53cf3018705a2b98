//! The 32 registers and their names.

use std::fmt;

#[rustfmt::skip]
pub const NAMES: [&str; 32] = [
    "zero", "ra", "sp",  "gp",  "tp", "t0", "t1", "t2",
    "s0",   "s1", "a0",  "a1",  "a2", "a3", "a4", "a5",
    "a6",   "a7", "s2",  "s3",  "s4", "s5", "s6", "s7",
    "s8",   "s9", "s10", "s11", "t3", "t4", "t5", "t6",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(u8);

impl Register {
    pub const ZERO: Self = Self(0);
    /// The return address.
    pub const RA: Self = Self(1);
    pub const SP: Self = Self(2);
    /// The global pointer.
    pub const GP: Self = Self(3);
    /// The frame pointer.
    pub const S0: Self = Self(8);
    /// The argument and the result of a system call.
    pub const T1: Self = Self::new(6);
    pub const A0: Self = Self(10);
    pub const A1: Self = Self(11);
    pub const A6: Self = Self(16);
    /// The number of a system call.
    pub const A7: Self = Self(17);
    pub const S11: Self = Self(27);
    pub const T6: Self = Self(31);

    /// The register that the low five bits of `number` name.
    #[inline(always)]
    pub const fn new(number: u32) -> Self {
        Self(number as u8 % 32)
    }

    /// Takes a name in lower case: `x8`, `s0` and `fp` are all one register.
    pub fn named(name: &str) -> Option<Self> {
        if name == "fp" {
            return Self::named("s0");
        }
        let Some(digits) = name.strip_prefix('x') else {
            let number = NAMES.iter().position(|&own| own == name)?;
            return Some(Self(number as u8));
        };
        let has_leading_zero = digits.starts_with('0') && digits != "0";
        match digits.parse() {
            Ok(number) if number < 32 && !has_leading_zero => Some(Self(number)),
            _ => None,
        }
    }

    #[inline(always)]
    pub const fn number(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Register {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(NAMES[self.index()])
    }
}
