//! The debug adapter: launching a program, and moving through its run as an editor asks.

mod client;
mod questions;

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender, TryRecvError};

use clap::ValueEnum;
use serde_json::{Value, json};

use self::client::Client;
use self::questions::Questions;
use super::framing;
use crate::codegen::Target;
use crate::debug::session::{Event, Motion, Session};
use crate::host::Exit;
use crate::host::stdout::OnlyText;
use crate::lang::lance::Dialect;
use crate::machine::rv32::Rv32Dialect;
use crate::pipeline::{self, Build, BuildOptions, Includes, Reach, ReadIncluded, Status};
use crate::source::{Source, without_utf16};

/// A running program is looked in on this often, so that breakpoints can be set meanwhile.
const STEPS_BETWEEN_REQUESTS: u64 = 1 << 20;

/// How files are read: one that the editor has named, one that assembly only may have come from,
/// and one that it includes.
#[derive(Clone, Copy)]
pub struct Files {
    pub read: fn(&Path) -> Result<Vec<u8>, String>,
    pub read_if_there: fn(&Path) -> Option<Vec<u8>>,
    pub read_included: ReadIncluded,
}

/// Serves until the editor disconnects, or goes away.
pub fn serve(files: Files) -> io::Result<()> {
    let mut adapter = Adapter::default();
    let (sender, requests) = mpsc::channel();
    let interrupt = Arc::clone(&adapter.interrupt);
    let client = adapter.client.clone();
    std::thread::spawn(move || {
        if let Err(error) = read_requests(&sender, &client, &interrupt) {
            let _ = sender.send(Err(error));
        }
        // The editor has gone away, or cannot be understood.
        interrupt.store(true, Ordering::Relaxed);
    });

    loop {
        // While the program runs, the adapter does not wait for a request.
        let received = if adapter.is_running {
            requests.try_recv()
        } else {
            requests.recv().map_err(TryRecvError::from)
        };
        match received {
            Ok(request) => {
                let request = request?;
                if request["command"] == "disconnect" {
                    return adapter.client.respond(&request, Ok(Value::Null));
                }
                adapter.handle(&request, files)?;
            }
            Err(TryRecvError::Empty) => adapter.go(Motion::Continue)?,
            Err(TryRecvError::Disconnected) => return Ok(()),
        }
    }
}

/// Has a thread of its own. A step over a call can take for ever, so a request to stop must not
/// wait its turn; nor must `threads`, which some editors ask first.
fn read_requests(
    sender: &Sender<io::Result<Value>>,
    client: &Client,
    interrupt: &AtomicBool,
) -> io::Result<()> {
    while let Some(text) = framing::read(&mut io::stdin().lock())? {
        let request: Value = serde_json::from_str(&text)?;
        match request["command"].as_str() {
            Some("threads") => {
                let threads = json!({"threads": [{"id": 1, "name": "program"}]});
                client.respond(&request, Ok(threads))?;
                continue;
            }
            Some("pause") => {
                // The response must come before the event that says that the program has stopped.
                client.respond(&request, Ok(Value::Null))?;
                interrupt.store(true, Ordering::Relaxed);
            }
            Some("disconnect") => interrupt.store(true, Ordering::Relaxed),
            _ => {}
        }
        if sender.send(Ok(request)).is_err() {
            break;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Adapter {
    client: Client,
    session: Option<Session>,
    interrupt: Arc<AtomicBool>,
    questions: Questions,
    stops_on_entry: bool,
    /// With `noDebug`, the program just runs.
    never_stops: bool,
    is_running: bool,
}

impl Adapter {
    /// The protocol wants the response to a request before any event that it leads to.
    fn handle(&mut self, request: &Value, files: Files) -> io::Result<()> {
        let command = request["command"].as_str().unwrap_or_default();
        let arguments = &request["arguments"];
        let motion = motion_for(command, arguments["granularity"] == "instruction");

        let result = match (command, &mut self.session) {
            ("pause", _) => return self.pause(),
            ("initialize", _) => Ok(self.initialize(arguments)),
            ("launch", _) => self.launch(arguments, files).map(|()| Value::Null),
            (_, None) => Err("no program has been launched".to_owned()),
            ("configurationDone", _) => Ok(Value::Null),
            ("setExceptionBreakpoints", _) => Ok(json!({"breakpoints": []})),
            ("continue", _) => Ok(json!({"allThreadsContinued": true})),
            _ if motion.is_some() => Ok(Value::Null),
            (_, Some(session)) => self.questions.answer(session, command, arguments),
        };
        let has_failed = result.is_err();
        self.client.respond(request, result)?;
        if has_failed {
            return Ok(());
        }

        if let Some(motion) = motion {
            return self.go(motion);
        }
        match command {
            "launch" => self.client.event("initialized", Value::Null),
            "configurationDone" => self.start(),
            _ => Ok(()),
        }
    }

    /// Gives what the adapter can do.
    fn initialize(&mut self, arguments: &Value) -> Value {
        let first_number = |option: &str| match arguments[option] {
            Value::Bool(false) => 0,
            _ => 1,
        };
        self.questions.first_line = first_number("linesStartAt1");
        self.questions.first_column = first_number("columnsStartAt1");
        json!({
            "supportsConfigurationDoneRequest": true,
            "supportsConditionalBreakpoints": true,
            "supportsEvaluateForHovers": true,
            "supportsStepBack": true,
            "supportsSteppingGranularity": true,
        })
    }

    fn launch(&mut self, arguments: &Value, files: Files) -> Result<(), String> {
        let Some(path) = arguments["program"].as_str() else {
            return Err("the launch configuration has no `program`".to_owned());
        };
        let options = build_options(arguments, files)?;
        let input = match arguments["inputFile"].as_str() {
            Some(path) => without_utf16((files.read)(path.as_ref())?),
            None => typed_input(&arguments["input"]).into_bytes(),
        };

        let mut build = pipeline::build(path, (files.read)(path.as_ref())?, &options);
        link_to_origin(&mut build, arguments, files)?;
        for diagnostic in build.diagnostics() {
            let text = diagnostic.render(build.source()) + "\n";
            self.client
                .show("stderr", &text)
                .map_err(|error| error.to_string())?;
        }

        let program = Arc::new(build.program().ok_or("the program has errors")?.clone());
        let output = Box::new(OnlyText::new(self.client.clone()));
        let mut session = Session::new(program, Box::new(Cursor::new(input)), output)
            .map_err(|fault| fault.message().to_owned())?;
        session.history.interrupt = Arc::clone(&self.interrupt);
        self.session = Some(session);
        self.never_stops = arguments["noDebug"] == true;
        self.questions.refuses_breakpoints = self.never_stops;
        self.stops_on_entry = arguments["stopOnEntry"] == true && !self.never_stops;
        Ok(())
    }

    fn start(&mut self) -> io::Result<()> {
        if self.stops_on_entry {
            self.stop("entry", None)
        } else if let Some(session) = &mut self.session
            && session.is_at_breakpoint()
        {
            self.stop("breakpoint", None)
        } else {
            self.go(Motion::Continue)
        }
    }

    fn pause(&mut self) -> io::Result<()> {
        // The request set this on its way here. It must not stop the next motion too.
        self.interrupt.store(false, Ordering::Relaxed);
        if self.is_running {
            self.stop("pause", None)?;
        }
        Ok(())
    }

    fn go(&mut self, motion: Motion) -> io::Result<()> {
        let Some(session) = &mut self.session else {
            return Ok(());
        };
        let most_steps = match motion {
            Motion::Continue => STEPS_BETWEEN_REQUESTS,
            _ => u64::MAX,
        };
        let event = session.go(motion, 1, most_steps)?;
        let description = session.describe(&event);
        self.is_running = motion == Motion::Continue && matches!(event, Event::Paused);
        match event {
            Event::Paused if self.is_running => Ok(()),
            Event::Paused => self.stop("pause", None),
            Event::Arrived => self.stop("step", None),
            Event::AtStart => self.stop("entry", None),
            Event::Hit(_) => self.stop("breakpoint", None),
            Event::Ended(Status::Halted(code)) => self.finish(code),
            Event::Ended(_) => {
                let description = description.unwrap_or_default();
                self.client.show("stderr", &format!("{description}\n"))?;
                if self.never_stops {
                    return self.finish(Exit::Fault as i32);
                }
                self.stop("exception", description.lines().next())
            }
        }
    }

    fn finish(&self, code: i32) -> io::Result<()> {
        self.client.event("exited", json!({"exitCode": code}))?;
        self.client.event("terminated", Value::Null)
    }

    fn stop(&mut self, reason: &str, text: Option<&str>) -> io::Result<()> {
        self.is_running = false;
        let body = json!({
            "reason": reason,
            "text": text.unwrap_or_default(),
            "threadId": 1,
            "allThreadsStopped": true,
        });
        self.client.event("stopped", body)
    }
}

/// Some editors send an input that looks like a number as a number.
fn typed_input(input: &Value) -> String {
    match input {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(typed_input)).join("\n"),
        other => other.to_string(),
    }
}

/// The options that a launch configuration asks for.
fn build_options(arguments: &Value, files: Files) -> Result<BuildOptions, String> {
    let mut options = BuildOptions::default().for_debugging();
    if let Some(name) = arguments["target"].as_str() {
        options.target = Some(Target::from_str(name, true)?);
    }
    options.dialect = match &arguments["std"] {
        Value::Null => Dialect::default(),
        Value::String(version) => Dialect::from_str(version, true)?,
        number => Dialect::from_str(&number.to_string(), true)?,
    };
    options.level = arguments["level"].as_u64().unwrap_or(0).min(2) as u8;
    if let Some(name) = arguments["dialect"].as_str() {
        options.rv32_dialect = Some(Rv32Dialect::from_str(name, true)?);
    }
    options.starts_at_main = arguments["startAtMain"] == true;
    options.includes = Some(Includes {
        read: files.read_included,
        reach: Reach::Anywhere,
    });
    for path in arguments["link"].as_array().into_iter().flatten() {
        let path = path.as_str().ok_or("`link` is a list of paths")?;
        options = options.link(path, (files.read)(path.as_ref())?);
    }
    Ok(options)
}

/// Gives assembly the source that the launch configuration names, or else looks for one.
fn link_to_origin(build: &mut Build, arguments: &Value, files: Files) -> Result<(), String> {
    match arguments["source"].as_str() {
        Some(path) => {
            let source = Source::new(path, (files.read)(path.as_ref())?)
                .map_err(|error| format!("{path}: {}", error.message()))?;
            build.set_origin(source);
        }
        None => build.find_origin(files.read_if_there),
    }
    Ok(())
}

fn motion_for(command: &str, by_instruction: bool) -> Option<Motion> {
    Some(match command {
        "continue" => Motion::Continue,
        "next" if by_instruction => Motion::InstructionOver,
        "next" => Motion::LineOver,
        "stepIn" if by_instruction => Motion::Instruction,
        "stepIn" => Motion::Line,
        "stepOut" => Motion::Finish,
        "stepBack" if by_instruction => Motion::BackInstruction,
        "stepBack" => Motion::BackLine,
        "reverseContinue" => Motion::BackContinue,
        _ => return None,
    })
}
