//! `--check`: faults for what a machine lets pass, though it is almost surely a mistake.
//!
//! Beside each place is kept whether anything has set it. That travels with the value when it is copied, so the fault comes
//! where the value is used, and can still say where it started.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Observer;
use super::expression::Expression;
use crate::machine::real::Number;
use crate::machine::{Accesses, Console, Fault, FaultKind, Machine, Place, Stop};
use crate::pipeline::{Program, Subscript};
use crate::source::hints;

#[derive(Clone, Copy)]
enum Content {
    /// Its type if that is followed, and the address of the instruction that made it.
    Set(Option<(Number, u32)>),
    /// What was in a place when the program started, and the address of the last instruction that copied it.
    Unset(Place, Option<u32>),
}

pub struct Check<'a> {
    program: &'a Program,
    subscripts: FxHashMap<u32, &'a Subscript>,
    /// The places that have been written.
    contents: FxHashMap<Place, Content>,
    /// The instruction that is running.
    address: u32,
    accesses: Accesses,
}

impl<'a> Check<'a> {
    pub fn new(program: &'a Program) -> Self {
        let subscripts = program
            .subscripts
            .iter()
            .flat_map(|each| each.addresses.clone().map(move |address| (address, each)))
            .collect();
        Self { program, subscripts, contents: FxHashMap::default(), address: 0, accesses: Accesses::default() }
    }

    fn content(&self, machine: &dyn Machine, place: Place) -> Content {
        let at_start = || if machine.is_set_at_start(place) { Content::Set(None) } else { Content::Unset(place, None) };
        self.contents.get(&whole_word(machine, place)).copied().unwrap_or_else(at_start)
    }

    fn check_use(&self, machine: &dyn Machine, place: Place) -> Result<(), Fault> {
        let name = || self.name(machine, place);
        let at = |address: u32| match self.program.line_at(address) {
            Some(line) => format!("line {line}"),
            None => format!("address {}", machine.address_text(address)),
        };
        let type_name = |number: Number| if number == Number::Float { "a real" } else { "an integer" };
        match (self.content(machine, place), self.accesses.input_type) {
            // A place that does not exist gets the machine's own fault.
            (Content::Unset(..), _) if machine.place_text(place).is_none() => Ok(()),
            (Content::Unset(_, None), _) => {
                Err(Fault::new(FaultKind::UnsetRead, format!("{} is used, but was never written", name())))
            }
            (Content::Unset(origin, Some(copied_at)), _) => {
                let message = format!(
                    "{} is used, but its value comes from {}, which was never written",
                    name(),
                    self.name(machine, origin)
                );
                Err(Fault::new(FaultKind::UnsetRead, message)
                    .with_help(format!("it was last copied at {}", at(copied_at))))
            }
            // Zero has the same bits as either.
            (Content::Set(Some((found, made_at))), Some(wanted))
                if found != wanted && machine.place_number(place) != Some(0.0) =>
            {
                let message =
                    format!("type error: {} is used as {}, but holds {}", name(), type_name(wanted), type_name(found));
                Err(Fault::new(FaultKind::TypeError, message)
                    .with_help(format!("it was made at {}; ITOR and RTOI convert", at(made_at))))
            }
            _ => Ok(()),
        }
    }

    /// A place by the name of the variable that is kept there, if there is one.
    fn name(&self, machine: &dyn Machine, place: Place) -> String {
        let at = self.program.lines().span_at(self.address).unwrap_or_default();
        let is_there = |name: &str| {
            Expression::parse(name, self.program, machine, Some(at)).and_then(|named| named.place(machine)) == Ok(place)
        };
        match self.program.declarations.in_scope(at).take(1000).find(|each| is_there(&each.name)) {
            Some(variable) => hints::quoted(&variable.name),
            None if place == Place::Flags => "a flag".to_owned(),
            None => machine.place_name(place),
        }
    }

    fn check_subscript(&self, machine: &dyn Machine) -> Option<Fault> {
        let Subscript { array, length, .. } = self.subscripts.get(&self.address)?;
        let index = machine
            .place_number(*self.accesses.writes.first()?)
            .filter(|index| !(0.0..f64::from(*length)).contains(index))?;
        let message = format!(
            "index {index} is outside {}, which has {}",
            hints::quoted(array),
            hints::counted(length, "element")
        );
        Some(Fault::new(FaultKind::OutOfBounds, message).with_help(format!("its subscripts are 0 to {}", length - 1)))
    }
}

impl Observer for Check<'_> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        (self.address, self.accesses) = (machine.own_address(machine.pc()), machine.accesses());
        Ok(self.accesses.uses.iter().try_for_each(|&place| self.check_use(machine, place))?)
    }

    fn after(&mut self, machine: &dyn Machine, _: &mut Console<'_>, result: &Result<(), Stop>) -> Result<(), Stop> {
        if result.is_err() {
            return Ok(());
        }
        let copied = |&(from, to): &(Place, Place)| match self.content(machine, from) {
            Content::Unset(origin, _) => (to, Content::Unset(origin, Some(self.address))),
            content => (to, content),
        };
        let copies: SmallVec<[(Place, Content); 2]> = self.accesses.copies.iter().map(copied).collect();
        let computed = Content::Set(self.accesses.result_type.map(|number| (number, self.address)));
        for (place, content) in self.accesses.writes.iter().map(|&place| (place, computed)).chain(copies) {
            // Memory that was set from the start needs no record of being set again, and there may be a great deal of it.
            if matches!((place, content), (Place::Memory(_), Content::Set(None))) && machine.is_set_at_start(place) {
                self.contents.remove(&whole_word(machine, place));
            } else {
                self.contents.insert(whole_word(machine, place), content);
            }
        }
        self.check_subscript(machine).map_or(Ok(()), |fault| Err(fault.into()))
    }
}

/// Runs a program from its start under the checks. To check subscripts, it must have been built to show them.
#[cfg(test)]
pub fn run_checked(
    program: &Program,
    options: &crate::RunOptions,
    console: &mut Console<'_>,
) -> std::io::Result<crate::Outcome> {
    program.drive(options, console, |machine, console, budget| {
        super::observe(machine, console, budget, &mut [&mut Check::new(program)])
    })
}

/// Memory is followed a word at a time.
pub fn whole_word(machine: &dyn Machine, place: Place) -> Place {
    match place {
        Place::Memory(address) => Place::Memory(address - address % machine.word_size()),
        _ => place,
    }
}
