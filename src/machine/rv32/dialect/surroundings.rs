//! What the machine needs to know of a dialect: its memory, its start and end, and its system
//! calls.

use crate::machine::rv32::Register;
use crate::machine::rv32::system::Service;

#[derive(Debug, PartialEq, Eq)]
pub struct Surroundings {
    /// `None` for ACSE's memory, which is the program's segments and a stack that grows by pages.
    pub map: Option<MemoryMap>,
    pub start: Start,
    pub past_the_text: PastTheText,
    pub has_fences: bool,
    pub calls: Calls,
}

#[derive(Debug, PartialEq, Eq)]
pub struct MemoryMap {
    /// `None` if the data starts with the last of the program's segments.
    pub data_start: Option<u32>,
    pub data_end: DataEnd,
    pub heap_start: HeapStart,
    /// So much of the stack can be touched, in any order.
    pub stack_bytes: u32,
    pub is_text_readable: bool,
    /// If so, the text can be written, and any other address holds 0 until it is written.
    pub has_every_address: bool,
    pub needs_alignment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataEnd {
    /// With the last page that the heap has reached.
    PageOfHeap,
    /// With the heap, to the byte. From there up to `sp` is a gap, in which an access faults.
    Heap,
    At(u32),
    /// Only the limit on memory ends it.
    Nowhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeapStart {
    PageAfterData,
    /// Here, even if the data reaches further.
    At(u32),
    /// Here, or at the end of the data if that is higher.
    AtLeast(u32),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Start {
    pub stack_pointer: u32,
    /// `None` if the executable says.
    pub global_pointer: Option<u32>,
    /// Whether the program is started like C's `main`: with its name as an argument on the stack,
    /// and with somewhere to return to.
    pub is_like_a_call: bool,
    /// Every other register starts at 0, but `--check` lets a program count on that only for these.
    pub known_zeros: &'static [Register],
}

/// What happens when the pc is at or beyond the end of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PastTheText {
    /// Whatever is there is executed.
    GoesOn,
    ExitsWithA0,
    /// Unless it has got as far as the data, which is a fault.
    ExitsWithZero,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Calls {
    /// The register that says which call to make.
    pub number: Register,
    /// Any further arguments are in the registers after this one.
    pub first_argument: Register,
    pub tables: &'static [CallTable],
    /// What any other number does.
    pub otherwise: Service,
}

pub type CallTable = &'static [(i32, Service)];

impl Calls {
    pub fn find(&self, number: i32) -> Option<Service> {
        for table in self.tables {
            for &(own, service) in *table {
                if own == number {
                    return Some(service);
                }
            }
        }
        None
    }
}
