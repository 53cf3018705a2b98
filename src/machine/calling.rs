//! How control leaves an instruction, and what a machine's routines owe to their callers.

use super::Place;

/// How an instruction leads somewhere other than to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Call,
    Return,
    /// It always jumps, and leaves no way back.
    Jump,
    /// It goes either to `target` or on to the next instruction.
    Branch {
        target: u32,
    },
}

/// The part of a calling convention that all compilers for a machine share.
#[derive(Clone, Copy, Debug)]
pub struct Convention {
    /// `None` if any register may be used as one.
    pub stack_pointer: Option<Place>,
    pub stack_grows_upwards: bool,
    /// Whether a call pushes its return address, as opposed to leaving it in a register.
    pub pushes_return_address: bool,
    /// Whether the instruction that returns is also the only way to make a computed jump.
    pub returns_by_plain_jump: bool,
    /// The registers that a routine must leave as it found them.
    pub kept: &'static [Place],
    /// Whether some compilers use those as plain registers too, and then owe nothing.
    pub kept_only_as_bases: bool,
    /// The registers that may point at frames.
    pub frame_pointers: &'static [Place],
    /// The registers in which arguments are passed.
    pub arguments: &'static [Place],
    /// The registers that pass nothing into a routine, and nothing out of it.
    pub temporaries: &'static [Place],
}

impl Convention {
    /// What a machine has where it says nothing else.
    pub const NONE: Self = Self {
        stack_pointer: None,
        stack_grows_upwards: false,
        pushes_return_address: false,
        returns_by_plain_jump: false,
        kept: &[],
        kept_only_as_bases: false,
        frame_pointers: &[],
        arguments: &[],
        temporaries: &[],
    };

    /// How much deeper the stack is with its pointer at `to` than at `from`, in addresses.
    pub fn growth(&self, from: u32, to: u32) -> i32 {
        let rise = to.wrapping_sub(from) as i32;
        if self.stack_grows_upwards {
            rise
        } else {
            rise.wrapping_neg()
        }
    }
}

/// The registers with these numbers.
pub const fn registers<const COUNT: usize>(numbers: [u32; COUNT]) -> [Place; COUNT] {
    let mut places = [Place::Flags; COUNT];
    let mut index = 0;
    while index < COUNT {
        places[index] = Place::Register(numbers[index]);
        index += 1;
    }
    places
}
