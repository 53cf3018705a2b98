//! The stack, frame by frame, with what each of its cells is for.

use std::io;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::calls::Call;
use super::session::{File, Frame, Session};
use crate::machine::{Accesses, Machine, Place, Transfer};
use crate::source::Meaning;

const MOST_FRAMES: usize = 12;
const MOST_CELLS_IN_A_FRAME: usize = 32;
/// How far around a call its saving of registers is looked for.
const STEPS_BEFORE_CALL: u64 = 32;
const STEPS_AFTER_CALL: u64 = 48;

pub struct Stack {
    /// The cells that are not in use and that a register points at, the furthest first.
    pub beyond: Vec<Cell>,
    /// Innermost first.
    pub frames: Vec<FrameCells>,
    pub hidden_frames: u64,
}

pub struct FrameCells {
    pub title: String,
    pub position: String,
    /// That of the source, if the source is known.
    pub line: Option<usize>,
    /// Newest first.
    pub cells: Vec<Cell>,
    pub hidden_cells: usize,
}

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

/// What a cell is for.
#[derive(Clone, Default)]
struct Role {
    text: String,
    leads_to: Option<u32>,
}

impl Role {
    fn plain(text: String) -> Self {
        Self {
            text,
            leads_to: None,
        }
    }
}

/// What is known of some cells, by address.
type Roles = FxHashMap<u32, Role>;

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
            beyond: self.cells_beyond(top, pointer),
            frames: Vec::new(),
            hidden_frames: forgotten + frames.len().saturating_sub(MOST_FRAMES) as u64,
        };

        // A frame reaches from its base to its edge, and its base is its caller's edge.
        let mut edge = top;
        for frame in frames.iter().take(MOST_FRAMES) {
            let mut roles = Roles::default();
            let mut base = self.base_of(frame, pointer, edge, &mut roles)?;
            if convention.growth(base, edge) < 0 {
                // More has been popped than was pushed, so the frame is empty.
                base = edge;
            }
            let extent = edge.min(base)..edge.max(base);
            stack
                .frames
                .push(self.frame_cells(frame, extent, pointer, &roles)?);
            edge = base;
        }
        Ok(Some(stack))
    }

    fn cells_beyond(&self, top: u32, pointer: Place) -> Vec<Cell> {
        let machine = self.machine();
        let mut addresses = Vec::new();
        if machine.convention().stack_grows_upwards {
            for &register in [pointer].iter().chain(&self.frame_pointers) {
                if let Some(address) = machine.place_bits(register).filter(|&own| own >= top) {
                    addresses.push(address);
                }
            }
        }
        addresses.sort_by_key(|&address| std::cmp::Reverse(address));
        addresses.dedup();
        let no_roles = Roles::default();
        addresses
            .into_iter()
            .map(|address| self.cell(address, pointer, &no_roles))
            .collect()
    }

    fn frame_cells(
        &mut self,
        frame: &Frame,
        extent: Range<u32>,
        pointer: Place,
        roles: &Roles,
    ) -> io::Result<FrameCells> {
        let cell_count = (extent.end - extent.start) / self.machine().word_size();
        let mut cells = Vec::new();
        for address in self.newest_first(extent) {
            cells.push(self.cell(address, pointer, roles));
        }
        Ok(FrameCells {
            hidden_cells: cell_count as usize - cells.len(),
            cells,
            title: self.title_of(frame)?,
            position: self.position(frame.pc(self.machine())),
            line: File::nearest_to_source(self.program())
                .line_at(self.program(), frame.pc(self.machine())),
        })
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
            return Ok(self.bottom_of_stack().unwrap_or(edge));
        };
        let mut base = self.watch_call(call, pointer, roles)?;
        if convention.stack_grows_upwards {
            // The arguments lie under the return slot, and a display register points under those.
            let callers_top = base;
            for &register in &self.frame_pointers {
                let callers_own = call.register(&convention, register).unwrap_or(0);
                if let Some(start) = self.frame_pointer(frame, register)
                    && (callers_own..callers_top).contains(&start)
                {
                    base = base.min(start);
                }
            }
            // So does a return address that has been moved there.
            for (&address, role) in roles.iter() {
                if role.text.starts_with("return") {
                    base = base.min(address);
                }
            }
            // A function's result lies just under its arguments.
            if base > 0
                && let Some(role) = roles.get(&(base - 1))
                && role.text.starts_with("result")
            {
                base -= 1;
            }
        }
        Ok(base)
    }

    /// Where the stack pointer starts, on a machine that has a register for it.
    fn bottom_of_stack(&self) -> Option<u32> {
        let pointer = self.machine().convention().stack_pointer?;
        self.program().load().ok()?.place_bits(pointer)
    }

    /// Replays the steps around a call to see what is saved where. Gives the stack pointer at the
    /// call.
    fn watch_call(&mut self, call: &Call, pointer: Place, roles: &mut Roles) -> io::Result<u32> {
        let now = self.history.time;
        let returns_to = self
            .program()
            .describe_address(self.machine(), call.return_address);
        let mut watch = CallWatch {
            call,
            return_role: format!("return to {returns_to}"),
            link: None,
            saved: Vec::new(),
        };
        let mut pointer_at_call = 0;

        let start = call.time.saturating_sub(STEPS_BEFORE_CALL);
        let end = now.min(call.time + STEPS_AFTER_CALL);
        for time in start..end {
            self.history.go_to(time)?;
            let machine = self.machine();
            if time == call.time {
                pointer_at_call = machine.place_bits(pointer).unwrap_or(0);
            } else if time > call.time && machine.transfer() == Some(Transfer::Call) {
                // What is saved from here on belongs to the next frame.
                break;
            }
            watch.see_step(machine, time);
        }
        self.history.go_to(now)?;

        for Saved { place, value, role } in watch.saved {
            if let Place::Memory(address) = place {
                let is_intact = self.machine().place_bits(place).unwrap_or(0) == value;
                let text = if is_intact {
                    role
                } else {
                    format!("was: {role}")
                };
                roles.entry(address).or_insert(Role::plain(text));
            }
        }
        Ok(pointer_at_call)
    }

    /// Those that the frame's own routine declares.
    fn name_variables(&self, frame: &Frame, roles: &mut Roles) {
        let program = self.program();
        let machine = self.machine();
        let routine = program.routine_at(machine, frame.pc(machine));
        let own_scope = match routine.map(|routine| &routine.meaning) {
            Some(&Meaning::Routine { extent, .. }) => Some(extent),
            _ => None,
        };
        for declared in &program.declarations.all {
            if declared.scope != own_scope {
                continue;
            }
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
                Some(target) if cell.is_reference => Role {
                    text: format!(
                        "var {name}, at {}",
                        machine.place_name(Place::Memory(target))
                    ),
                    leads_to: Some(target),
                },
                _ if cell.is_result => Role::plain(format!("result of {name}")),
                _ => Role::plain(name.clone()),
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
        let role = roles.get(&address).cloned().unwrap_or_default();
        let value = machine.place_text(place).unwrap_or_default();
        Cell {
            address,
            place: machine.place_name(place),
            value,
            role: role.text,
            leads_to: role.leads_to,
            pointers,
        }
    }
}

/// Finds what the steps around one call save in memory.
struct CallWatch<'a> {
    call: &'a Call,
    /// Such as "return to line 9".
    return_role: String,
    /// The register in which the call left its return address, if it did not push it.
    link: Option<Place>,
    saved: Vec<Saved>,
}

struct Saved {
    place: Place,
    value: u32,
    role: String,
}

impl CallWatch<'_> {
    /// The machine is about to take the step at `time`.
    fn see_step(&mut self, machine: &dyn Machine, time: u64) {
        let accesses = machine.accesses();
        if time == self.call.time {
            self.see_call(machine, &accesses);
        }
        for &(from, to) in accesses.copies.iter() {
            // Some routines start by popping their return address into the frame.
            let top = machine
                .convention()
                .stack_pointer
                .and_then(|own| machine.place_bits(own));
            let pops = top.is_some_and(|top| from == Place::Memory(top.wrapping_sub(1)));
            match self.saved.iter_mut().find(|saved| saved.place == from) {
                Some(moved) if pops && to.is_memory() && moved.role == self.return_role => {
                    moved.place = to
                }
                _ if to.is_memory() => self.see_store(machine, time, from, to),
                _ => {}
            }
        }
        // What is overwritten before the call was not saved for it.
        if accesses.copies.is_empty() && time < self.call.time {
            self.saved
                .retain(|saved| !accesses.writes.contains(&saved.place));
        }
    }

    fn see_call(&mut self, machine: &dyn Machine, accesses: &Accesses) {
        if !machine.convention().pushes_return_address {
            self.link = accesses.writes.first().copied();
        }
        if let Some(&slot) = accesses.writes.iter().find(|place| place.is_memory()) {
            self.save(slot, self.call.return_address, self.return_role.clone());
        }
    }

    fn see_store(&mut self, machine: &dyn Machine, time: u64, from: Place, to: Place) {
        let convention = machine.convention();
        let value = machine.place_bits(from).unwrap_or(0);
        // Where a call pushes its return address, the caller may be the one that saves registers.
        let is_in_time = time > self.call.time || convention.pushes_return_address;
        let saves_register = is_in_time
            && convention.kept.contains(&from)
            && self.call.register(&convention, from).unwrap_or(0) == value;

        if self.link == Some(from) && value == self.call.return_address {
            self.save(to, value, self.return_role.clone());
        } else if saves_register {
            self.save(to, value, format!("saved {}", machine.place_name(from)));
        } else {
            self.saved.retain(|saved| saved.place != to);
        }
    }

    fn save(&mut self, place: Place, value: u32, role: String) {
        self.saved.push(Saved { place, value, role });
    }
}

impl Stack {
    /// A box for each frame, with an arrow for each register that points into it.
    pub fn drawing(&self) -> String {
        let arrow_width = self.widest(arrow);
        let place_width = self.widest(|cell| cell.place.clone());
        let value_width = self.widest(|cell| cell.value.clone()).min(24);
        let margin = " ".repeat(arrow_width);

        let mut lines = Vec::new();
        for cell in &self.beyond {
            let arrow = arrow(cell);
            lines.push(format!(
                "{arrow:>arrow_width$}  {:>place_width$}",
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
                let arrow = arrow(cell);
                let contents = format!("{:value_width$}  {}", cell.value, cell.role);
                lines.push(format!(
                    "{arrow:>arrow_width$}│ {:>place_width$}  {contents}",
                    cell.place
                ));
            }
            if frame.hidden_cells > 0 {
                lines.push(format!("{margin}│ and {} more", frame.hidden_cells));
            }
        }
        lines.push(match self.hidden_frames {
            0 => format!("{margin}└─"),
            count => format!("{margin}└─ and {count} more; `backtrace` lists them"),
        });

        lines
            .iter()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect()
    }

    /// The width of the column that has `text` of each cell.
    fn widest(&self, text: fn(&Cell) -> String) -> usize {
        let in_frames = self.frames.iter().flat_map(|frame| &frame.cells);
        let mut widest = 0;
        for cell in in_frames.chain(&self.beyond) {
            widest = widest.max(text(cell).chars().count());
        }
        widest
    }
}

fn arrow(cell: &Cell) -> String {
    if cell.pointers.is_empty() {
        String::new()
    } else {
        format!("{} → ", cell.pointers.join(", "))
    }
}
