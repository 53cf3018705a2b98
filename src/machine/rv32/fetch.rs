//! What happens when the pc leaves the text, or finds a word that is not in the table of
//! instructions.

use super::dialect::surroundings::PastTheText;
use super::{Register, Rv32};
use crate::machine::{Fault, FaultKind, Stop};

impl Rv32 {
    /// The word that would be executed at an address, unless the program would stop there.
    pub(super) fn word_to_execute(&self, address: u32) -> Option<u32> {
        let is_in_text = self.memory.code.locate(address, 4).is_some();
        if !is_in_text && self.surroundings.past_the_text != PastTheText::GoesOn {
            return None;
        }
        self.memory.read(address, 4)
    }

    /// Fetches from outside the area in which the program started.
    #[inline(never)]
    pub(super) fn fetch_elsewhere(&self, pc: u32) -> Result<u32, Stop> {
        if let Some(word) = self.word_to_execute(pc) {
            return Ok(word);
        }
        let is_past_text = u64::from(pc) >= self.memory.code.end();
        Err(match self.surroundings.past_the_text {
            PastTheText::GoesOn => {
                let fault = self.memory.no_such_address(pc, 4);
                fault.with_help(self.why_nothing_is_at(pc)).into()
            }
            PastTheText::ExitsWithA0 if is_past_text => Stop::Halt(self.get(Register::A0)),
            PastTheText::ExitsWithZero if is_past_text && pc < self.memory.main.address => {
                Stop::Halt(0)
            }
            _ => {
                let message = format!("pc outside the program, at address {pc:#010x}");
                let fault = Fault::new(FaultKind::BadPc, message);
                fault.with_help(self.why_nothing_is_at(pc)).into()
            }
        })
    }

    #[cold]
    fn why_nothing_is_at(&self, pc: u32) -> String {
        let how_to_exit = self.how_to_exit();
        if pc == 0 {
            return format!(
                "the program jumped here, as `ret` does if nothing made a call; {how_to_exit}, or \
                 use `--dialect gnu` to have `main` called"
            );
        }
        if self.surroundings.past_the_text != PastTheText::GoesOn {
            return "the program jumped here, where there is no code".to_owned();
        }
        let ran_off_the_end = self.memory.locate(pc.wrapping_sub(4), 1).is_some();
        if ran_off_the_end {
            return format!("{how_to_exit}; with `--dialect rars`, a program may just end");
        }
        "the program jumped here, where there is no memory".to_owned()
    }

    fn how_to_exit(&self) -> String {
        let calls = &self.surroundings.calls;
        let number = if calls.find(10).is_some() { 10 } else { 93 };
        format!(
            "end the code with `li {}, {number}` and `ecall`",
            calls.number
        )
    }

    /// The mnemonic of the fence at an address, if the dialect has fences.
    pub(super) fn fence_at(&self, address: u32) -> Option<&'static str> {
        if !self.surroundings.has_fences {
            return None;
        }
        fence_in(self.word_to_execute(address)?)
    }

    /// A fence orders accesses for other processors and for caches. With neither, it does nothing.
    #[cold]
    pub(super) fn execute_unlisted(&self, word: u32, pc: u32) -> Result<u32, Stop> {
        if self.surroundings.has_fences && fence_in(word).is_some() {
            return Ok(pc.wrapping_add(4));
        }

        let help = if let Some(mnemonic) = fence_in(word) {
            format!("{word:#010x} is `{mnemonic}`; `--dialect gnu` has that instruction")
        } else if word == UNIMP {
            "it is `unimp`, which a compiler puts where the program should never come".to_owned()
        } else if let Some(name) = csr_instruction_in(word) {
            format!("{word:#010x} is `{name}`, and Lancet has no CSRs or traps")
        } else if is_floating_point(word) {
            format!("{word:#010x} is a floating-point instruction, and Lancet has only RV32IM")
        } else {
            let how_to_exit = self.how_to_exit();
            format!("{word:#010x} is not an RV32IM instruction; if it is data, {how_to_exit}")
        };
        let message = format!("illegal instruction at address {pc:#010x}");
        let fault = Fault::new(FaultKind::BadInstruction, message);
        Err(fault.with_help(help).at_address(pc).into())
    }
}

/// A write to a CSR that can only be read.
const UNIMP: u32 = 0xc000_1073;
/// The bits of the major opcode and of `funct3`.
const KIND_BITS: u32 = 0x707f;

fn fence_in(word: u32) -> Option<&'static str> {
    match word & KIND_BITS {
        0x000f => Some("fence"),
        0x100f => Some("fence.i"),
        _ => None,
    }
}

fn csr_instruction_in(word: u32) -> Option<&'static str> {
    match word & KIND_BITS {
        0x1073 => Some("csrrw"),
        0x2073 => Some("csrrs"),
        0x3073 => Some("csrrc"),
        0x5073 => Some("csrrwi"),
        0x6073 => Some("csrrsi"),
        0x7073 => Some("csrrci"),
        _ if word == 0x0020_0073 => Some("uret"),
        _ if word == 0x3020_0073 => Some("mret"),
        _ => None,
    }
}

/// A load or a store of 4 or 8 bytes, one of the four fused multiplications, or other arithmetic.
pub fn is_floating_point(word: u32) -> bool {
    let moves_a_real = matches!(word & KIND_BITS, 0x2007 | 0x3007 | 0x2027 | 0x3027);
    moves_a_real || matches!(word & 0x7f, 0x43 | 0x47 | 0x4b | 0x4f | 0x53)
}
