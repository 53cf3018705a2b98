//! The system calls that give a program more memory.

use crate::machine::rv32::memory::out_of_memory;
use crate::machine::rv32::{Register, Rv32};
use crate::machine::{Allocator, Fault, FaultKind};

/// Venus's allocator takes so many bytes once, and again before each block.
const HEADER_BYTES: u64 = 24;

/// What `a6` asks of Venus's allocator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Allocate,
    AllocateZeros,
    Resize,
    Free,
    CountBlocks,
}

impl Request {
    pub fn numbered(number: i32) -> Option<Self> {
        match number {
            1 => Some(Self::Allocate),
            2 => Some(Self::AllocateZeros),
            3 => Some(Self::Resize),
            4 => Some(Self::Free),
            5 => Some(Self::CountBlocks),
            _ => None,
        }
    }

    pub fn argument_count(self) -> u32 {
        match self {
            Self::CountBlocks => 0,
            Self::Allocate | Self::Free => 1,
            Self::AllocateZeros | Self::Resize => 2,
        }
    }
}

impl Rv32 {
    /// A negative size does nothing, so `a0` keeps the number of the call.
    pub(super) fn grow_heap(&mut self) -> Result<i32, Fault> {
        match u64::try_from(self.argument(0)) {
            Ok(size) => Ok(self.take_from_heap(size)? as i32),
            Err(_) => Ok(self.get(Register::A0)),
        }
    }

    pub(super) fn grow_heap_by_words(&mut self) -> Result<i32, Fault> {
        let size = self.argument(0);
        if size < 0 {
            let message = format!("the heap cannot grow by {size} bytes");
            return Err(Fault::new(FaultKind::BadSyscall, message));
        }
        Ok(self.take_from_heap((size as u64).next_multiple_of(4))? as i32)
    }

    /// Linux refuses an end by giving the old one.
    pub(super) fn set_heap_end(&mut self) -> i32 {
        let end = self.argument(0) as u32;
        if end >= self.memory.heap.start {
            self.memory.move_heap_end(end.into());
        }
        self.memory.heap.end as i32
    }

    fn take_from_heap(&mut self, size: u64) -> Result<u32, Fault> {
        let start = self.memory.heap.end;
        if !self.memory.move_heap_end(u64::from(start) + size) {
            let room = self.memory.data_limit.saturating_sub(start.into());
            let help = format!("it asks for {size} bytes, and the heap has at most {room} left");
            return Err(out_of_memory(start).with_help(help));
        }
        Ok(start)
    }

    pub(super) fn serve_allocator(&mut self, pc: u32) -> Result<(), Fault> {
        let first = self.argument(0) as u32;
        let second = self.argument(1) as u32;
        let result = match Request::numbered(self.get(Register::A6)) {
            Some(Request::Allocate) => self.allocate(first, pc),
            Some(Request::AllocateZeros) => {
                self.allocate_zeros(first.saturating_mul(second), pc)?
            }
            Some(Request::Resize) => self.resize(first, second, pc)?,
            Some(Request::CountBlocks) => self
                .system
                .allocator
                .as_ref()
                .map_or(0, Allocator::live_count),
            Some(Request::Free) => {
                self.free(first, pc);
                return Ok(());
            }
            None => return Ok(()),
        };
        self.set(Register::A0, result as i32);
        Ok(())
    }

    /// Gives 0 for no bytes, and for too many.
    fn allocate(&mut self, size: u32, pc: u32) -> u32 {
        if size == 0 {
            return 0;
        }
        let headers = match &mut self.system.allocator {
            Some(allocator) => match allocator.reuse(size, pc) {
                Some(address) => return address,
                None => HEADER_BYTES,
            },
            None => 2 * HEADER_BYTES,
        };

        let Ok(start) = self.take_from_heap(headers + u64::from(size)) else {
            return 0;
        };
        let address = start + headers as u32;
        let allocator = self.system.allocator.get_or_insert_default();
        allocator.add(start, address, size, pc);
        address
    }

    fn allocate_zeros(&mut self, size: u32, pc: u32) -> Result<u32, Fault> {
        let address = self.allocate(size, pc);
        if address != 0 {
            self.fill(address, &vec![0; size as usize])?;
        }
        Ok(address)
    }

    fn resize(&mut self, old: u32, size: u32, pc: u32) -> Result<u32, Fault> {
        let old_size = match &self.system.allocator {
            Some(allocator) => allocator.live_block_at(old).map_or(0, |block| block.size),
            None => 0,
        };
        let contents = self.memory.load_bytes(old, old_size.min(size))?;
        let address = self.allocate(size, pc);
        if address != 0 {
            self.fill(address, &contents)?;
        }
        // If there is no room for a new block, the old one stays.
        if address != 0 || size == 0 {
            self.free(old, pc);
        }
        Ok(address)
    }

    fn free(&mut self, address: u32, pc: u32) {
        if let Some(allocator) = &mut self.system.allocator {
            allocator.free(address, pc);
        }
    }
}
