//! The messages of the Debug Adapter Protocol as bytes: a length, an empty line, and then JSON.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;

use serde_json::{Value, json};

const MOST_MESSAGE_BYTES: u64 = 64 << 20;

/// Gives `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Value>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(1000).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None => break,
        }
    }
    match length {
        Some(length) if length <= MOST_MESSAGE_BYTES => {
            Ok(Some(serde_json::from_reader(input.take(length))?))
        }
        _ => Err(io::Error::other("a message has no usable length")),
    }
}

/// The editor, as something to send to. What is written to it is shown as the program's output.
#[derive(Clone, Default)]
pub struct Client {
    /// How many messages it has been sent, by any clone of this.
    sent: Rc<Cell<u64>>,
}

impl Client {
    pub fn respond(&self, request: &Value, result: Result<Value, String>) -> io::Result<()> {
        let mut message = json!({
            "type": "response",
            "request_seq": request["seq"],
            "command": request["command"],
            "success": result.is_ok(),
        });
        match result {
            Ok(body) => message["body"] = body,
            Err(problem) => message["message"] = problem.into(),
        }
        self.send(message)
    }

    pub fn event(&self, name: &str, body: Value) -> io::Result<()> {
        self.send(json!({"type": "event", "event": name, "body": body}))
    }

    pub fn show(&self, category: &str, text: &str) -> io::Result<()> {
        self.event("output", json!({"category": category, "output": text}))
    }

    fn send(&self, mut message: Value) -> io::Result<()> {
        self.sent.update(|sent| sent + 1);
        message["seq"] = self.sent.get().into();
        let text = message.to_string();
        let mut stdout = io::stdout().lock();
        write!(stdout, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        stdout.flush()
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
