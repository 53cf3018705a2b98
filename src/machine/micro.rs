//! Micro-ops: the few operations on 32-bit values in which every machine describes its instructions
//! to the JIT.
//!
//! An instruction is all or nothing. Its reads see the state before it, its writes happen together
//! at its end, and if a [`MicroOp::Require`] fails, a division would fault or an address is out of
//! range, nothing happens and the machine's `step` runs the instruction instead. So a lifter
//! describes the usual case and never reports a fault.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::real::RealOp;
use super::{Comparison, Execute};

/// A machine that the JIT can compile.
pub trait Liftable: Execute {
    /// Describes the instruction at `pc`, which need not be a valid address.
    fn lift(&self, pc: u32, ops: &mut Lifter) -> Flow;

    /// The state that micro-ops read and write.
    fn storage(&mut self) -> Storage<'_>;

    /// On a machine whose memory is in several areas: the one that the next instruction will reach.
    fn areas_of_next_access(&self) -> Areas {
        Areas::default()
    }
}

/// A set of areas of memory. Each machine numbers its own, from 0 to 7.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Areas(u8);

impl Areas {
    pub fn only(number: usize) -> Self {
        Self(1 << number)
    }

    pub fn add(&mut self, others: Self) {
        self.0 |= others.0;
    }

    pub fn contains(self, number: usize) -> bool {
        self.0 & 1 << number != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// A machine's state as plain arrays.
pub struct Storage<'a> {
    /// Registers, flags, and whatever else has a fixed place.
    pub slots: &'a mut [i32],
    /// Slots that are costly to compute and seldom read, so that compiled code should put off
    /// computing them.
    pub flag_slots: Range<u32>,
    pub memory: &'a mut [u8],
    /// How many bytes of `memory` one address stands for.
    pub address_unit: u32,
}

/// An index into [`Storage::slots`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

/// An input of a micro-op.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Constant(i32),
    /// The result of an earlier micro-op of the same instruction.
    Result(usize),
}

impl From<i32> for Value {
    fn from(constant: i32) -> Self {
        Self::Constant(constant)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum MicroOp {
    Get(Slot),
    Set(Slot, Value),
    Convert(Conversion, Value),
    Binary(BinaryOp, Value, Value),
    /// 1 if the comparison holds, else 0.
    Compare(Comparison, Order, Value, Value),
    /// The second value if the first is not 0, else the third.
    Select(Value, Value, Value),
    /// Reads from an address.
    Load(Value, Field),
    /// Writes the second value at the address that the first gives.
    Store(Value, Field, Value),
    /// Leaves the instruction to `step` if the value is 0.
    Require(Value),
}

/// The bytes of memory that an access touches, counted from the first that its address stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub start: u8,
    /// 1, 2 or 4. A narrow load fills the upper bits with zeros.
    pub length: u8,
    /// The start and the end of the addresses that compiled code may use. Any other is left to
    /// `step`.
    pub bounds: (u32, u32),
}

impl Field {
    pub const WORD: Self = Self::new(0, 4);

    pub const fn new(start: u8, length: u8) -> Self {
        Self {
            start,
            length,
            bounds: (0, u32::MAX),
        }
    }

    pub fn within(self, addresses: Range<u32>) -> Self {
        Self {
            bounds: (addresses.start, addresses.end),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    IntegerToReal,
    /// Rounds toward zero, and saturates.
    RealToInteger,
}

/// Integer arithmetic wraps, and shifts and rotations use the low five bits of their amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// The upper half of the signed 64-bit product.
    MultiplyHigh,
    MultiplyHighUnsigned,
    /// Rounds toward zero. A zero divisor and the minimum over -1 are left to `step`.
    Divide,
    /// What [`Self::Divide`] leaves, and with the same exceptions.
    Remainder,
    DivideUnsigned,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Copies the sign.
    ShiftRight,
    ShiftRightUnsigned,
    RotateLeft,
    RotateRight,
    /// On the bits of binary32 numbers. A result that is NaN is left to `step`, since hosts differ
    /// in its bits.
    Real(RealOp),
}

impl BinaryOp {
    pub fn is_division(self) -> bool {
        matches!(
            self,
            Self::Divide | Self::Remainder | Self::DivideUnsigned | Self::RemainderUnsigned
        )
    }
}

/// How a comparison reads the bits of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Signed,
    Unsigned,
    /// As binary32 numbers. With a NaN, only `!=` holds.
    Real,
}

/// Where control goes after an instruction.
#[derive(Clone, Copy, Debug)]
pub enum Flow {
    /// To a fixed address, which is usually that of the next instruction.
    Goto(u32),
    Branch {
        condition: Value,
        taken: u32,
        otherwise: u32,
    },
    /// To a computed address. See [`Lifter::landing`].
    Computed(Value),
    /// Compiled code calls `step` and carries on at this address. For input and output; it must not
    /// write to code.
    Delegate(u32),
    /// Compiled code ends here, and `step` runs the instruction.
    Interpret,
}

impl Flow {
    pub fn fixed_targets(self) -> SmallVec<[u32; 2]> {
        match self {
            Self::Goto(next) | Self::Delegate(next) => smallvec![next],
            Self::Branch {
                taken, otherwise, ..
            } => smallvec![otherwise, taken],
            Self::Computed(_) | Self::Interpret => smallvec![],
        }
    }
}

/// Collects the micro-ops of one instruction.
#[derive(Debug, Default)]
pub struct Lifter {
    pub ops: Vec<MicroOp>,
    /// An address that a computed jump is likely to reach later, such as the one after a call.
    pub landing: Option<u32>,
    /// The addresses that the instruction came from, if a store could change it.
    pub fetched_from: Option<Range<u32>>,
    /// The areas that the instruction has been seen to reach. The JIT fills this in beforehand.
    pub known_areas: Areas,
}

impl Lifter {
    pub fn get(&mut self, slot: Slot) -> Value {
        self.push(MicroOp::Get(slot))
    }

    pub fn set(&mut self, slot: Slot, value: impl Into<Value>) {
        self.push(MicroOp::Set(slot, value.into()));
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: impl Into<Value>,
        right: impl Into<Value>,
    ) -> Value {
        self.push(MicroOp::Binary(op, left.into(), right.into()))
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        left: impl Into<Value>,
        right: impl Into<Value>,
    ) -> Value {
        self.push(MicroOp::Compare(
            comparison,
            Order::Signed,
            left.into(),
            right.into(),
        ))
    }

    pub fn compare_unsigned(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.push(MicroOp::Compare(comparison, Order::Unsigned, left, right))
    }

    /// 1 if `left` is less than `right` as unsigned numbers.
    pub fn below(&mut self, left: impl Into<Value>, right: impl Into<Value>) -> Value {
        self.compare_unsigned(Comparison::Less, left.into(), right.into())
    }

    pub fn is_zero(&mut self, value: Value) -> Value {
        self.compare(Comparison::Equal, value, 0)
    }

    pub fn select(
        &mut self,
        condition: Value,
        then: impl Into<Value>,
        otherwise: impl Into<Value>,
    ) -> Value {
        self.push(MicroOp::Select(condition, then.into(), otherwise.into()))
    }

    pub fn compare_reals(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: impl Into<Value>,
    ) -> Value {
        self.push(MicroOp::Compare(
            comparison,
            Order::Real,
            left,
            right.into(),
        ))
    }

    pub fn integer_to_real(&mut self, value: Value) -> Value {
        self.push(MicroOp::Convert(Conversion::IntegerToReal, value))
    }

    /// A NaN, or a value whose size is 2^31 or more, is left to `step`.
    pub fn real_to_integer(&mut self, value: Value) -> Value {
        let magnitude = self.binary(BinaryOp::And, value, i32::MAX);
        let fits = self.below(magnitude, 2_147_483_648_f32.to_bits() as i32);
        self.require(fits);
        self.push(MicroOp::Convert(Conversion::RealToInteger, value))
    }

    pub fn load(&mut self, address: impl Into<Value>, field: Field) -> Value {
        self.push(MicroOp::Load(address.into(), field))
    }

    pub fn store(&mut self, address: impl Into<Value>, field: Field, value: impl Into<Value>) {
        self.push(MicroOp::Store(address.into(), field, value.into()));
    }

    pub fn require(&mut self, condition: Value) {
        self.push(MicroOp::Require(condition));
    }

    fn push(&mut self, op: MicroOp) -> Value {
        self.ops.push(op);
        Value::Result(self.ops.len() - 1)
    }
}
