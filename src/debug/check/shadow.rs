//! What the check knows of each place, besides its value. That travels with the value when it is
//! copied, so a fault comes where the value is used, and can still say where it started.

use crate::machine::real::Number;
use crate::machine::{Machine, Place};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Content {
    /// Nothing has touched it, so the machine says whether it is set.
    #[default]
    AsLoaded,
    Set,
    /// On a machine whose values carry no type.
    Typed {
        number: Number,
        made_at: u32,
    },
    Unset(Gap),
    /// `read_at` is the address of the instruction that took it from `origin`.
    CopyOfUnset {
        origin: Place,
        gap: Gap,
        read_at: u32,
    },
    /// An address that was made from a data label, by that label's place in the program's data.
    Pointer {
        datum: u32,
        made_at: u32,
    },
    /// `read_at` is the first instruction that took it from the stack, if any has.
    ReturnAddress {
        call_time: u64,
        read_at: Option<u32>,
    },
    Damaged(Damage),
    /// A kept register that a routine changed, though its caller had nothing there. It may be how
    /// that compiler returns results.
    LeftByCallee,
}

/// Why a place has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gap {
    NeverWritten,
    /// The instruction at this address made room for it on the stack.
    Reserved(u32),
    /// The return at this address ended the frame that it was in.
    GivenUp(u32),
    /// It is the result of the function at this address.
    NoResult(u32),
    /// It is a temporary register, which the call at this address did not pass on.
    NotPassed(u32),
    /// It is a register that the call at this address was free to change.
    NotKept(u32),
}

/// A kept register that a call did not give back as it found it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damage {
    /// Its place among the kept registers.
    pub kept: u8,
    pub site: u32,
    pub target: u32,
    pub changed_at: u32,
    pub value_at_call: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Word {
    pub content: Content,
    /// The address of the instruction that last wrote it.
    pub written_at: u32,
    /// The stack has shrunk past it since it was written. It can still be read, as some compilers'
    /// code does, but whoever reserves it next finds it unset.
    pub is_popped: bool,
}

/// Each of the two lower levels of the table takes this many bits of a word's number.
const LEVEL_BITS: u32 = 10;
const LEVEL_SIZE: usize = 1 << LEVEL_BITS;

/// A page of words. It is empty until one of them is written.
type Page = Vec<Word>;

pub struct Shadow {
    /// The flags, and then the registers by number.
    registers: Vec<Content>,
    /// A table of three levels, since a program uses little of a large address space.
    memory: Vec<Vec<Page>>,
    word_bits: u32,
}

impl Shadow {
    pub fn new(machine: &dyn Machine) -> Self {
        let mut shadow = Self {
            registers: vec![Content::Set; machine.registers().len() + 1],
            memory: Vec::new(),
            word_bits: machine.word_size().trailing_zeros(),
        };
        for register in machine.registers() {
            if !machine.is_set_at_start(register) {
                shadow.set(machine, register, Content::Unset(Gap::NeverWritten), 0);
            }
        }
        shadow
    }

    /// This never gives `AsLoaded`.
    #[inline]
    pub fn get(&self, machine: &dyn Machine, place: Place) -> Content {
        match place {
            Place::Flags => self.registers[0],
            Place::Register(number) => self.registers[number as usize + 1],
            Place::Memory(address) => match self.word(address) {
                Some(word) if !matches!(word.content, Content::AsLoaded) => word.content,
                _ if machine.is_set_at_start(place) => Content::Set,
                _ => Content::Unset(Gap::NeverWritten),
            },
        }
    }

    /// Whether a place has a value with nothing special about it, as nearly all do.
    #[inline]
    pub fn is_plain(&self, machine: &dyn Machine, place: Place, wanted: Option<Number>) -> bool {
        let content = match place {
            Place::Flags => &self.registers[0],
            Place::Register(number) => &self.registers[number as usize + 1],
            Place::Memory(address) => match self.word(address) {
                Some(word) => &word.content,
                None => &Content::AsLoaded,
            },
        };
        match *content {
            Content::Set => true,
            Content::Typed { number, .. } => wanted == Some(number),
            Content::AsLoaded => machine.is_set_at_start(place),
            _ => false,
        }
    }

    /// `written_at` is the address of the instruction that is writing it.
    #[inline(always)]
    pub fn set(&mut self, machine: &dyn Machine, place: Place, content: Content, written_at: u32) {
        match place {
            Place::Flags => self.registers[0] = content,
            Place::Register(number) => self.registers[number as usize + 1] = content,
            Place::Memory(address) => {
                if let Some(word) = self.existing_word(address) {
                    word.content = content;
                    word.written_at = written_at;
                    word.is_popped = false;
                } else if !matches!(content, Content::Set) || !machine.is_set_at_start(place) {
                    // Data that was set from the start needs no page, and there may be much of it.
                    *self.new_word(address) = Word {
                        content,
                        written_at,
                        is_popped: false,
                    };
                }
            }
        }
    }

    /// Shows `visit` each word between two addresses that is on a page which exists. A program may
    /// move its stack pointer by millions, so the other pages are passed over whole.
    #[inline]
    pub fn for_each_word_between(
        &mut self,
        first: u32,
        second: u32,
        mut visit: impl FnMut(u32, &mut Word),
    ) {
        let word_size = 1 << self.word_bits;
        let page_size = word_size << LEVEL_BITS;
        let mut address = u64::from(first.min(second));
        while address < u64::from(first.max(second)) {
            match self.existing_word(address as u32) {
                Some(word) => {
                    visit(address as u32, word);
                    address += word_size;
                }
                None => address = (address + 1).next_multiple_of(page_size),
            }
        }
    }

    #[inline]
    pub fn word(&self, address: u32) -> Option<&Word> {
        let [directory, page, word] = self.path_to(address);
        self.memory.get(directory)?.get(page)?.get(word)
    }

    /// The word at an address, if anything on its page has been written.
    #[inline]
    pub fn existing_word(&mut self, address: u32) -> Option<&mut Word> {
        let [directory, page, word] = self.path_to(address);
        self.memory.get_mut(directory)?.get_mut(page)?.get_mut(word)
    }

    #[cold]
    fn new_word(&mut self, address: u32) -> &mut Word {
        let [directory, page, word] = self.path_to(address);
        if self.memory.len() <= directory {
            self.memory.resize(directory + 1, Vec::new());
        }
        let pages = &mut self.memory[directory];
        pages.resize(LEVEL_SIZE, Page::new());
        pages[page].resize(LEVEL_SIZE, Word::default());
        &mut pages[page][word]
    }

    #[inline]
    fn path_to(&self, address: u32) -> [usize; 3] {
        let number = (address >> self.word_bits) as usize;
        [
            number >> (2 * LEVEL_BITS),
            (number >> LEVEL_BITS) % LEVEL_SIZE,
            number % LEVEL_SIZE,
        ]
    }
}
