//! Makes machine code of a region and calls it. This is the only file with `unsafe` code.
//!
//! Compiled code touches three things: a [`Visit`], the slots and the memory. `translate` checks
//! every slot's number against the [`Layout`] and guards every address, and [`Visit::run`] refuses
//! a machine whose buffers have other sizes.

#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, offset_of};
use std::ops::Range;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Signature, Type};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError, default_libcall_names};

use super::layout::Layout;
use super::region::Region;
use super::translate::translate;
use crate::machine::micro::{Liftable, Storage};
use crate::machine::{Console, Stop};

/// The type of a compiled region. It takes the visit, the slots, the memory, the budget, and the
/// number of an entry.
pub type Function = unsafe extern "C" fn(*mut Visit<'_, '_>, *mut i32, *mut u8, i64, u32);

/// Why compiled code returned.
#[derive(Clone, Copy)]
pub enum Ending {
    /// Control left the region, or the budget ran low.
    Left,
    /// A computed jump went to none of its predicted targets.
    Jumped,
    /// The instruction at the pc is one for `step`.
    NeedsStep,
    /// A call to `step` did not lead to the next instruction, or changed what the layout says.
    AfterStep,
}

/// What came of trying to run compiled code.
pub enum Exit {
    Left,
    Jumped {
        from: u32,
    },
    NeedsStep,
    /// Nothing ran, because the region might have taken more steps than are left.
    BudgetTooLow,
    /// Nothing ran, because the code or a frozen slot has changed since it was compiled.
    OutOfDate,
}

/// One stay in a unit's compiled code: what that hands back, and what it needs for calling `step`.
#[repr(C)]
pub struct Visit<'a, 'c> {
    budget: i64,
    pc: u32,
    ending: u32,
    /// The address of the last computed jump that may have left.
    jump: u32,
    machine: &'a mut dyn Liftable,
    console: &'a mut Console<'c>,
    layout: &'a Layout,
    buffers: Buffers,
    stop: Option<Stop>,
}

/// Where compiled code stores the budget, the pc and the ending.
pub const RESULT_OFFSETS: [i32; 3] = [
    offset_of!(Visit<'_, '_>, budget) as i32,
    offset_of!(Visit<'_, '_>, pc) as i32,
    offset_of!(Visit<'_, '_>, ending) as i32,
];
pub const JUMP_OFFSET: i32 = offset_of!(Visit<'_, '_>, jump) as i32;

/// Where a machine's storage is.
#[derive(Clone, PartialEq, Eq)]
struct Buffers {
    slots: Range<*mut i32>,
    memory: Range<*mut u8>,
}

impl From<Storage<'_>> for Buffers {
    fn from(storage: Storage<'_>) -> Self {
        Self {
            slots: storage.slots.as_mut_ptr_range(),
            memory: storage.memory.as_mut_ptr_range(),
        }
    }
}

/// Sets Cranelift up on first use, so that a short program never pays for that.
#[derive(Default)]
pub struct Compiler {
    host: Option<OwnedTargetIsa>,
}

impl Compiler {
    /// Gives `None` on a host for which there is no JIT, or which forbids executable memory.
    pub fn compile(&mut self, region: &Region, layout: &Layout) -> Option<Compiled> {
        if self.host.is_none() {
            self.host = describe_host();
        }
        let host = self.host.clone()?;
        let mut module = JITModule::new(JITBuilder::with_isa(host, default_libcall_names()));
        let mut context = module.make_context();
        context.func.signature = signature(&module, &[I64, I64, I64, I64, I32], &[]);

        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let of_step = builder.import_signature(signature(&module, &[I64, I32, I32], &[I32]));
        translate(&mut builder, region, layout, of_step);
        builder.finalize(module.target_config());

        let id = module
            .declare_anonymous_function(&context.func.signature)
            .ok()?;
        let defined = module.define_function(id, &mut context);
        let is_our_fault = matches!(defined, Err(ModuleError::Compilation(_)));
        debug_assert!(!is_our_fault, "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;

        let address = module.get_finalized_function(id);
        // SAFETY: it has the signature that was given above, in the host's calling convention.
        let function = unsafe { std::mem::transmute::<*const u8, Function>(address) };
        Some(Compiled {
            module: ManuallyDrop::new(module),
            function,
            sizes: (layout.slot_count, layout.memory_bytes),
            reserve: region.longest_stretch() as u64,
        })
    }
}

fn signature(module: &JITModule, parameters: &[Type], results: &[Type]) -> Signature {
    Signature {
        params: parameters.iter().copied().map(AbiParam::new).collect(),
        returns: results.iter().copied().map(AbiParam::new).collect(),
        ..module.make_signature()
    }
}

fn describe_host() -> Option<OwnedTargetIsa> {
    let verifies = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", verifies).ok()?;
    // Windows grows a stack a page at a time, so a large frame must touch each page in turn.
    flags.set("enable_probestack", "true").ok()?;
    flags.set("probestack_strategy", "inline").ok()?;
    let host = cranelift_native::builder().ok()?;
    let host = host.finish(settings::Flags::new(flags)).ok()?;
    // The translation takes pointers to be 64 bits wide, and guest memory to be in the host's byte
    // order.
    (host.pointer_type() == I64 && cfg!(target_endian = "little")).then_some(host)
}

/// The machine code of a region.
pub struct Compiled {
    module: ManuallyDrop<JITModule>,
    function: Function,
    /// How many slots and how many bytes of memory it may touch.
    sizes: (usize, usize),
    /// The most steps that it takes between two looks at the budget.
    reserve: u64,
}

impl Drop for Compiled {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and the only pointer into it goes with `self`.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

impl<'a, 'c> Visit<'a, 'c> {
    /// Gives `None` if the layout does not describe the machine.
    pub fn begin(
        machine: &'a mut dyn Liftable,
        console: &'a mut Console<'c>,
        layout: &'a Layout,
    ) -> Option<Self> {
        let storage = machine.storage();
        if !layout.still_describes(&storage) {
            return None;
        }
        Some(Self {
            budget: 0,
            pc: 0,
            ending: Ending::Left as u32,
            jump: 0,
            buffers: Buffers::from(storage),
            machine,
            console,
            layout,
            stop: None,
        })
    }

    /// Runs a region from one of its entries, subtracting the steps taken from `budget`.
    #[inline]
    pub fn run(&mut self, compiled: &Compiled, entry: u32, budget: &mut u64) -> Result<Exit, Stop> {
        let Some(spare) = budget.checked_sub(compiled.reserve) else {
            // This keeps `onward_pc` from offering another region.
            self.ending = Ending::NeedsStep as u32;
            return Ok(Exit::BudgetTooLow);
        };
        let storage = self.machine.storage();
        assert_eq!((storage.slots.len(), storage.memory.len()), compiled.sizes);
        self.buffers = Buffers::from(storage);
        let slots = self.buffers.slots.start;
        let memory = self.buffers.memory.start;
        // SAFETY: the buffers have the sizes that the code was compiled for, and `step` ends the
        // run if they move. An entry that does not exist stands for the first.
        unsafe { (compiled.function)(self, slots, memory, spare as i64, entry) };

        *budget = compiled.reserve.wrapping_add_signed(self.budget);
        if let Some(stop) = self.stop.take() {
            // The code counted the instruction before it could know that it would stop.
            *budget += 1 - stop.steps();
            return Err(stop);
        }
        // After a call to `step`, the machine's own pc is the right one.
        if self.ending != Ending::AfterStep as u32 {
            self.machine.set_pc(self.pc);
        }
        if self.ending == Ending::NeedsStep as u32 {
            Ok(Exit::NeedsStep)
        } else if self.ending == Ending::Jumped as u32 {
            Ok(Exit::Jumped { from: self.jump })
        } else {
            Ok(Exit::Left)
        }
    }

    /// Where the next region would start, if another may run with no new check of the layout.
    pub fn onward_pc(&self) -> Option<u32> {
        let may_go_on = self.ending == Ending::Left as u32 || self.ending == Ending::Jumped as u32;
        may_go_on.then_some(self.pc)
    }
}

pub fn step_address() -> i64 {
    step as *const () as i64
}

/// Runs the instruction at `pc` for compiled code. Gives 1 if that may carry on at `next`, and 0 if
/// it must return.
extern "C" fn step(visit: &mut Visit<'_, '_>, pc: u32, next: u32) -> u32 {
    visit.machine.set_pc(pc);
    visit.stop = visit.machine.step(visit.console).err();
    if visit.stop.is_some() || visit.machine.pc() != next {
        return 0;
    }
    let storage = visit.machine.storage();
    let has_thawed = !visit.layout.thawed(&storage).is_empty();
    let has_moved = Buffers::from(storage) != visit.buffers;
    u32::from(!has_thawed && !has_moved)
}
