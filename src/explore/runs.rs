//! Runs for the page. Each request says what is being run and where it had got to, so a run that
//! was dropped to make room, or lost with a restart of the server, is simply made again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde_json::{Value, json};

use super::draft::Draft;
use super::{Setting, memory};
use crate::assist::pictures;
use crate::debug;
use crate::debug::profile::Profile;
use crate::debug::session::{Event, File, Motion, Part, Session};
use crate::machine::Console;
use crate::pipeline::{BuildOptions, Program, Status};

const MOST_RUNS: usize = 4;
const MOST_STEPS: u64 = 100_000_000;
/// The page asks again for as long as it wants more, so it can always stop.
const MOST_STEPS_AT_ONCE: u64 = 1_000_000;
const PROFILED_STEPS: u64 = 1_000_000;
const MOST_OUTPUT_BYTES: usize = 1 << 20;
const SHOWN_OUTPUT_BYTES: usize = 16 << 10;
const SHOWN_REGISTERS: usize = 256;
const MOST_BREAKPOINTS: usize = 1000;

/// What the page asks of a run.
#[derive(Deserialize)]
pub struct Order {
    draft: Draft,
    input: String,
    time: u64,
    /// Lines of the source.
    breakpoints: Vec<usize>,
    motion: Option<Motion>,
    /// An expression to explain.
    why: Option<String>,
    /// An expression for the first address to show, or nothing.
    memory: String,
    #[serde(default)]
    format: memory::Format,
    /// Whether to draw the stack, which takes some replaying.
    #[serde(default)]
    stack: bool,
}

#[derive(Default)]
pub struct Runs {
    /// The one that was used last is last.
    recent: Vec<Run>,
}

impl Runs {
    pub fn answer(&mut self, order: &Order, setting: &Setting) -> Result<Value, String> {
        let is_meant = |run: &Run| run.draft == order.draft && run.input == order.input;
        let mut run = match self.recent.iter().position(is_meant) {
            Some(index) => self.recent.remove(index),
            None => Run::start(order, setting)?,
        };
        let state = run.obey(order).map_err(|error| error.to_string())?;

        self.recent.push(run);
        if self.recent.len() > MOST_RUNS {
            self.recent.remove(0);
        }
        Ok(state)
    }
}

struct Run {
    draft: Draft,
    input: String,
    session: Session,
    printed: Printed,
    /// The instructions that each line executed.
    heat: BTreeMap<usize, u64>,
    /// The run is known to last at least until then.
    end: u64,
}

impl Run {
    fn start(order: &Order, setting: &Setting) -> Result<Self, String> {
        let build = order
            .draft
            .build(BuildOptions::default().for_debugging(), setting)?;
        let Some(program) = build.program() else {
            return Err("Mend the errors, and then the program can run.".to_owned());
        };
        let preview = preview(program, &order.input);

        let printed = Printed::default();
        let input = Box::new(Cursor::new(order.input.clone()));
        let mut session = Session::new(Arc::new(program.clone()), input, Box::new(printed.clone()))
            .map_err(|fault| fault.message().to_owned())?;
        session.history.interrupt = Arc::clone(&printed.interrupt);
        Ok(Self {
            draft: order.draft.clone(),
            input: order.input.clone(),
            session,
            printed,
            heat: preview.heat,
            end: preview.steps,
        })
    }

    /// Goes to where the page was, moves as it asks, and gives the state there.
    fn obey(&mut self, order: &Order) -> io::Result<Value> {
        self.printed.interrupt.store(false, Ordering::Relaxed);
        self.set_breakpoints(&order.breakpoints);

        let mut event = self.session.go_to(order.time.min(MOST_STEPS))?;
        if let Some(motion) = order.motion
            && (motion.is_backwards() || !self.is_at_limit())
        {
            let steps_left = MOST_STEPS - self.session.history.time;
            event = self
                .session
                .go(motion, 1, steps_left.clamp(1, MOST_STEPS_AT_ONCE))?;
        }
        let cause = match &order.why {
            Some(expression) => Some(self.session.why(expression, MOST_STEPS_AT_ONCE)?),
            None => None,
        };
        self.end = self.end.max(self.session.history.time);

        let mut state = self.state(&event, order);
        state["why"] = json!(cause);
        if order.stack && state["status"] != "running" {
            state["stack"] = json!(self.session.stack()?.as_ref().map(pictures::stack::draw));
        }
        Ok(state)
    }

    fn set_breakpoints(&mut self, lines: &[usize]) {
        self.session.breakpoints.all.clear();
        let shown = Part::first_of(File::Loaded, self.session.program());
        for &line in lines.iter().take(MOST_BREAKPOINTS) {
            // One after the last code has nowhere to stop.
            if let Ok(addresses) = self.session.addresses_of_line(shown, line) {
                let _ = self.session.break_at(&addresses, None);
            }
        }
    }

    fn is_at_limit(&self) -> bool {
        self.session.history.time >= MOST_STEPS
            || self.session.history.printed() >= MOST_OUTPUT_BYTES as u64
    }

    /// The page's name for the state of the run, and what it should tell the user.
    fn status_and_message(&self, event: &Event) -> (&'static str, Option<String>) {
        match event {
            Event::Ended(Status::Halted(_)) => ("halted", self.session.describe(event)),
            Event::Ended(_) => ("fault", self.session.describe(event)),
            _ if self.is_at_limit() => {
                let message = "The explorer stops at 100 million steps or 1 MiB of output";
                ("limit", Some(message.to_owned()))
            }
            Event::Paused => ("running", None),
            Event::Hit(_) => ("stopped", Some("At a breakpoint".to_owned())),
            Event::Arrived | Event::AtStart => ("stopped", None),
        }
    }

    fn state(&self, event: &Event, order: &Order) -> Value {
        let session = &self.session;
        let machine = session.machine();
        let (status, message) = self.status_and_message(event);

        // After a step back, more has been kept than the program has printed.
        let bytes = self.printed.bytes.borrow();
        let printed = bytes.len().min(session.history.printed() as usize);
        let hidden = printed.saturating_sub(SHOWN_OUTPUT_BYTES);
        let span = session.program().lines().span_at(machine.pc());
        let mut registers = session.registers();
        // The flags come first, since `false` sorts before `true`.
        registers.sort_by_key(|(name, _)| name != "flags");
        registers.truncate(SHOWN_REGISTERS);

        json!({
            "status": status,
            "message": message,
            "time": session.history.time,
            "end": self.end,
            "line": session.program().line_in_first_file_at(machine.pc()),
            "origin": origin_of(session.program(), machine.pc()),
            "originLine": session.program().origin_line_at(machine.pc()),
            "address": machine.own_address(machine.pc()),
            "span": span.map(|span| [span.start(), span.end()]),
            "instruction": machine.instruction_text(machine.pc()),
            "output": String::from_utf8_lossy(&bytes[hidden..printed]),
            "hiddenBytes": hidden,
            "variables": session.variables(),
            "registers": registers,
            "memory": memory::rows(session, &order.memory, order.format),
            "heat": self.heat,
        })
    }
}

/// `sum.src:6: total = total + n;`
fn origin_of(program: &Program, address: u32) -> Option<String> {
    let excerpt = program.origin()?.excerpt(program.origin_line_at(address)?);
    let name = std::path::Path::new(&excerpt.file)
        .file_name()?
        .to_string_lossy();
    Some(format!("{name}:{}: {}", excerpt.line, excerpt.text.trim()))
}

/// What a first run, of limited length, has found.
struct Preview {
    heat: BTreeMap<usize, u64>,
    steps: u64,
}

fn preview(program: &Program, input: &str) -> Preview {
    let mut profile = Profile::default();
    let mut budget = PROFILED_STEPS;
    if let Ok(mut machine) = program.load() {
        let mut input = input.as_bytes();
        let mut output = io::sink();
        let mut console = Console::new(&mut input, &mut output);
        let ending = debug::observe(
            &mut *machine,
            &mut console,
            &mut budget,
            &mut [&mut profile],
        );
        if let Err(stop) = ending {
            // A history does not count the instruction that ends it.
            budget += stop.steps();
        }
    }

    let mut heat = BTreeMap::new();
    for (address, count) in profile.counts() {
        if let Some(line) = program.line_in_first_file_at(address) {
            *heat.entry(line).or_default() += count;
        }
    }
    Preview {
        heat,
        steps: PROFILED_STEPS - budget,
    }
}

/// Keeps the output, and interrupts the run once there is too much.
#[derive(Clone, Default)]
struct Printed {
    bytes: Rc<RefCell<Vec<u8>>>,
    interrupt: Arc<AtomicBool>,
}

impl Write for Printed {
    fn write(&mut self, new: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.borrow_mut();
        let room = MOST_OUTPUT_BYTES - bytes.len();
        bytes.extend(&new[..new.len().min(room)]);
        if new.len() > room {
            self.interrupt.store(true, Ordering::Relaxed);
        }
        Ok(new.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
