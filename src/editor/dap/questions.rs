//! The requests of the Debug Adapter Protocol that do not move the program.

use serde_json::{Value, json};

use crate::debug::session::Session;
use crate::debug::views::Row;

type View = fn(&Session) -> Vec<Row>;

/// The protocol refers to a scope by a number, which is its place here counted from 1.
const SCOPES: [(&str, View); 4] = [
    ("Variables", Session::variables),
    ("Registers", Session::registers),
    ("Stack", |session| session.stack(64).unwrap_or_default()),
    ("Memory", |session| session.memory(session.program().start_of_data(), 64)),
];

/// `first` is the number that the editor gives to the first line, and to the first column.
pub fn answer(session: &mut Session, command: &str, arguments: &Value, first: [usize; 2]) -> Result<Value, String> {
    Ok(match command {
        "setBreakpoints" => json!({"breakpoints": set_breakpoints(session, arguments, first[0])}),
        "stackTrace" => json!({"stackFrames": frames(session, first)?}),
        "scopes" => {
            // Only the innermost frame's names can be looked up.
            let filled =
                (1..).zip(SCOPES).filter(|(_, (_, rows))| arguments["frameId"] == 0 && !rows(session).is_empty());
            json!({"scopes": Vec::from_iter(filled.map(|(number, (name, _))| json!({"name": name, "variablesReference": number, "expensive": false})))})
        }
        "variables" => {
            let (_, (_, rows)) = (1..)
                .zip(SCOPES)
                .find(|(number, _)| arguments["variablesReference"] == *number)
                .ok_or("there is no such scope")?;
            let variable = |(name, value): Row| json!({"name": name, "value": value, "evaluateName": name, "variablesReference": 0});
            json!({"variables": Vec::from_iter(rows(session).into_iter().map(variable))})
        }
        "evaluate" => {
            let text = arguments["expression"].as_str().unwrap_or_default();
            let result = match text.strip_prefix("why ") {
                Some(place) => session.why(place, u64::MAX).map_err(|error| error.to_string())??.tree(),
                None => session.evaluate(text)?,
            };
            json!({"result": result, "variablesReference": 0})
        }
        _ => return Err(format!("Lancet does not answer `{command}`")),
    })
}

fn set_breakpoints(session: &mut Session, arguments: &Value, first_line: usize) -> Vec<Value> {
    // Editors send the breakpoints of every file that has any.
    let real = |path: &str| std::fs::canonicalize(path).ok();
    let is_ours = arguments["source"]["path"].as_str().and_then(real) == real(session.program().source().name());
    if is_ours {
        session.breakpoints.all.clear();
    }
    let set = |wanted: &Value| {
        let line = wanted["line"].as_u64().unwrap_or(0).saturating_add(1 - first_line as u64);
        let condition = wanted["condition"].as_str().filter(|text| !text.trim().is_empty());
        match if is_ours {
            session.break_at(&line.to_string(), condition)
        } else {
            Err("this file is not being run".to_owned())
        } {
            Ok((number, line)) => {
                json!({"id": number, "verified": true, "line": line.map(|line| line - 1 + first_line)})
            }
            Err(problem) => json!({"verified": false, "message": problem}),
        }
    };
    arguments["breakpoints"].as_array().into_iter().flatten().map(set).collect()
}

fn frames(session: &mut Session, [first_line, first_column]: [usize; 2]) -> Result<Vec<Value>, String> {
    let calls = session.calls().map_err(|error| error.to_string())?;
    let frame = |(id, address): (usize, u32)| {
        let line = session.program().line_at(address);
        json!({
            "id": id,
            "name": session.name_around(address),
            "source": line.map(|_| json!({"path": session.program().source().name()})),
            "line": line.map_or(0, |line| line - 1 + first_line),
            "column": first_column,
        })
    };
    Ok([session.machine().pc()].into_iter().chain(calls.into_iter().rev()).take(1000).enumerate().map(frame).collect())
}
