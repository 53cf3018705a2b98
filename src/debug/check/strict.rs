//! The letter of the calling convention, for the routines that a machine holds to it.
//!
//! Such a routine is given only its arguments, gives back only its result, and must restore the
//! rest whether or not its caller would notice.

use super::calling::Activation;
use super::shadow::{Content, Gap};
use super::{State, Verdict};
use crate::debug::calls::Call;
use crate::machine::{Fault, FaultKind, Machine, Place};
use crate::source::hints;

impl State<'_> {
    pub fn enter_strict_routine(&mut self, machine: &dyn Machine, site: u32) {
        for &register in self.convention.temporaries {
            // A routine may be called with its return address in one of these.
            let is_link = matches!(
                self.shadow.get(machine, register),
                Content::ReturnAddress { call_time, .. } if call_time == self.time
            );
            if !is_link {
                self.set_content(machine, register, Content::Unset(Gap::NotPassed(site)));
            }
        }
    }

    pub fn leave_strict_routine(&mut self, machine: &dyn Machine, site: u32) {
        // The first of the arguments' registers has the result.
        let other_arguments = self.convention.arguments.iter().skip(1);
        for &register in self.convention.temporaries.iter().chain(other_arguments) {
            self.set_content(machine, register, Content::Unset(Gap::NotKept(site)));
        }
    }

    /// Looks at a routine that is about to return.
    pub fn check_all_is_restored(
        &self,
        machine: &dyn Machine,
        call: &Call,
        activation: &Activation,
    ) -> Verdict {
        let fault = |what: String| {
            let routine = hints::quoted(&self.program.routine_name(machine, call.target));
            Fault::new(
                FaultKind::CallingConvention,
                format!("{routine} returns with {what}"),
            )
        };

        for (&register, &at_call) in self.convention.kept.iter().zip(&call.kept) {
            if let Place::Register(number) = register
                && machine.place_bits(register) != at_call
            {
                let name = machine.place_name(register);
                let value = at_call.unwrap_or(0) as i32;
                let mut fault = fault(format!("{name} changed"))
                    .with_cause(call.site, format!("before this call, {name} was {value}"));
                let replacement = self.replacements[number as usize];
                if replacement.time > call.time {
                    fault = fault.with_cause(replacement.address, format!("this changed {name}"));
                }
                let help = format!("a global routine must save {name} first, and restore it");
                return Err(fault.with_help(help).into());
            }
        }

        let at_call = call.stack_pointer.unwrap_or(self.stack.pointer);
        let growth = self.convention.growth(at_call, self.stack.pointer);
        if growth != 0 {
            let name = self.stack_pointer_name(machine);
            let fault = fault(format!("{name} {}", self.describe_growth(growth)))
                .with_cause(call.site, "this is the call");
            return Err(self.with_moves(machine, fault, &activation.moves).into());
        }
        Ok(())
    }
}
