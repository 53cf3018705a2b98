//! The debug adapter: launching a program, and moving through its run as an editor asks.

mod questions;
mod wire;

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use clap::ValueEnum;
use serde_json::{Value, json};

use self::questions::Questions;
use self::wire::Client;
use crate::codegen::Target;
use crate::debug::session::{Event, Motion, Session};
use crate::lang::lance::Dialect;
use crate::pipeline::{self, BuildOptions, Status};
use crate::source::{Source, without_utf16};

/// A running program is looked in on this often, so that breakpoints can be set meanwhile.
const STEPS_BETWEEN_REQUESTS: u64 = 1 << 20;

/// How files are read: one that the editor has named, and one that assembly only may have come from.
#[derive(Clone, Copy)]
pub struct Files {
    pub read: fn(&Path) -> Result<Vec<u8>, String>,
    pub read_if_there: fn(&Path) -> Option<Vec<u8>>,
}

/// Serves until the editor disconnects, or goes away.
pub fn serve(files: Files) -> io::Result<()> {
    let (sender, requests) = mpsc::channel();
    let mut adapter = Adapter::default();
    let interrupt = Arc::clone(&adapter.interrupt);
    // A step over a call can take for ever too, so a request to stop must not wait its turn.
    std::thread::spawn(move || {
        while let Some(request) = wire::read(&mut io::stdin().lock()).transpose() {
            let is_urgent = request.as_ref().map_or(true, |request| {
                request["command"] == "pause" || request["command"] == "disconnect"
            });
            interrupt.fetch_or(is_urgent, Ordering::Relaxed);
            let is_broken = request.is_err();
            if sender.send(request).is_err() || is_broken {
                return;
            }
        }
        interrupt.store(true, Ordering::Relaxed);
    });
    loop {
        let request = match if adapter.is_running {
            requests.try_recv()
        } else {
            requests.recv().map_err(Into::into)
        } {
            Ok(request) => request?,
            Err(mpsc::TryRecvError::Disconnected) => return Ok(()),
            Err(mpsc::TryRecvError::Empty) => {
                adapter.go(Motion::Continue)?;
                continue;
            }
        };
        if request["command"] == "disconnect" {
            return adapter.client.respond(&request, Ok(json!({})));
        }
        adapter.handle(&request, files)?;
    }
}

#[derive(Default)]
struct Adapter {
    client: Client,
    session: Option<Session>,
    interrupt: Arc<AtomicBool>,
    questions: Questions,
    stops_on_entry: bool,
    is_running: bool,
}

impl Adapter {
    fn handle(&mut self, request: &Value, files: Files) -> io::Result<()> {
        let (command, arguments) = (
            request["command"].as_str().unwrap_or_default(),
            &request["arguments"],
        );
        let motion = motion_for(command, arguments["granularity"] == "instruction");
        let result = match (command, &mut self.session) {
            ("initialize", _) => {
                self.questions.first_line = usize::from(arguments["linesStartAt1"] != false);
                self.questions.first_column = usize::from(arguments["columnsStartAt1"] != false);
                Ok(json!({
                    "supportsConfigurationDoneRequest": true,
                    "supportsConditionalBreakpoints": true,
                    "supportsEvaluateForHovers": true,
                    "supportsStepBack": true,
                    "supportsSteppingGranularity": true,
                }))
            }
            ("launch", _) => self.launch(arguments, files).and(Ok(json!({}))),
            ("threads", _) => Ok(json!({"threads": [{"id": 1, "name": "program"}]})),
            (_, None) => Err("no program has been launched".to_owned()),
            ("configurationDone" | "pause" | "setExceptionBreakpoints", _) => Ok(json!({})),
            _ if motion.is_some() => Ok(json!({})),
            (_, Some(session)) => self.questions.answer(session, command, arguments),
        };
        let has_failed = result.is_err();
        self.client.respond(request, result)?;
        match command {
            _ if has_failed => Ok(()),
            "launch" => self.client.event("initialized", json!({})),
            "configurationDone" if self.stops_on_entry => self.stop("entry", None),
            "configurationDone" if self.session.as_mut().is_some_and(Session::is_at_breakpoint) => {
                self.stop("breakpoint", None)
            }
            "configurationDone" => self.go(Motion::Continue),
            "pause" => {
                self.interrupt.store(false, Ordering::Relaxed);
                if self.is_running {
                    self.stop("pause", None)
                } else {
                    Ok(())
                }
            }
            _ => motion.map_or(Ok(()), |motion| self.go(motion)),
        }
    }

    fn launch(&mut self, arguments: &Value, files: Files) -> Result<(), String> {
        let path = arguments["program"]
            .as_str()
            .ok_or("the launch configuration has no `program`")?;
        let target = arguments["target"]
            .as_str()
            .map(|name| Target::from_str(name, true))
            .transpose()?;
        let dialect = match &arguments["std"] {
            Value::Null => Dialect::default(),
            Value::String(version) => Dialect::from_str(version, true)?,
            number => Dialect::from_str(&number.to_string(), true)?,
        };
        let level = arguments["level"].as_u64().unwrap_or(0).min(2) as u8;
        let input = match arguments["inputFile"].as_str() {
            Some(path) => without_utf16((files.read)(path.as_ref())?),
            None => arguments["input"].as_str().unwrap_or_default().into(),
        };
        let mut build = pipeline::build(
            path,
            (files.read)(path.as_ref())?,
            &BuildOptions {
                target,
                dialect,
                level,
                ..BuildOptions::default().for_debugging()
            },
        );
        match arguments["source"].as_str() {
            Some(path) => {
                let source = Source::new(path, (files.read)(path.as_ref())?);
                build.set_origin(source.map_err(|error| format!("{path}: {}", error.message()))?);
            }
            None => build.find_origin(files.read_if_there),
        }
        for diagnostic in build.diagnostics() {
            self.client
                .show("stderr", &(diagnostic.render(build.source()) + "\n"))
                .map_err(|error| error.to_string())?;
        }
        let program = Arc::new(build.program().ok_or("the program has errors")?.clone());
        let session = Session::new(
            program,
            Box::new(Cursor::new(input)),
            Box::new(self.client.clone()),
        );
        let session = self
            .session
            .insert(session.map_err(|fault| fault.message().to_owned())?);
        session.history.interrupt = Arc::clone(&self.interrupt);
        self.stops_on_entry = arguments["stopOnEntry"] == true;
        Ok(())
    }

    fn go(&mut self, motion: Motion) -> io::Result<()> {
        let Some(session) = &mut self.session else {
            return Ok(());
        };
        let event = session.go(
            motion,
            1,
            if motion == Motion::Continue {
                STEPS_BETWEEN_REQUESTS
            } else {
                u64::MAX
            },
        )?;
        let description = session.describe(&event);
        self.is_running = motion == Motion::Continue && matches!(event, Event::Paused);
        match event {
            Event::Paused if self.is_running => Ok(()),
            Event::Paused => self.stop("pause", None),
            Event::Arrived => self.stop("step", None),
            Event::AtStart => self.stop("entry", None),
            Event::Hit(_) => self.stop("breakpoint", None),
            Event::Ended(Status::Halted(code)) => {
                self.client.event("exited", json!({"exitCode": code}))?;
                self.client.event("terminated", json!({}))
            }
            Event::Ended(_) => {
                self.client.show(
                    "stderr",
                    &format!("{}\n", description.as_deref().unwrap_or_default()),
                )?;
                self.stop(
                    "exception",
                    description.as_deref().and_then(|text| text.lines().next()),
                )
            }
        }
    }

    fn stop(&mut self, reason: &str, text: Option<&str>) -> io::Result<()> {
        self.is_running = false;
        self.client.event(
            "stopped",
            json!({"reason": reason, "text": text.unwrap_or_default(), "threadId": 1, "allThreadsStopped": true}),
        )
    }
}

fn motion_for(command: &str, by_instruction: bool) -> Option<Motion> {
    let [by_line, finer] = match command {
        "continue" => [Motion::Continue; 2],
        "next" => [Motion::LineOver, Motion::InstructionOver],
        "stepIn" => [Motion::Line, Motion::Instruction],
        "stepOut" => [Motion::Finish; 2],
        "stepBack" => [Motion::BackLine, Motion::BackInstruction],
        "reverseContinue" => [Motion::BackContinue; 2],
        _ => return None,
    };
    Some(if by_instruction { finer } else { by_line })
}
