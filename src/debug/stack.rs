//! The stack, frame by frame, with what each of its cells is for.

use std::io;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::calls::Call;
use super::session::{Frame, Session};
use crate::machine::{Place, Transfer};
use crate::source::Meaning;

const MOST_FRAMES: usize = 12;
const MOST_CELLS_IN_A_FRAME: usize = 32;
/// How far around a call its saving of registers is looked for.
const STEPS_BEFORE_CALL: u64 = 32;
const STEPS_AFTER_CALL: u64 = 48;

#[derive(serde::Serialize)]
pub struct Stack {
    /// The first cell that is not in use, if any register points at that.
    pub beyond: Option<Cell>,
    /// Innermost first.
    pub frames: Vec<FrameCells>,
    pub hidden_frames: u64,
}

#[derive(serde::Serialize)]
pub struct FrameCells {
    pub title: String,
    pub position: String,
    /// Newest first.
    pub cells: Vec<Cell>,
    pub hidden_cells: usize,
}

#[derive(serde::Serialize)]
pub struct Cell {
    pub address: u32,
    pub place: String,
    pub value: String,
    /// A variable's name, "return to line 9" or "saved s0". It is empty if nothing is known.
    pub role: String,
    /// For a `var` parameter, the address that it leads to.
    pub leads_to: Option<u32>,
    /// The registers that point here.
    pub pointers: Vec<String>,
}

/// What is known of some cells, by address.
type Roles = FxHashMap<u32, (String, Option<u32>)>;

impl Session {
    /// Gives `None` on a machine that has no stack.
    pub fn stack(&mut self) -> io::Result<Option<Stack>> {
        let (frames, forgotten) = self.frames()?;
        let Some(pointer) = self.stack_pointer(&frames[0]) else {
            return Ok(None);
        };
        let convention = self.machine().convention();
        let top = self.machine().place_bits(pointer).unwrap_or(0);
        let mut stack = Stack {
            beyond: convention
                .stack_grows_upwards
                .then(|| self.cell(top, pointer, &Roles::default())),
            frames: Vec::new(),
            hidden_frames: forgotten + frames.len().saturating_sub(MOST_FRAMES) as u64,
        };
        let mut edge = top;
        for frame in frames.iter().take(MOST_FRAMES) {
            let mut roles = Roles::default();
            let base = self.base_of(frame, pointer, edge, &mut roles)?;
            let base = if convention.growth(base, edge) < 0 {
                edge
            } else {
                base
            };
            let addresses = self.newest_first(edge.min(base)..edge.max(base));
            let shown = addresses.iter().take(MOST_CELLS_IN_A_FRAME);
            stack.frames.push(FrameCells {
                cells: shown
                    .map(|&address| self.cell(address, pointer, &roles))
                    .collect(),
                hidden_cells: (edge.abs_diff(base) / self.machine().word_size()) as usize
                    - addresses.len(),
                title: self.title_of(frame)?,
                position: self.position(frame.pc(self.machine())),
            });
            edge = base;
        }
        Ok(Some(stack))
    }

    /// On MACE it is whichever register the latest call has used.
    fn stack_pointer(&self, innermost: &Frame) -> Option<Place> {
        let convention = self.machine().convention();
        if convention.stack_pointer.is_some() || !convention.pushes_return_address {
            return convention.stack_pointer;
        }
        let mut probe = self.machine().duplicate();
        probe.set_pc(innermost.made_by.as_ref()?.site);
        probe.accesses().reads.first().copied()
    }

    fn newest_first(&self, addresses: Range<u32>) -> Vec<u32> {
        let words = addresses.step_by(self.machine().word_size() as usize);
        if self.machine().convention().stack_grows_upwards {
            words.rev().take(MOST_CELLS_IN_A_FRAME).collect()
        } else {
            words.take(MOST_CELLS_IN_A_FRAME).collect()
        }
    }

    /// Where a frame meets its caller's, given where it meets its callee's. Also finds its roles.
    fn base_of(
        &mut self,
        frame: &Frame,
        pointer: Place,
        edge: u32,
        roles: &mut Roles,
    ) -> io::Result<u32> {
        let convention = self.machine().convention();
        self.name_variables(frame, roles);
        let Some(call) = &frame.made_by else {
            let at_start = self
                .program()
                .load()
                .ok()
                .and_then(|machine| machine.place_bits(pointer));
            return Ok(at_start
                .filter(|_| convention.stack_pointer.is_some())
                .unwrap_or(edge));
        };
        let mut base = self.watch_call(call, pointer, roles)?;
        if convention.stack_grows_upwards {
            // The arguments lie under the return slot, and a display register points under those.
            let callers_top = base;
            for &register in &self.frame_pointers {
                let callers_own = call.register(&convention, register).unwrap_or(0);
                match self.frame_pointer(frame, register) {
                    Some(start) if (callers_own..callers_top).contains(&start) => {
                        base = base.min(start);
                    }
                    _ => {}
                }
            }
            let is_result = |address: u32| {
                roles
                    .get(&address)
                    .is_some_and(|(role, _)| role.starts_with("result"))
            };
            if base > 0 && is_result(base - 1) {
                base -= 1;
            }
        }
        Ok(base)
    }

    /// Replays the steps around a call to see what is saved where. Gives the stack pointer at the call.
    fn watch_call(&mut self, call: &Call, pointer: Place, roles: &mut Roles) -> io::Result<u32> {
        let convention = self.machine().convention();
        let now = self.history.time;
        let returns_to = self
            .program()
            .describe_address(self.machine(), call.return_address);
        let mut saved: Vec<(Place, u32, String)> = Vec::new();
        let mut link = None;
        let mut pointer_at_call = 0;
        for time in
            call.time.saturating_sub(STEPS_BEFORE_CALL)..now.min(call.time + STEPS_AFTER_CALL)
        {
            self.history.go_to(time)?;
            let machine = self.machine();
            let accesses = machine.accesses();
            if time == call.time {
                pointer_at_call = machine.place_bits(pointer).unwrap_or(0);
                link = accesses
                    .writes
                    .first()
                    .copied()
                    .filter(|_| !convention.pushes_return_address);
                if let Some(&slot) = accesses.writes.iter().find(|place| place.is_memory()) {
                    saved.push((slot, call.return_address, format!("return to {returns_to}")));
                }
            } else if time > call.time && machine.transfer() == Some(Transfer::Call) {
                break;
            }
            for &(from, to) in accesses.copies.iter().filter(|(_, to)| to.is_memory()) {
                let value = machine.place_bits(from).unwrap_or(0);
                let is_in_time = time > call.time || convention.pushes_return_address;
                if link == Some(from) && value == call.return_address {
                    saved.push((to, value, format!("return to {returns_to}")));
                } else if is_in_time
                    && convention.kept.contains(&from)
                    && call.register(&convention, from).unwrap_or(0) == value
                {
                    saved.push((to, value, format!("saved {}", machine.place_name(from))));
                } else {
                    saved.retain(|(place, ..)| *place != to);
                }
            }
            if accesses.copies.is_empty() && time != call.time {
                saved.retain(|(place, ..)| !accesses.writes.contains(place) || time > call.time);
            }
        }
        self.history.go_to(now)?;
        for (place, value, role) in saved {
            if let Place::Memory(address) = place {
                let is_intact = self.machine().place_bits(place).unwrap_or(0) == value;
                roles.entry(address).or_insert((
                    if is_intact {
                        role
                    } else {
                        format!("was: {role}")
                    },
                    None,
                ));
            }
        }
        Ok(pointer_at_call)
    }

    /// Those that the frame's own routine declares.
    fn name_variables(&self, frame: &Frame, roles: &mut Roles) {
        let (program, machine) = (self.program(), self.machine());
        let own_scope = match program
            .routine_at(machine, frame.pc(machine))
            .map(|routine| &routine.meaning)
        {
            Some(&Meaning::Routine { extent, .. }) => Some(extent),
            _ => None,
        };
        for declared in program
            .declarations
            .all
            .iter()
            .filter(|declared| declared.scope == own_scope)
        {
            let Meaning::Variable {
                cell: Some(cell), ..
            } = declared.meaning
            else {
                continue;
            };
            let Some(start) = self.frame_pointer(frame, Place::Register(cell.display)) else {
                continue;
            };
            let address = start.wrapping_add_signed(cell.offset);
            let name = &declared.name;
            let role = match machine.place_bits(Place::Memory(address)) {
                Some(target) if cell.is_reference => (
                    format!(
                        "var {name}, at {}",
                        machine.place_name(Place::Memory(target))
                    ),
                    Some(target),
                ),
                _ if cell.is_result => (format!("result of {name}"), None),
                _ => (name.clone(), None),
            };
            roles.insert(address, role);
        }
    }

    fn cell(&self, address: u32, stack_pointer: Place, roles: &Roles) -> Cell {
        let machine = self.machine();
        let place = Place::Memory(address);
        let mut pointers = Vec::new();
        for &register in [stack_pointer].iter().chain(&self.frame_pointers) {
            if machine.place_bits(register) == Some(address) {
                pointers.push(machine.place_name(register));
            }
        }
        let (role, leads_to) = roles.get(&address).cloned().unwrap_or_default();
        let value = machine.place_text(place).unwrap_or_default();
        Cell {
            address,
            place: machine.place_name(place),
            value,
            role,
            leads_to,
            pointers,
        }
    }
}

impl Stack {
    /// A box for each frame, with an arrow for each register that points into it.
    pub fn drawing(&self) -> String {
        let cells = || {
            self.frames
                .iter()
                .flat_map(|frame| &frame.cells)
                .chain(&self.beyond)
        };
        let width = |text: fn(&Cell) -> String| {
            cells()
                .map(|cell| text(cell).chars().count())
                .max()
                .unwrap_or(0)
        };
        let arrow_width = width(arrow);
        let place_width = width(|cell| cell.place.clone());
        let value_width = width(|cell| cell.value.clone()).min(24);
        let margin = " ".repeat(arrow_width);

        let mut lines = Vec::new();
        if let Some(cell) = &self.beyond {
            lines.push(format!(
                "{:>arrow_width$}  {:>place_width$}",
                arrow(cell),
                cell.place
            ));
        }
        for (number, frame) in self.frames.iter().enumerate() {
            let corner = if number == 0 { '┌' } else { '├' };
            lines.push(format!(
                "{margin}{corner}─ #{number} {}, at {}",
                frame.title, frame.position
            ));
            for cell in &frame.cells {
                let Cell {
                    place, value, role, ..
                } = cell;
                lines.push(format!(
                    "{:>arrow_width$}│ {place:>place_width$}  {value:value_width$}  {role}",
                    arrow(cell)
                ));
            }
            if frame.hidden_cells > 0 {
                lines.push(format!("{margin}│ and {} more", frame.hidden_cells));
            }
        }
        match self.hidden_frames {
            0 => lines.push(format!("{margin}└─")),
            count => lines.push(format!(
                "{margin}└─ and {count} more; `backtrace` lists them"
            )),
        }
        lines
            .iter()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect()
    }
}

fn arrow(cell: &Cell) -> String {
    if cell.pointers.is_empty() {
        String::new()
    } else {
        format!("{} → ", cell.pointers.join(", "))
    }
}
