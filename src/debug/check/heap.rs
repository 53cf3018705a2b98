//! The checks on blocks from a machine's own `malloc`: that an access is inside a live one, and
//! that each is freed exactly once.

use super::{State, Verdict};
use crate::machine::{Accesses, Allocator, Block, Fault, FaultKind, Machine};
use crate::pipeline::Program;
use crate::source::{Diagnostic, hints};

impl State<'_> {
    #[inline]
    pub fn check_heap(&self, machine: &dyn Machine, accesses: &Accesses) -> Verdict {
        if let Some(address) = accesses.frees {
            return check_free(machine, address);
        }
        if accesses.width > 0
            && let Some(allocator) = machine.allocator()
        {
            for &(_, address) in &accesses.bases {
                check_access(allocator, address, accesses.width)?;
            }
        }
        Ok(())
    }
}

fn check_access(allocator: &Allocator, address: u32, width: u32) -> Verdict {
    let blocks = allocator.blocks();
    let reached = &blocks[..blocks.partition_point(|block| block.header <= address)];
    let Some(mut block) = reached.last().copied() else {
        return Ok(());
    };
    // The program has had these bytes in some other way.
    if address >= block.address + block.capacity {
        return Ok(());
    }
    // A header lies between two blocks, and it is far more usual to run past the end of one.
    if let [.., before, _] = reached
        && before.address + before.capacity == block.header
        && address - block.header < block.address.saturating_sub(address)
    {
        block = *before;
    }

    let offset = address.wrapping_sub(block.address) as i32;
    let size = hints::counted(block.size, "byte");
    let message = if offset < 0 || offset as u32 >= block.size {
        format!("byte {offset} is outside a block of {size}")
    } else if block.freed_at.is_some() {
        format!("a block of {size} is used after it was freed")
    } else if offset as u32 + width > block.size {
        format!("the {width} bytes from byte {offset} run past the end of a block of {size}")
    } else {
        return Ok(());
    };
    Err(about_block(message, block).into())
}

fn check_free(machine: &dyn Machine, address: u32) -> Verdict {
    // As in C, to free the null pointer does nothing.
    if address == 0 {
        return Ok(());
    }
    match machine
        .allocator()
        .and_then(|allocator| allocator.block_at(address))
    {
        Some(block) if block.freed_at.is_none() => Ok(()),
        Some(block) => Err(about_block("a block is freed twice".to_owned(), block).into()),
        None => {
            let address = machine.address_text(address);
            let message = format!("{address} is freed, but no block starts there");
            let help = "free needs the very address that malloc gave";
            Err(Fault::new(FaultKind::OutOfBounds, message)
                .with_help(help)
                .into())
        }
    }
}

fn about_block(message: String, block: Block) -> Fault {
    let fault = Fault::new(FaultKind::OutOfBounds, message)
        .with_cause(block.made_at, "this allocated the block");
    match block.freed_at {
        Some(address) => fault.with_cause(address, "this freed it"),
        None => fault,
    }
}

/// A warning, if a program has ended with blocks still live.
pub fn leaks(program: &Program, machine: &dyn Machine) -> Option<Diagnostic> {
    let allocator = machine.allocator()?;
    let live = allocator
        .blocks()
        .iter()
        .filter(|block| block.freed_at.is_none());
    let first = live.clone().next()?;
    let bytes: u32 = live.map(|block| block.size).sum();

    let message = format!(
        "the program never freed {} in {}",
        hints::counted(bytes, "byte"),
        hints::counted(allocator.live_count(), "block")
    );
    let warning = match program.lines().span_at(first.made_at) {
        Some(span) => Diagnostic::warning(span, message),
        None => Diagnostic::warning_about_file(message),
    };
    Some(warning.with_note(format!(
        "the first has {}, at {}",
        hints::counted(first.size, "byte"),
        machine.address_text(first.address)
    )))
}
