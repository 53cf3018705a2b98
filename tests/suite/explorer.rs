//! The explorer's server and its guards. `browser/` tests the page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::common;
use crate::common::folder::Folder;

/// A running `lancet explore`, on a port that the system chose.
struct Server {
    process: Child,
    host: String,
}

struct Response {
    status: u16,
    body: String,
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
            .current_dir(common::project_path("examples"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // The process goes into a `Server` at once, so that it is ended even if what follows fails.
        let mut server = Self {
            process: command.spawn().unwrap(),
            host: String::new(),
        };

        // The first line that it prints is its address.
        let stdout = BufReader::new(server.process.stdout.take().unwrap());
        let address = stdout.lines().next().unwrap().unwrap();
        let host = address.strip_prefix("http://").unwrap();
        server.host = host.trim_end_matches('/').to_owned();
        server
    }

    /// Sends a request, in which `HERE` stands for the server's own host.
    fn exchange(&self, request: &str) -> Response {
        let request = request.replace("HERE", &self.host);
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.as_bytes()).unwrap();

        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        // The head starts like `HTTP/1.1 200`.
        Response {
            status: head[9..12].parse().unwrap(),
            body: body.to_owned(),
        }
    }

    fn post(&self, route: &str, body: &Value) -> Value {
        let body = body.to_string();
        let response = self.exchange(&format!(
            "POST /api/{route} HTTP/1.1\r\nHost: HERE\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        ));
        assert_eq!(response.status, 200, "{}", response.body);
        serde_json::from_str(&response.body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// A program as the page sends it.
fn draft(text: &str, level: u8) -> Value {
    json!({"name": "a.src", "text": text, "target": "", "level": level, "keep": true})
}

#[test]
fn programs_are_built_and_run_as_std_says() {
    let server = Server::start_with(&["--std", "1.1"]);
    let refusal = server.post("build", &draft("write(1 % 2);", 0)).to_string();
    assert!(refusal.contains("LanCE 1 does not allow"));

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
        ("GET / HTTP/1.1\r\nHost: localhost", 200),
        (
            "GET / HTTP/1.1\r\nHost: localhost:9000\r\nOrigin: http://localhost:9000",
            200,
        ),
        (
            "GET / HTTP/1.1\r\nHost: HERE\r\nOrigin: http://127.0.0.1:1",
            403,
        ),
        ("GET / HTTP/1.1\r\nHost: localhost.other.example", 403),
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
        let response = server.exchange(&format!("{request}\r\n\r\n"));
        assert_eq!(response.status, status, "{request}");
    }
}

#[test]
fn a_run_that_was_dropped_is_made_again() {
    let server = Server::start();
    let stopped = continue_from(&server, 7, &json!(0));
    assert_eq!(stopped["line"], 4);
    assert_eq!(stopped["output"], "7\n");

    // The server keeps only a few runs, so these push the first one out.
    for input in 10..20 {
        continue_from(&server, input, &json!(0));
    }
    assert_eq!(
        continue_from(&server, 7, &stopped["time"])["output"],
        "7\n8\n"
    );
}

/// Continues a small program that has a breakpoint, from a time in its run on this input.
fn continue_from(server: &Server, input: u32, time: &Value) -> Value {
    let order = json!({
        "draft": draft("int a;\nread(a);\nwrite(a);\nwrite(a + 1);", 0),
        "input": input.to_string(),
        "time": time,
        "breakpoints": [4],
        "motion": "continue",
        "memory": "",
    });
    server.post("run", &order)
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
    let is_spilled_variable = |range: &Value| range["isSpilled"] == true && range["variable"] != "";
    assert!(ranges.as_array().unwrap().iter().any(is_spilled_variable));
}

#[test]
fn assembly_is_shown_with_its_names_whole_and_the_errors_of_what_it_includes() {
    let folder = Folder::with(&[("main.s", ""), ("part.s", "nop\naddi a0 a0\n")]);
    let path = folder.path("main.s");
    let server = Server::start_with(&[path.to_str().unwrap()]);
    let file: Value = {
        let response = server.exchange("GET /api/file HTTP/1.1\r\nHost: HERE\r\n\r\n");
        serde_json::from_str(&response.body).unwrap()
    };
    let build = |text: &str| {
        let mut draft = draft(text, 0);
        draft["name"] = file["name"].clone();
        server.post("build", &draft)
    };

    for (name, rest) in [(".L1", "main: ret"), ("$a@b.c", "ecall")] {
        let views = build(&format!("{name}:\nj {name}\n{rest}"));
        assert_eq!(views["source"][1]["pieces"][2], json!(["label", name]));
        assert_eq!(views["graph"][0]["taken"], 0);
    }
    let error = &build("nop\n.include \"part.s\"\n")["diagnostics"][0];
    assert_eq!(error["line"], 2);
    assert!(error["message"].as_str().unwrap().contains("part.s:2:11"));
}

#[test]
fn idle_connections_hold_nothing_up_and_head_has_no_body() {
    let server = Server::start();
    let idle = Vec::from_iter((0..40).map(|_| TcpStream::connect(&server.host).unwrap()));
    let response = server.exchange("HEAD / HTTP/1.1\r\nHost: HERE\r\n\r\n");
    assert_eq!(response.status, 200);
    assert_eq!(response.body, "");

    // Had the answer waited for these to time out, the first would be closed by now.
    let mut first = &idle[0];
    first.write_all(b"nonsense\r\n\r\n").unwrap();
    let mut answer = String::new();
    first.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 400"), "{answer}");
}

#[test]
fn each_pass_shows_the_ir_that_it_leaves() {
    let text = "int a, b;\nread(a); read(b);\nif (a < 9 && b > a) write(1);";
    let passes = Server::start().post("build", &draft(text, 2))["passes"].take();
    let mut shown = String::new();
    for row in passes.as_array().unwrap() {
        let line = row["pieces"][0][1].as_str().unwrap();
        match row["change"].as_str() {
            Some("=") => shown += &format!("==== after {line}\n"),
            Some("-") => {}
            _ => shown += &format!("{line}\n"),
        }
    }
    let options = lancet::BuildOptions::default().level(2);
    let listing = common::stages("a.src", text, &options, &[lancet::Stage::Passes]);
    assert!(
        shown.contains("goto") && listing.ends_with(&shown),
        "{shown}"
    );
}

#[test]
fn the_routes_that_were_released_give_their_fields() {
    let server = Server::start();
    for promise in crate::promises::json_lines("routes.jsonl") {
        let route = promise["route"].as_str().unwrap();
        let answer = match &promise["request"] {
            Value::Null => {
                let request = format!("GET /api/{route} HTTP/1.1\r\nHost: HERE\r\n\r\n");
                serde_json::from_str(&server.exchange(&request).body).unwrap()
            }
            body => server.post(route, body),
        };
        crate::promises::check_kept(&promise["answer"], &answer, route);
    }
}
