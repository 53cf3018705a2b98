//! What one instruction reads and writes. Traces, run-time checks and the debugger know a machine
//! only through this.

use arrayvec::ArrayVec;

use super::real::Number;

/// Something that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Register(u32),
    Flags,
    Memory(u32),
}

impl Place {
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Memory(_))
    }

    /// The word that a byte of memory is in. Every word size is a power of two.
    pub fn whole_word(self, word_size: u32) -> Self {
        match self {
            Self::Memory(address) => Self::Memory(address & !(word_size - 1)),
            _ => self,
        }
    }
}

/// The most that one instruction reads is eight, in the uMachine's `ADD @0(D0) @1(D0) @2(D0)`.
pub type Places = ArrayVec<Place, 8>;

#[derive(Clone, Debug, Default)]
pub struct Accesses {
    pub reads: Places,
    pub writes: Places,
    /// The reads whose values matter to the instruction. One that it only copies is not among them.
    pub uses: Places,
    /// Each place that is only copied, and where to.
    pub copies: ArrayVec<(Place, Place), 2>,
    /// Each register that is the base of an address, and that address.
    pub bases: ArrayVec<(Place, u32), 3>,
    /// Whether the result is a sum or a difference, which is how one address is made from another.
    pub adds: bool,
    /// Whether the same instruction may have other accesses next time, though it uses no memory.
    pub may_vary: bool,
    /// Whether it may write a stretch of memory besides. Only afterwards can the machine say which.
    pub may_fill: bool,
    /// How many bytes it loads or stores, on a machine that has an allocator.
    pub width: u32,
    /// The address of the block that it gives back to that allocator.
    pub frees: Option<u32>,
    /// On a machine whose values carry no type: what the uses are taken to be.
    pub input_type: Option<Number>,
    pub result_type: Option<Number>,
}

impl Accesses {
    pub fn clear(&mut self) {
        self.reads.clear();
        self.writes.clear();
        self.uses.clear();
        self.copies.clear();
        self.bases.clear();
        self.adds = false;
        self.may_vary = false;
        self.may_fill = false;
        self.width = 0;
        self.frees = None;
        self.input_type = None;
        self.result_type = None;
    }

    /// Adds a place that is read and used.
    #[inline]
    pub fn read(&mut self, place: Place) {
        self.reads.push(place);
        self.uses.push(place);
    }

    /// Says that one of the reads is only copied: to the first of the writes, and to the flags if
    /// they are written.
    #[inline]
    pub fn mark_copied(&mut self, from: Place) {
        let Some(index) = self.uses.iter().rposition(|&used| used == from) else {
            return;
        };
        self.uses.remove(index);
        for (index, &to) in self.writes.iter().enumerate() {
            if index == 0 || to == Place::Flags {
                self.copies.push((from, to));
            }
        }
    }

    /// Whether the instruction has these same accesses whenever it runs.
    pub fn is_always_the_same(&self) -> bool {
        let uses_memory = self
            .reads
            .iter()
            .chain(&self.writes)
            .any(|place| place.is_memory());
        !uses_memory && !self.may_vary && self.bases.is_empty()
    }
}
