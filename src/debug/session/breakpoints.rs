//! Breakpoints and watches.

use std::collections::BTreeMap;
use std::path::Path;

use super::Session;
use super::lines::{File, Part};
use crate::debug::expression::{Expression, Scope, View};
use crate::machine::{Machine, Place};
use crate::source::{Meaning, hints};

pub struct Breakpoint {
    /// As the user would say it.
    pub description: String,
    pub trigger: Trigger,
}

pub enum Trigger {
    /// Each address has its own form of the condition, since variables move.
    Reach(BTreeMap<u32, Option<Expression>>),
    Change {
        place: Place,
        seen: Seen,
    },
}

/// What a place held.
#[derive(Clone, PartialEq)]
pub enum Seen {
    /// The bits of an `f64`. To make a text at each step would be slow.
    Number(u64),
    Other(Option<String>),
}

impl Seen {
    fn at(place: Place, machine: &dyn Machine) -> Self {
        match machine.place_number(place) {
            Some(number) => Self::Number(number.to_bits()),
            None => Self::Other(machine.place_text(place)),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Number(bits) => match f64::from_bits(*bits) {
                real if real.fract() != 0.0 => (real as f32).to_string(),
                integer => integer.to_string(),
            },
            Self::Other(text) => text.clone().unwrap_or("nothing".to_owned()),
        }
    }
}

/// A breakpoint that has stopped the run.
#[derive(Clone)]
pub struct Hit {
    pub number: u32,
    /// For a watch, what the place held before and after.
    pub change: Option<Box<[Seen; 2]>>,
}

/// What the breakpoints make of one state.
#[derive(Default)]
pub struct Hits {
    /// A watch whose place has changed since the last state that was shown.
    pub changed: Option<Hit>,
    pub reached: Option<Hit>,
}

#[derive(Default)]
pub struct Breakpoints {
    pub all: BTreeMap<u32, Breakpoint>,
    newest: u32,
}

impl Breakpoints {
    fn add(&mut self, description: String, trigger: Trigger) -> u32 {
        self.newest += 1;
        self.all.insert(
            self.newest,
            Breakpoint {
                description,
                trigger,
            },
        );
        self.newest
    }

    pub fn is_at(&self, number: u32, address: u32) -> bool {
        let trigger = self.all.get(&number).map(|breakpoint| &breakpoint.trigger);
        matches!(trigger, Some(Trigger::Reach(conditions)) if conditions.contains_key(&address))
    }

    /// Where several are hit, the one with the lowest number counts.
    pub fn hits(&mut self, machine: &dyn Machine) -> Hits {
        let mut hits = Hits::default();
        for (&number, breakpoint) in self.all.iter_mut().rev() {
            match &mut breakpoint.trigger {
                Trigger::Reach(conditions) => {
                    if is_reached(conditions, machine) {
                        hits.reached = Some(Hit {
                            number,
                            change: None,
                        });
                    }
                }
                Trigger::Change { place, seen } => {
                    let now = Seen::at(*place, machine);
                    if now != *seen {
                        let change = Some(Box::new([seen.clone(), now.clone()]));
                        hits.changed = Some(Hit { number, change });
                        *seen = now;
                    }
                }
            }
        }
        hits
    }
}

fn is_reached(conditions: &BTreeMap<u32, Option<Expression>>, machine: &dyn Machine) -> bool {
    match conditions.get(&machine.own_address(machine.pc())) {
        None => false,
        Some(None) => true,
        // A condition that cannot be worked out stops the run, so that it is noticed.
        Some(Some(condition)) => condition.number(View::innermost(machine)) != Ok(0.0),
    }
}

impl Session {
    /// Gives the breakpoint's number.
    pub fn break_at(&mut self, addresses: &[u32], condition: Option<&str>) -> Result<u32, String> {
        let machine = self.machine();
        let first = addresses[0];
        let mut description = format!("at {}", self.position(first));
        if let Some(condition) = condition {
            description += &format!(", if {condition}");
        }
        let mut conditions = BTreeMap::new();
        for &address in addresses {
            let scope = Scope::at(address, self.program(), machine);
            let parsed = condition.map(|text| scope.parse(text)).transpose()?;
            conditions.insert(machine.own_address(address), parsed);
        }
        Ok(self
            .breakpoints
            .add(description, Trigger::Reach(conditions)))
    }

    /// Watches the place that an expression stands for now.
    pub fn watch(&mut self, text: &str) -> Result<u32, String> {
        let scope = Scope {
            wants_memory: true,
            ..self.scope()
        };
        let place = scope.parse(text)?.place(self.view())?;
        let trigger = Trigger::Change {
            place,
            seen: Seen::at(place, self.machine()),
        };
        Ok(self.breakpoints.add(format!("on {text}"), trigger))
    }

    /// The addresses for a line, `FILE:LINE`, a routine, a label or `*ADDRESS`. There is at least
    /// one.
    pub fn addresses_of(&self, location: &str) -> Result<Vec<u32>, String> {
        let program = self.program();
        let declarations = &program.declarations;
        let (part, place) = self.split_location(location)?;
        if let Ok(line) = place.parse() {
            return self.addresses_of_line(part, line);
        }
        for declared in &declarations.all {
            if let Meaning::Routine { body, .. } = declared.meaning
                && declarations.is_same_name(&declared.name, place)
            {
                let loaded = Part::first_of(File::Loaded, program);
                return self.addresses_of_line(loaded, program.source().line_number(body));
            }
        }
        let address = if place.is_empty() {
            self.view().pc()
        } else if let Some(address) = program.lines().label(place) {
            address
        } else if place.starts_with('*') || place.starts_with("0x") {
            self.address(place.trim_start_matches('*'))?
        } else {
            return Err(format!(
                "{} is not a line, a routine, a label or `*ADDRESS`",
                hints::quoted(place)
            ));
        };
        match self.machine().instruction_text(address) {
            Some(_) => Ok(vec![address]),
            None => Err(format!(
                "there is no instruction at address {}",
                self.machine().address_text(address)
            )),
        }
    }

    pub fn addresses_of_line(&self, part: Part, line: usize) -> Result<Vec<u32>, String> {
        match (part.file, &self.origin_starts) {
            (File::Origin, Some(starts)) => starts.at_or_after(part, line),
            _ => self.loaded_starts.at_or_after(part, line),
        }
    }

    /// Takes `FILE:` off the front of a location. With none, it is in the file that was loaded.
    pub fn split_location<'a>(&self, location: &'a str) -> Result<(Part, &'a str), String> {
        let program = self.program();
        let Some((name, place)) = location.rsplit_once(':') else {
            return Ok((Part::first_of(File::Loaded, program), location.trim()));
        };
        let wanted = Path::new(name.trim().trim_start_matches("./"));
        let mut loaded = Vec::new();
        for (own_name, part) in Part::all(program) {
            let own = Path::new(own_name.trim_start_matches("./"));
            if wanted.file_name().is_some()
                && (own.ends_with(wanted) || wanted.is_absolute() && wanted.ends_with(own))
            {
                return Ok((part, place.trim()));
            }
            loaded.push(hints::quoted(own_name));
        }
        let mut message = format!(
            "{} is not loaded; the file can be {}",
            hints::quoted(name),
            hints::one_of(&loaded)
        );
        if program.origin().is_none() && !program.kind().is_source() {
            message += ", and `--source FILE` loads a source";
        }
        Err(message)
    }
}
