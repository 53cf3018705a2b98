//! The editor, as something to send responses, events and the program's output to.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};

use crate::editor::framing;

/// What is written to it is shown as the program's output.
#[derive(Clone, Default)]
pub struct Client {
    /// How many messages it has been sent, by any clone of this.
    sent: Arc<Mutex<u64>>,
}

impl Client {
    /// A result of `null` makes a response with no body.
    pub fn respond(&self, request: &Value, result: Result<Value, String>) -> io::Result<()> {
        let mut message = json!({
            "type": "response",
            "request_seq": request["seq"],
            "command": request["command"],
            "success": result.is_ok(),
        });
        match result {
            Ok(Value::Null) => {}
            Ok(body) => message["body"] = body,
            Err(problem) => message["message"] = problem.into(),
        }
        self.send(message)
    }

    pub fn event(&self, name: &str, body: Value) -> io::Result<()> {
        let mut message = json!({"type": "event", "event": name});
        if !body.is_null() {
            message["body"] = body;
        }
        self.send(message)
    }

    pub fn show(&self, category: &str, text: &str) -> io::Result<()> {
        self.event("output", json!({"category": category, "output": text}))
    }

    fn send(&self, mut message: Value) -> io::Result<()> {
        // The lock is held while writing, so that the numbers go out in order.
        let mut sent = self.sent.lock().unwrap_or_else(PoisonError::into_inner);
        *sent += 1;
        message["seq"] = json!(*sent);
        framing::write(&message)
    }
}

impl Write for Client {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.show("stdout", &String::from_utf8_lossy(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
