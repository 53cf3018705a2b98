//! Runs for the page. Each request says what is being run and where it had got to, so a run that was dropped to make room,
//! or lost with a restart of the server, is simply made again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Draft, Followed};
use crate::debug;
use crate::debug::profile::Profile;
use crate::debug::session::{Event, File, Motion, Session};
use crate::grade::difference::Capped;
use crate::machine::Console;
use crate::pipeline::{BuildOptions, Program, Status};

const MOST_RUNS: usize = 4;
const MOST_STEPS: u64 = 100_000_000;
/// The page asks again for as long as it wants more, so it can always stop.
const MOST_STEPS_AT_ONCE: u64 = 1_000_000;
const PROFILED_STEPS: u64 = 1_000_000;
const MOST_OUTPUT_BYTES: usize = 1 << 20;
const SHOWN_OUTPUT_BYTES: usize = 16 << 10;
const SHOWN_WORDS: u32 = 48;

#[derive(Deserialize)]
pub struct Order {
    pub(super) draft: Draft,
    input: String,
    time: u64,
    /// Lines of the source.
    breakpoints: Vec<usize>,
    motion: Option<Motion>,
    /// An expression to explain.
    why: Option<String>,
    /// An expression for the first address to show, or nothing.
    memory: String,
}

/// The one that was used last is last.
#[derive(Default)]
pub struct Runs(Vec<Run>);

impl Runs {
    pub fn answer(&mut self, order: &Order, file: Option<&Followed>) -> Result<Value, String> {
        let known = self
            .0
            .iter()
            .position(|run| run.draft == order.draft && run.input == order.input);
        let mut run =
            known.map_or_else(|| Run::start(order, file), |index| Ok(self.0.remove(index)))?;
        let state = run.obey(order).map_err(|error| error.to_string())?;
        self.0.drain(..(self.0.len() + 1).saturating_sub(MOST_RUNS));
        self.0.push(run);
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
    fn start(Order { draft, input, .. }: &Order, file: Option<&Followed>) -> Result<Self, String> {
        let mut build = draft.build(BuildOptions::default().for_debugging())?;
        if let Some(file) = file.filter(|file| file.name == draft.name && !build.kind().is_source())
        {
            (file.link_to_origin)(&mut build);
        }
        let program = Arc::new(
            build
                .program()
                .ok_or("Mend the errors, and then the program can run.")?
                .clone(),
        );
        let (printed, (heat, end)) = (Printed::default(), profile(&program, input));
        let session = Session::new(
            program,
            Box::new(Cursor::new(input.clone())),
            Box::new(printed.clone()),
        );
        let mut session = session.map_err(|fault| fault.message().to_owned())?;
        session.history.interrupt = Arc::clone(&printed.interrupt);
        Ok(Self {
            draft: draft.clone(),
            input: input.clone(),
            session,
            printed,
            heat,
            end,
        })
    }

    fn obey(&mut self, order: &Order) -> io::Result<Value> {
        self.printed.interrupt.store(false, Ordering::Relaxed);
        self.session.breakpoints.all.clear();
        for line in order.breakpoints.iter().take(1000) {
            // One after the last code has nowhere to stop.
            if let Ok(addresses) = self.session.addresses_of_line(File::Loaded, *line) {
                let _ = self.session.break_at(&addresses, None);
            }
        }
        let mut event = self.session.go_to(order.time.min(MOST_STEPS))?;
        if let Some(motion) = order
            .motion
            .filter(|motion| motion.is_backwards() || !self.is_at_limit())
        {
            event = self.session.go(
                motion,
                1,
                MOST_STEPS_AT_ONCE
                    .min(MOST_STEPS - self.session.history.time)
                    .max(1),
            )?;
        }
        let cause = order
            .why
            .as_ref()
            .map(|text| self.session.why(text, MOST_STEPS_AT_ONCE))
            .transpose()?;
        self.end = self.end.max(self.session.history.time);
        let mut state = self.state(&event, &order.memory);
        state["why"] = json!(cause);
        Ok(state)
    }

    fn is_at_limit(&self) -> bool {
        self.session.history.time >= MOST_STEPS
            || self.session.history.printed() >= MOST_OUTPUT_BYTES as u64
    }

    fn state(&self, event: &Event, memory: &str) -> Value {
        let (session, machine) = (&self.session, self.session.machine());
        let (status, message) = match event {
            Event::Ended(Status::Halted(_)) => ("halted", session.describe(event)),
            Event::Ended(_) => ("fault", session.describe(event)),
            _ if self.is_at_limit() => (
                "limit",
                Some("The explorer stops at 100 million steps or 1 MiB of output".to_owned()),
            ),
            Event::Paused => ("running", None),
            Event::Hit(_) => ("stopped", Some("At a breakpoint".to_owned())),
            Event::Arrived | Event::AtStart => ("stopped", None),
        };
        let bytes = self.printed.bytes.borrow();
        let printed = bytes.len().min(session.history.printed() as usize);
        let hidden = printed.saturating_sub(SHOWN_OUTPUT_BYTES);
        let start = if memory.trim().is_empty() {
            Ok(session.program().start_of_data())
        } else {
            session.address(memory)
        };
        let mut registers = session.registers();
        registers.sort_by_key(|(name, _)| name != "flags");
        registers.truncate(256);
        json!({
        "status": status,
            "message": message,
            "time": session.history.time,
            "end": self.end,
            "line": session.program().line_at(machine.pc()),
            "origin": origin_of(session.program(), machine.pc()),
            "instruction": machine.instruction_text(machine.pc()),
            "output": String::from_utf8_lossy(&bytes[hidden..printed]),
            "hiddenBytes": hidden,
            "variables": session.variables(),
            "registers": registers,
            "memory": start.map(|start| session.memory(start, SHOWN_WORDS)),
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

/// Also gives the time that the profile reached.
fn profile(program: &Program, input: &str) -> (BTreeMap<usize, u64>, u64) {
    let (mut profile, mut budget, mut heat) = (Profile::default(), PROFILED_STEPS, BTreeMap::new());
    let (mut input, mut output) = (input.as_bytes(), Capped::new(MOST_OUTPUT_BYTES));
    if let Ok(mut machine) = program.load() {
        let ending = debug::observe(
            &mut *machine,
            &mut Console::new(&mut input, &mut output),
            &mut budget,
            &mut [&mut profile],
        );
        // A history does not count the instruction that ends it.
        budget += ending.err().map_or(0, |stop| stop.steps());
    }
    for (line, count) in profile
        .counts()
        .filter_map(|(address, count)| Some((program.line_at(address)?, count)))
    {
        *heat.entry(line).or_default() += count;
    }
    (heat, PROFILED_STEPS - budget)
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
        self.interrupt.fetch_or(new.len() > room, Ordering::Relaxed);
        Ok(new.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
