//! The tagged values that registers and cells hold.

use bytemuck::{Pod, Zeroable};

use super::Number;
use crate::machine::real;

/// A value's type. It is a plain number, so that compiled code can read and write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Tag(pub i32);

impl Tag {
    /// Nothing has been written here yet.
    pub const EMPTY: Self = Self(0);
    pub const INTEGER: Self = Self(1);
    pub const FLOAT: Self = Self(2);
    /// The bits are an index into the machine's list of strings.
    pub const STRING: Self = Self(3);
    /// An integer that `CALL` pushed. No program can tell it from another, but a message can list
    /// the calls.
    pub const RETURN_SLOT: Self = Self(4);

    #[inline(always)]
    pub const fn of(number: Number) -> Self {
        match number {
            Number::Integer => Self::INTEGER,
            Number::Float => Self::FLOAT,
        }
    }
}

/// 32 bits, and the type that says how to read them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Value {
    pub tag: Tag,
    pub bits: i32,
}

impl Value {
    pub const EMPTY: Self = Self {
        tag: Tag::EMPTY,
        bits: 0,
    };

    #[inline(always)]
    pub fn integer(value: impl Into<i32>) -> Self {
        Self {
            tag: Tag::INTEGER,
            bits: value.into(),
        }
    }

    #[inline(always)]
    pub fn float(value: f32) -> Self {
        Self {
            tag: Tag::FLOAT,
            bits: real::to_bits(value),
        }
    }

    /// The string at `index` in the machine's list.
    pub fn string(index: usize) -> Self {
        Self {
            tag: Tag::STRING,
            bits: index as i32,
        }
    }

    /// Which type of number this is, if it is one.
    #[inline(always)]
    pub fn number_type(self) -> Option<Number> {
        match self.tag {
            Tag::INTEGER | Tag::RETURN_SLOT => Some(Number::Integer),
            Tag::FLOAT => Some(Number::Float),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<i32> {
        match self.number_type() {
            Some(Number::Integer) => Some(self.bits),
            _ => None,
        }
    }

    /// "an integer", for messages.
    pub fn type_name(self) -> &'static str {
        match self.tag {
            Tag::EMPTY => "EMPTY",
            Tag::FLOAT => "a float",
            Tag::STRING => "a string",
            _ => "an integer",
        }
    }
}
