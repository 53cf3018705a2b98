//! The language server and the debug adapter, spoken to over stdin and stdout as an editor would.

mod debug_adapter;
mod language_server;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;

/// A running `lancet lsp` or `lancet dap`. Both send JSON after a header that gives its length.
struct Peer {
    process: Child,
    replies: BufReader<ChildStdout>,
    /// The messages that were passed over while waiting for another.
    passed: Vec<Value>,
}

impl Peer {
    fn start(command: &str) -> Self {
        let mut process = Command::new(env!("CARGO_BIN_EXE_lancet"))
            .arg(command)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Self {
            replies: BufReader::new(process.stdout.take().unwrap()),
            process,
            passed: Vec::new(),
        }
    }

    fn send(&mut self, message: &Value) {
        self.send_text(&message.to_string());
    }

    fn send_text(&mut self, text: &str) {
        write!(
            self.process.stdin.as_ref().unwrap(),
            "Content-Length: {}\r\n\r\n{text}",
            text.len()
        )
        .unwrap();
    }

    fn receive(&mut self) -> Value {
        // The header ends at an empty line.
        let mut header = Vec::new();
        for line in self.replies.by_ref().lines() {
            let line = line.unwrap();
            if line.is_empty() {
                break;
            }
            header.push(line);
        }

        let digits = header[0].strip_prefix("Content-Length: ").unwrap();
        let body = self.replies.by_ref().take(digits.parse().unwrap());
        serde_json::from_reader(body).unwrap()
    }

    /// The next message in which a field has this value.
    fn wait_for(&mut self, field: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        loop {
            let message = self.receive();
            if message[field] == value {
                return message;
            }
            self.passed.push(message);
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Either must end by itself once its editor has gone.
        self.process.stdin = None;
        self.process.wait().unwrap();
    }
}
