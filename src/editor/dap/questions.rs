//! The requests of the Debug Adapter Protocol that do not move the program.

use std::path::{self, Path};

use serde_json::{Value, json};

use crate::debug::session::{File, Frame, Part, Session};
use crate::debug::views::Row;

const SCOPES: [&str; 4] = ["Variables", "Registers", "Stack", "Memory"];
const MOST_FRAMES: usize = 1000;

#[derive(Default)]
pub struct Questions {
    /// The numbers that the editor gives to the first line and the first column.
    pub first_line: usize,
    pub first_column: usize,
    pub refuses_breakpoints: bool,
    /// The editor replaces all those of one file at a time.
    breakpoints: Vec<Breakpoint>,
}

struct Breakpoint {
    part: Part,
    /// The session's number for it.
    number: u32,
}

impl Questions {
    pub fn answer(
        &mut self,
        session: &mut Session,
        command: &str,
        arguments: &Value,
    ) -> Result<Value, String> {
        match command {
            "setBreakpoints" => {
                Ok(json!({"breakpoints": self.set_breakpoints(session, arguments)}))
            }
            "stackTrace" => self.stack_trace(session, arguments),
            "scopes" => in_frame(session, number(&arguments["frameId"]), scopes),
            "variables" => {
                // The protocol refers to a scope of a frame by one number, which is never 0.
                let reference = number(&arguments["variablesReference"])
                    .checked_sub(1)
                    .ok_or("there is no such scope")?;
                let scope = SCOPES[reference % SCOPES.len()];
                in_frame(session, reference / SCOPES.len(), |session| {
                    variables(session, scope)
                })
            }
            "evaluate" => {
                let text = arguments["expression"].as_str().unwrap_or_default();
                in_frame(session, number(&arguments["frameId"]), |session| {
                    evaluate(session, text)
                })
            }
            _ => Err(format!("Lancet does not answer `{command}`")),
        }
    }

    fn set_breakpoints(&mut self, session: &mut Session, arguments: &Value) -> Vec<Value> {
        // Editors send the breakpoints of every file that has any.
        let part = part_at(session, &arguments["source"]["path"]);
        for old in self
            .breakpoints
            .extract_if(.., |own| Some(own.part) == part)
        {
            session.breakpoints.all.remove(&old.number);
        }

        let Some(all_wanted) = arguments["breakpoints"].as_array() else {
            return Vec::new();
        };
        let mut answers = Vec::new();
        for wanted in all_wanted {
            let result = match part {
                _ if self.refuses_breakpoints => Err("this run is not debugged".to_owned()),
                Some(part) => self.set_breakpoint(session, part, wanted),
                None => Err("this file is not being run".to_owned()),
            };
            answers.push(match result {
                Ok(answer) => answer,
                Err(problem) => json!({"verified": false, "message": problem}),
            });
        }
        answers
    }

    fn set_breakpoint(
        &mut self,
        session: &mut Session,
        part: Part,
        wanted: &Value,
    ) -> Result<Value, String> {
        let line = number(&wanted["line"]).saturating_add(1 - self.first_line);
        let condition = wanted["condition"]
            .as_str()
            .filter(|text| !text.trim().is_empty());
        let addresses = session.addresses_of_line(part, line)?;
        let id = session.break_at(&addresses, condition)?;
        self.breakpoints.push(Breakpoint { part, number: id });
        let line = part
            .own_line_at(session.program(), addresses[0])
            .map(|line| line - 1 + self.first_line);
        Ok(json!({"id": id, "verified": true, "line": line}))
    }

    fn stack_trace(&self, session: &mut Session, arguments: &Value) -> Result<Value, String> {
        let (frames, _) = session.frames().map_err(|error| error.to_string())?;
        let levels = match number(&arguments["levels"]) {
            0 => MOST_FRAMES,
            levels => levels.min(MOST_FRAMES),
        };
        let first = number(&arguments["startFrame"]);
        let mut described = Vec::new();
        for (id, frame) in frames.iter().enumerate().skip(first).take(levels) {
            described.push(self.describe_frame(session, id, frame));
        }
        Ok(json!({"stackFrames": described, "totalFrames": frames.len()}))
    }

    fn describe_frame(&self, session: &Session, id: usize, frame: &Frame) -> Value {
        let program = session.program();
        let address = frame.pc(session.machine());
        let file = self.file_to_show(session, id, address);

        // The editor shows one file, so the name says where the frame is in the other.
        let mut name = session.routine_of(frame);
        if file == File::Origin {
            let (_, line) = program.file_and_line_at(address).unwrap_or_default();
            name += &format!(" (line {line} of the assembly)");
        } else if let Some(position) = program.origin_position_at(address) {
            name += &format!(" ({position})");
        }

        let mut described = json!({"id": id, "name": name, "line": 0, "column": self.first_column});
        if let Some(line) = file.line_at(program, address) {
            let (on_disk, line) = file.source(program).file_and_line(line);
            let path = Path::new(on_disk.name);
            let path = path::absolute(path).unwrap_or(path.into());
            described["source"] = json!({"path": path.to_string_lossy()});
            described["line"] = json!(line - 1 + self.first_line);
        }
        described
    }

    /// The source if it is known, unless the program is at a breakpoint in the assembly.
    fn file_to_show(&self, session: &Session, frame: usize, address: u32) -> File {
        let own_address = session.machine().own_address(address);
        let is_here = |breakpoint: &Breakpoint| {
            breakpoint.part.file == File::Loaded
                && session.breakpoints.is_at(breakpoint.number, own_address)
        };
        let is_in_assembly = frame == 0 && self.breakpoints.iter().any(is_here);
        if is_in_assembly || session.program().origin_line_at(address).is_none() {
            File::Loaded
        } else {
            File::Origin
        }
    }
}

/// Which of the session's files is at a path, if any is.
fn part_at(session: &Session, path: &Value) -> Option<Part> {
    let wanted = std::fs::canonicalize(path.as_str()?).ok()?;
    for (name, part) in Part::all(session.program()) {
        if std::fs::canonicalize(name).is_ok_and(|own| own == wanted) {
            return Some(part);
        }
    }
    None
}

/// What is left out is 0.
fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or(0) as usize
}

/// Answers a question as one frame sees things.
fn in_frame(
    session: &mut Session,
    number: usize,
    answer: impl FnOnce(&mut Session) -> Result<Value, String>,
) -> Result<Value, String> {
    if number > 0 {
        let (frames, _) = session.frames().map_err(|error| error.to_string())?;
        session.select_frame(number, frames.get(number).ok_or("there is no such frame")?);
    }
    let result = answer(session);
    session.select_innermost_frame();
    result
}

fn scopes(session: &mut Session) -> Result<Value, String> {
    let mut scopes = Vec::new();
    for (index, name) in SCOPES.into_iter().enumerate() {
        if !rows(session, name)?.is_empty() {
            let reference = session.selected_frame() * SCOPES.len() + index + 1;
            scopes.push(json!({"name": name, "variablesReference": reference, "expensive": false}));
        }
    }
    Ok(json!({"scopes": scopes}))
}

fn variables(session: &mut Session, scope: &str) -> Result<Value, String> {
    let mut variables = Vec::new();
    for (name, value) in rows(session, scope)? {
        variables.push(
            json!({"name": name, "value": value, "evaluateName": name, "variablesReference": 0}),
        );
    }
    Ok(json!({"variables": variables}))
}

fn rows(session: &mut Session, scope: &str) -> Result<Vec<Row>, String> {
    match scope {
        "Variables" => Ok(session.variables()),
        "Registers" => Ok(session.registers()),
        "Memory" => Ok(session.memory(session.program().start_of_data(), 64)),
        _ => stack_rows(session),
    }
}

fn stack_rows(session: &mut Session) -> Result<Vec<Row>, String> {
    let Some(stack) = session.stack().map_err(|error| error.to_string())? else {
        return Ok(Vec::new());
    };
    let mut rows = Vec::new();
    for frame in stack.frames {
        for cell in frame.cells {
            let mut value = cell.value;
            if !cell.role.is_empty() {
                value += &format!(" ({})", cell.role);
            }
            rows.push((cell.place, value));
        }
    }
    Ok(rows)
}

fn evaluate(session: &mut Session, text: &str) -> Result<Value, String> {
    let result = match text.strip_prefix("why ") {
        Some(place) => match session.why(place, u64::MAX) {
            Ok(cause) => cause?.tree(),
            Err(error) => return Err(error.to_string()),
        },
        None => session.evaluate(text)?,
    };
    Ok(json!({"result": result, "variablesReference": 0}))
}
