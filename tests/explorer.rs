//! The explorer's server and its guards. `browser/` tests the page.
#![cfg(feature = "explore")]

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

struct Server {
    process: Child,
    host: String,
}

impl Server {
    fn start() -> Self {
        Self::start_with(&[])
    }

    fn start_with(options: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lancet"));
        command
            .args(["explore", "--no-open", "--port", "0"])
            .args(options)
            .current_dir(common::project_path("examples"));
        let mut server = Self {
            process: command
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
            host: String::new(),
        };
        let address = BufReader::new(server.process.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        server.host = address
            .strip_prefix("http://")
            .unwrap()
            .trim_end_matches('/')
            .to_owned();
        server
    }

    /// The status and the body.
    fn exchange(&self, request: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream
            .write_all(request.replace("HERE", &self.host).as_bytes())
            .unwrap();
        stream.read_to_string(&mut response).unwrap();
        (
            response[9..12].parse().unwrap(),
            response.split_once("\r\n\r\n").unwrap().1.to_owned(),
        )
    }

    fn post(&self, route: &str, body: &Value) -> Value {
        let body = body.to_string();
        let (status, answer) = self.exchange(&format!(
            "POST /api/{route} HTTP/1.1\r\nHost: HERE\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        ));
        assert_eq!(status, 200, "{answer}");
        serde_json::from_str(&answer).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process
            .kill()
            .and_then(|()| self.process.wait())
            .unwrap();
    }
}

fn draft(text: &str, level: u8) -> Value {
    json!({"name": "a.src", "text": text, "target": "", "level": level, "keep": true})
}

#[test]
fn programs_are_built_and_run_as_std_says() {
    let server = Server::start_with(&["--std", "1.1"]);
    assert!(
        server
            .post("build", &draft("write(1 % 2);", 0))
            .to_string()
            .contains("LanCE 1 does not allow")
    );
    let draft = draft("int a = 1; write((0 - 2) >> a);", 0);
    let order = json!({"draft": draft, "input": "", "time": 1000, "breakpoints": [], "memory": ""});
    let state = server.post("run", &order).to_string();
    assert!(state.contains("2147483647\\n"), "{state}");
}

#[test]
fn only_its_own_page_is_answered_and_no_file_is_served() {
    let server = Server::start();
    assert!(server.host.starts_with("127.0.0.1:"));
    for (request, status) in [
        ("GET / HTTP/1.1\r\nHost: HERE\r\nOrigin: http://HERE", 200),
        ("GET / HTTP/1.1\r\nHost: other.example", 403),
        ("GET / HTTP/1.1", 403),
        (
            "POST /api/build HTTP/1.1\r\nHost: HERE\r\nOrigin: http://other.example",
            403,
        ),
        (
            "POST /api/build HTTP/1.1\r\nHost: HERE\r\nOrigin: null",
            403,
        ),
        (
            "POST /api/build HTTP/1.1\r\nHost: HERE\r\nContent-Length: 99999999999999",
            413,
        ),
        ("POST /api/build HTTP/1.1\r\nHost: HERE", 400),
        ("GET /factorial.src HTTP/1.1\r\nHost: HERE", 404),
        ("GET /../Cargo.toml HTTP/1.1\r\nHost: HERE", 404),
        ("PUT /api/file HTTP/1.1\r\nHost: HERE", 405),
        ("nonsense", 400),
    ] {
        assert_eq!(
            server.exchange(&format!("{request}\r\n\r\n")).0,
            status,
            "{request}"
        );
    }
}

#[test]
fn a_run_that_was_dropped_is_made_again() {
    let server = Server::start();
    let step = |input: u32, time: &Value| {
        let draft = draft("int a;\nread(a);\nwrite(a);\nwrite(a + 1);", 0);
        server.post("run", &json!({"draft": draft, "input": input.to_string(), "time": time, "breakpoints": [4], "motion": "continue", "memory": ""}))
    };
    let stopped = step(7, &json!(0));
    assert_eq!(
        (&stopped["line"], &stopped["output"]),
        (&json!(4), &json!("7\n"))
    );
    (10..20).for_each(|input| _ = step(input, &json!(0)));
    assert_eq!(step(7, &stopped["time"])["output"], "7\n8\n");
}

#[test]
fn passes_show_their_changes_and_ranges_their_spills() {
    let server = Server::start();
    let passes = server.post("build", &draft("int a = 2;\nwrite(a * 21);", 2))["passes"].clone();
    let is_folded = |row: &Value| {
        row["change"] == "+" && row["line"] == 2 && row["pieces"].to_string().contains("42")
    };
    assert!(passes.as_array().unwrap().iter().any(is_folded), "{passes}");

    let crowded =
        std::fs::read_to_string(common::project_path("benches/workloads/pressure.src")).unwrap();
    let ranges = server.post("build", &draft(&crowded, 0))["ranges"].clone();
    assert!(
        ranges
            .as_array()
            .unwrap()
            .iter()
            .any(|range| range["isSpilled"] == true && range["variable"] != "")
    );
}
