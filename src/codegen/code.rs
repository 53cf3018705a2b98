//! Machine instructions in a form that is the same for every machine, so that one allocator and one
//! printer serve all.

use std::collections::VecDeque;
use std::ops::Range;

use smallvec::SmallVec;

use crate::ir::analysis::{Access, FlowGraph};
use crate::ir::index::index_type;
use crate::ir::{Array, BlockId, Program, Register, Symbol};
use crate::machine::{jouette, mace, rv32, umachine};
use crate::source::Span;

index_type! {
    /// One of the unlimited registers that instruction selection uses.
    pub VirtualRegister
}

index_type! {
    /// A register of the machine, by the machine's own number for it.
    pub MachineRegister
}

/// The code of a program. Its blocks are those of the IR, in the same order.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub blocks: Vec<Block>,
    /// For each virtual register, the IR register that it stands for, unless selection made it up.
    pub origins: Vec<Option<Register>>,
    pub is_optimised: bool,
    /// After allocation, the registers that were spilled to memory, in order.
    pub slots: Option<Vec<VirtualRegister>>,
    /// The texts that the code refers to.
    pub texts: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub instructions: Range<usize>,
    pub successors: SmallVec<[BlockId; 2]>,
}

impl Code {
    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    pub fn virtual_registers(&self) -> impl Iterator<Item = VirtualRegister> + use<> {
        (0..self.origins.len()).map(VirtualRegister::new)
    }

    pub fn instructions_of(&self, block: BlockId) -> &[Instruction] {
        &self.instructions[self.blocks[block].instructions.clone()]
    }

    /// For each instruction that is printed after allocation: its block, the index in that block of
    /// the instruction that it was made for, and its span.
    pub fn printed_instructions(&self) -> Vec<(BlockId, usize, Span)> {
        let mut printed = Vec::new();
        for block in self.block_ids() {
            let mut passed = 0;
            for instruction in self.instructions_of(block) {
                match instruction.role {
                    Role::Elided => {}
                    // A result is in its slot only once it has been spilled.
                    Role::Spill => printed.push((block, passed - 1, instruction.span)),
                    _ => printed.push((block, passed, instruction.span)),
                }
                if !matches!(
                    instruction.role,
                    Role::Initialise | Role::Reload | Role::Spill
                ) {
                    passed += 1;
                }
            }
        }
        printed
    }

    /// The variable that a virtual register stands for, unless it is a temporary.
    pub fn symbol<'a>(
        &self,
        register: VirtualRegister,
        program: &'a Program,
    ) -> Option<&'a Symbol> {
        program.symbols.of_register(self.origins[register]?)
    }

    /// What a virtual register holds when the program starts.
    pub fn initial_value(&self, register: VirtualRegister, program: &Program) -> i32 {
        match self.origins[register] {
            Some(origin) => program.symbols.initial_value(origin),
            None => 0,
        }
    }

    /// Replaces each instruction by those that `replace` adds to a list.
    pub fn replace_each(&mut self, mut replace: impl FnMut(Instruction, &mut Vec<Instruction>)) {
        // The old code leaves the front of a queue as the new code joins the back. With one buffer
        // for both, this takes half the memory.
        let mut queue = VecDeque::from(std::mem::take(&mut self.instructions));
        let mut written = 0;
        let mut new = Vec::new();
        for block in &mut self.blocks {
            for instruction in queue.drain(..block.instructions.len()) {
                replace(instruction, &mut new);
            }
            block.instructions = written..written + new.len();
            written += new.len();
            queue.extend(new.drain(..));
        }
        self.instructions = queue.into();
    }

    /// Puts some instructions before all the others, in the first block.
    pub fn prepend(&mut self, instructions: &[Instruction]) {
        self.instructions.splice(..0, instructions.iter().copied());
        for block in &mut self.blocks {
            block.instructions.start += instructions.len();
            block.instructions.end += instructions.len();
        }
        self.blocks[0].instructions.start = 0;
    }

    /// Makes a block of the instructions that were added since the last block.
    pub fn end_block(&mut self, successors: SmallVec<[BlockId; 2]>) {
        self.blocks.push(Block {
            instructions: self.open_block_start()..self.instructions.len(),
            successors,
        });
    }

    /// Where the instructions that are in no block yet start.
    pub fn open_block_start(&self) -> usize {
        match self.blocks.last() {
            Some(last) => last.instructions.end,
            None => 0,
        }
    }
}

impl FlowGraph for Code {
    fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn successors(&self, block: BlockId) -> SmallVec<[BlockId; 2]> {
        self.blocks[block].successors.clone()
    }

    fn for_each_access(&self, block: BlockId, mut visit: impl FnMut(Access, usize)) {
        for instruction in self.instructions_of(block) {
            for register in instruction.reads() {
                visit(Access::Read, register.index());
            }
            if let Some(register) = instruction.writes() {
                visit(Access::Write, register.index());
            }
        }
    }
}

/// An instruction reads all its operands before it writes, and writes at most one register.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: [Operand; 3],
    pub role: Role,
    pub span: Span,
}

impl Instruction {
    pub fn new<const COUNT: usize>(
        opcode: impl Into<Opcode>,
        given: [Operand; COUNT],
        role: Role,
        span: Span,
    ) -> Self {
        let mut operands = [Operand::Absent; 3];
        operands[..COUNT].copy_from_slice(&given);
        Self {
            opcode: opcode.into(),
            operands,
            role,
            span,
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = VirtualRegister> {
        self.operands
            .iter()
            .filter_map(|operand| operand.read()?.as_virtual())
    }

    pub fn writes(&self) -> Option<VirtualRegister> {
        self.operands
            .iter()
            .find_map(|operand| operand.written()?.as_virtual())
    }

    /// The spill slot that it loads or stores.
    pub fn slot(&self) -> Option<VirtualRegister> {
        for operand in &self.operands {
            if let Operand::Slot(slot) = *operand {
                return Some(slot);
            }
        }
        None
    }

    /// The block that it may jump to.
    pub fn target(&self) -> Option<BlockId> {
        for operand in &self.operands {
            if let Operand::Block(block) = *operand {
                return Some(block);
            }
        }
        None
    }
}

/// Declares an opcode that is from the instruction table of any of the machines.
macro_rules! opcode_of_any {
    ($($variant:ident: $table:ty),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $($variant($table),)*
            /// No instruction, but the local label that [`Operand::Landing`] means.
            Landing,
        }

        impl Opcode {
            pub fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$variant(opcode) => opcode.mnemonic(),)*
                    Self::Landing => "1:",
                }
            }
        }

        $(impl From<$table> for Opcode {
            fn from(opcode: $table) -> Self {
                Self::$variant(opcode)
            }
        })*
    };
}

opcode_of_any!(
    Mace: mace::Opcode,
    Rv32: rv32::Opcode,
    Rv32Pseudo: rv32::Pseudo,
    Jouette: jouette::Opcode,
    UMachine: umachine::Opcode
);

/// Why an instruction is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    /// It copies one register to another, and nothing depends on any other effect of it.
    Move,
    /// A move whose two sides were allocated the same place. It is not printed.
    Elided,
    /// Its result is a subscript, for `run --check` to look at.
    Subscript,
    /// It gives a register the value that it has when the program starts.
    Initialise,
    /// It loads a register from a spill slot.
    Reload,
    /// It stores a register in a spill slot.
    Spill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Absent,
    Read(Reg),
    Write(Reg),
    /// The memory at the register's value plus an offset.
    Through(Reg, i32),
    /// A constant, with whatever mark the machine puts before one.
    Immediate(i32),
    /// A bare number.
    Number(i32),
    Block(BlockId),
    /// The address of an array.
    Array(Array),
    /// The address of the word that holds a spilled register.
    Slot(VirtualRegister),
    /// A string, by its place in [`Code::texts`].
    Text(u32),
    /// The next [`Opcode::Landing`].
    Landing,
}

impl Operand {
    pub fn read(self) -> Option<Reg> {
        match self {
            Self::Read(register) | Self::Through(register, _) => Some(register),
            _ => None,
        }
    }

    pub fn written(self) -> Option<Reg> {
        match self {
            Self::Write(register) => Some(register),
            _ => None,
        }
    }

    pub fn register_mut(&mut self) -> Option<&mut Reg> {
        match self {
            Self::Read(register) | Self::Write(register) | Self::Through(register, _) => {
                Some(register)
            }
            _ => None,
        }
    }
}

/// A register of either kind. Before allocation, the only machine registers are those that it never
/// hands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reg {
    Virtual(VirtualRegister),
    Machine(MachineRegister),
}

impl Reg {
    pub fn as_virtual(self) -> Option<VirtualRegister> {
        match self {
            Self::Virtual(register) => Some(register),
            Self::Machine(_) => None,
        }
    }
}
