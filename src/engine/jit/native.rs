//! Makes machine code of a region and calls it. This is the only file with `unsafe` code.
//!
//! Compiled code touches three things: the [`Context`], the slots and the memory. `translate` checks every slot number
//! against the [`Layout`] and guards every address, and [`Compiled::run`] refuses a machine of any other layout.

#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, offset_of};
use std::ops::Range;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Signature, Type};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::layout::Layout;
use super::region::Region;
use super::translate::translate;
use crate::machine::micro::{Liftable, Storage};
use crate::machine::{Console, Stop};

/// The type of a compiled region: it takes the context, the slots, the memory and the budget.
pub type Entry = unsafe extern "C" fn(*mut Context<'_, '_>, *mut i32, *mut u8, i64);

/// Why compiled code returned.
#[derive(Clone, Copy)]
pub enum Ending {
    /// Control left the region, or the budget ran low.
    Left,
    /// The instruction at the pc is one for `step`.
    NeedsStep,
    /// A call to `step` did not lead to the next instruction. The machine's own pc is the right one.
    AfterStep,
}

/// What came of trying to run compiled code.
pub enum Exit {
    Left,
    NeedsStep,
    /// Nothing ran, because the region might have taken more steps than are left.
    BudgetTooLow,
    /// Nothing ran, because the code or a frozen slot has changed since it was compiled.
    OutOfDate,
}

/// What compiled code hands back, and what it needs for calling `step`.
#[repr(C)]
pub struct Context<'a, 'c> {
    budget: i64,
    pc: u32,
    ending: u32,
    machine: &'a mut dyn Liftable,
    console: &'a mut Console<'c>,
    layout: &'a Layout,
    buffers: Buffers,
    stop: Option<Stop>,
}

/// Where compiled code stores the budget, the pc and the ending.
pub const RESULT_OFFSETS: [i32; 3] = [
    offset_of!(Context<'_, '_>, budget) as i32,
    offset_of!(Context<'_, '_>, pc) as i32,
    offset_of!(Context<'_, '_>, ending) as i32,
];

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
    pub fn compile(&mut self, region: &Region, layout: Layout) -> Option<Compiled> {
        self.host = self.host.take().or_else(describe_host);
        let mut module = JITModule::new(JITBuilder::with_isa(
            self.host.clone()?,
            default_libcall_names(),
        ));
        let signature = |parameters: &[Type], results: &[Type]| Signature {
            params: parameters.iter().copied().map(AbiParam::new).collect(),
            returns: results.iter().copied().map(AbiParam::new).collect(),
            ..module.make_signature()
        };
        let mut context = module.make_context();
        context.func.signature = signature(&[I64; 4], &[]);
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let step_signature = builder.import_signature(signature(&[I64, I32, I32], &[I32]));
        translate(&mut builder, region, &layout, step_signature);
        builder.finalize(module.target_config());

        let function = module
            .declare_anonymous_function(&context.func.signature)
            .ok()?;
        let defined = module.define_function(function, &mut context);
        debug_assert!(
            !matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))),
            "{defined:?}"
        );
        defined.ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function has the signature that was given above, in the host's calling convention.
        let entry = unsafe {
            std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function))
        };
        Some(Compiled {
            module: ManuallyDrop::new(module),
            entry,
            layout,
            reserve: region.len() as u64,
        })
    }
}

fn describe_host() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags
        .set(
            "enable_verifier",
            if cfg!(debug_assertions) {
                "true"
            } else {
                "false"
            },
        )
        .ok()?;
    let host = cranelift_native::builder()
        .ok()?
        .finish(settings::Flags::new(flags))
        .ok()?;
    // The translation takes pointers to be 64 bits wide, and guest memory to be in the host's byte order.
    (host.pointer_type() == I64 && cfg!(target_endian = "little")).then_some(host)
}

/// The machine code of a region.
pub struct Compiled {
    module: ManuallyDrop<JITModule>,
    entry: Entry,
    pub layout: Layout,
    /// The most steps that it takes between two looks at the budget.
    reserve: u64,
}

impl Compiled {
    /// Runs from the region's entry, subtracting the steps taken from `budget`.
    pub fn run(
        &self,
        machine: &mut dyn Liftable,
        console: &mut Console<'_>,
        budget: &mut u64,
    ) -> Result<Exit, Stop> {
        let Some(spare) = budget.checked_sub(self.reserve) else {
            return Ok(Exit::BudgetTooLow);
        };
        let storage = machine.storage();
        if !self.layout.still_describes(&storage) {
            return Ok(Exit::OutOfDate);
        }
        let buffers = Buffers::from(storage);
        let (slots, memory) = (buffers.slots.start, buffers.memory.start);
        let mut context = Context {
            budget: 0,
            pc: 0,
            ending: 0,
            machine,
            console,
            layout: &self.layout,
            buffers,
            stop: None,
        };
        // SAFETY: the buffers have the sizes that the code was compiled for, and `step` ends the run if they move.
        unsafe { (self.entry)(&raw mut context, slots, memory, spare as i64) };

        *budget = self.reserve.wrapping_add_signed(context.budget);
        if context.ending != Ending::AfterStep as u32 {
            context.machine.set_pc(context.pc);
        }
        if let Some(stop) = context.stop {
            // The code counted the instruction before it could know that it would stop.
            *budget += 1 - stop.steps();
            return Err(stop);
        }
        Ok(if context.ending == Ending::NeedsStep as u32 {
            Exit::NeedsStep
        } else {
            Exit::Left
        })
    }
}

impl Drop for Compiled {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and `entry`, the only pointer into it, goes with `self`.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

pub fn step_address() -> i64 {
    step as *const () as i64
}

/// Runs the instruction at `pc` for compiled code. Gives 1 if that may carry on at `next`, and 0 if it must return.
extern "C" fn step(context: &mut Context<'_, '_>, pc: u32, next: u32) -> u32 {
    context.machine.set_pc(pc);
    context.stop = context.machine.step(context.console).err();
    let went_on = context.stop.is_none() && context.machine.pc() == next;
    let storage = context.machine.storage();
    (went_on
        && context.layout.thawed(&storage).next().is_none()
        && Buffers::from(storage) == context.buffers)
        .into()
}
