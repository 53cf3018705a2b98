//! The language server and the debug adapter, spoken to over stdin and stdout as an editor would.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::common::folder::Folder;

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
        let text = message.to_string();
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

/// A language server with one open file. A position is a line and a column, both from 0.
struct Lsp {
    peer: Peer,
    uri: String,
}

impl Lsp {
    /// Opens a file, and also gives its first diagnostics.
    fn with(name: &str, text: &str) -> (Self, Value) {
        let mut lsp = Self {
            peer: Peer::start("lsp"),
            uri: format!("file:///{name}"),
        };
        lsp.request("initialize", json!({"capabilities": {}}));
        lsp.notify("initialized", json!({}));
        lsp.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": lsp.uri, "text": text, "version": 1}}),
        );
        let diagnostics = lsp.diagnostics();
        (lsp, diagnostics)
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.peer
            .send(&json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.peer
            .send(&json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}));
        self.peer.wait_for("id", 1)
    }

    fn diagnostics(&mut self) -> Value {
        let method = "textDocument/publishDiagnostics";
        let message = self.peer.wait_for("method", method);
        message["params"]["diagnostics"].clone()
    }

    /// The answer to a question about a position.
    fn at(&mut self, method: &str, [line, character]: [u32; 2]) -> Value {
        let params = json!({
            "textDocument": {"uri": self.uri},
            "position": {"line": line, "character": character},
        });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    fn hover(&mut self, position: [u32; 2]) -> String {
        let answer = self.at("hover", position);
        answer["contents"]["value"].as_str().unwrap().to_owned()
    }

    fn references(&mut self, position: [u32; 2]) -> Vec<[u64; 2]> {
        let answer = self.at("references", position);
        answer.as_array().unwrap().iter().map(start).collect()
    }
}

/// The position at which a diagnostic, a definition or a reference starts.
fn start(located: &Value) -> [u64; 2] {
    ["line", "character"].map(|field| located["range"]["start"][field].as_u64().unwrap())
}

#[test]
fn positions_count_utf_16_and_diagnostics_follow_edits() {
    let (mut lsp, diagnostics) = Lsp::with(
        "a.src",
        "/* é😀 */ int total[4];\r\n/* 😀 */ write(totl[0]);",
    );
    let diagnostics = diagnostics.as_array().unwrap();
    let error = diagnostics
        .iter()
        .find(|each| each["severity"] == 1)
        .unwrap();
    assert_eq!(start(error), [1, 15]);
    assert_eq!(
        error["message"],
        "`totl` is not declared\ndid you mean `total`?"
    );

    let text = "/* é😀 */ int total[4];\r\n/* 😀\n */ write(total[0]);";
    lsp.notify(
        "textDocument/didChange",
        json!({"textDocument": {"uri": lsp.uri}, "contentChanges": [{"text": text}]}),
    );
    assert_eq!(lsp.diagnostics(), json!([]));
    assert_eq!(start(&lsp.at("definition", [2, 11])), [0, 14]);
    assert_eq!(lsp.hover([0, 14]), "```\nint total[4]\n```");

    // Five numbers a token: lines and columns since the last one, length, kind and modifiers.
    let tokens = lsp.at("semanticTokens/full", [0, 0])["data"].take();
    let expected = [
        [0, 0, 9, 0, 0],
        [0, 10, 3, 1, 0],
        [0, 4, 5, 4, 0],
        [0, 6, 1, 2, 0],
        [1, 0, 5, 0, 0],
        [1, 0, 3, 0, 0],
    ];
    assert_eq!(tokens.as_array().unwrap()[..30], expected.concat());

    assert!(lsp.at("hover", [99, 0]).is_null());
    assert!(lsp.at("hover", [2, 999]).is_null());
    let unknown = lsp.request("workspace/symbol", json!({}));
    assert_eq!(unknown["error"]["code"], -32601);

    lsp.request("shutdown", Value::Null);
    lsp.notify("exit", Value::Null);
    assert!(lsp.peer.process.wait().unwrap().success());
}

#[test]
fn names_follow_the_scopes_of_upascal() {
    let text = "program p;\nvar x: integer;\nprocedure q(x: float);\nbegin write(X) end;\n\
                begin x := 1; q(x) end.";
    let (mut lsp, _) = Lsp::with("a.mp", text);
    assert_eq!(lsp.references([3, 12]), [[2, 12], [3, 12]]);
    assert_eq!(lsp.references([1, 4]), [[1, 4], [4, 6], [4, 16]]);
    assert!(lsp.hover([3, 12]).contains("x: float"));
    let offered = lsp.at("completion", [4, 6]).to_string();
    for label in ["\"q\"", "\"x\"", "\"repeat\""] {
        assert!(offered.contains(label), "{offered}");
    }
}

#[test]
fn every_other_language_has_hover_and_references() {
    for (name, text, hover) in [
        ("a.w", "a := 1;\nwrite(a)", "int a"),
        (
            "a.asm",
            "ADDI R1 R0 #1\na: BT a",
            "d = a + n\n\nFlags: sets N, Z, V and C\n\nEncoding: `0x40200001`",
        ),
        (
            "a.s",
            "li a0, 0x12345\na: j  a",
            "Encoding: `0x00012537 0x34550513`",
        ),
        ("a.ass", "halt\na:JMP A", "HALT"),
        ("a.uc", "HLT\nBR    L1\nL1:", "HLT"),
    ] {
        let (mut lsp, _) = Lsp::with(name, text);
        assert!(
            lsp.hover([0, 0]).contains(hover),
            "{name}: {}",
            lsp.hover([0, 0])
        );
        assert_eq!(lsp.references([1, 6]).len(), 2, "{name}");
    }
}

#[test]
fn a_name_is_one_word_in_every_dialect() {
    for (name, rest) in [
        (".L1.end", ":\nmain: ret"),
        ("$list$len", ":\nli a0 10\necall"),
        ("@f.size", ":\necall\n.equiv @exit, 10"),
        ("add", ":\nli a7 34\necall"),
    ] {
        let (mut lsp, diagnostics) = Lsp::with("a.s", &format!("j {name}\n{name}{rest}"));
        assert_eq!(diagnostics, json!([]), "{name}");
        assert_eq!(lsp.hover([0, 2]), "A label, defined at line 2");
        assert_eq!(start(&lsp.at("definition", [0, 4])), [1, 0]);
        assert_eq!(lsp.references([1, 1]), [[0, 2], [1, 0]]);

        let offers = lsp.at("completion", [0, 0]).to_string();
        for word in [name, ".section", ".asciiz", ".import", ".end_macro"] {
            assert!(offers.contains(&format!("\"{word}\"")), "{word}");
        }
    }
}

/// A path as it stands in a URI, after `file:///`.
fn in_uri(path: &std::path::Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/");
    path.trim_start_matches('/').to_owned()
}

#[test]
fn names_and_errors_lead_into_an_included_file() {
    let folder = Folder::with(&[("my part.s", "nop\n.eqv SIZE 4\naddi a0 a0\n")]);
    let text = "nop\n.include \"my part.s\"\nli a0 SIZE\n";
    let (mut lsp, diagnostics) = Lsp::with(&in_uri(&folder.path("main.s")), text);
    let is_in_part = |location: &Value| location["uri"].as_str().unwrap().ends_with("/my%20part.s");

    assert_eq!(start(&diagnostics[0])[0], 1);
    let place = &diagnostics[0]["relatedInformation"][0]["location"];
    assert!(is_in_part(place), "{place}");
    assert_eq!(start(place), [2, 10]);

    let definition = lsp.at("definition", [2, 7]);
    assert!(is_in_part(&definition), "{definition}");
    assert_eq!(start(&definition), [1, 5]);
    assert_eq!(lsp.references([2, 7]), [[2, 6], [1, 5]]);
}

#[test]
fn a_breakpoint_stops_in_a_linked_or_included_file() {
    for (main, is_linked) in [
        ("main: tail f.1\n", true),
        (".import part.s\nj f.1\n", false),
        ("j f.1\n.include \"part.s\"\n", false),
    ] {
        let part = ".globl f.1\nf.1: nop\nli a0, 3\nret\n";
        let folder = Folder::with(&[("main.s", main), ("part.s", part)]);
        let path = folder.path("part.s");
        let link = if is_linked { json!([path]) } else { json!([]) };
        let mut dap = Dap::start();
        dap.request("initialize", json!({}));
        dap.request(
            "launch",
            json!({"program": folder.path("main.s"), "link": link}),
        );
        let wanted = json!({"source": {"path": path}, "breakpoints": [{"line": 3}]});
        let set = dap.request("setBreakpoints", wanted);
        assert_eq!(set["breakpoints"][0]["verified"], true, "{main}");
        assert_eq!(dap.go("configurationDone"), "breakpoint 3");
        let trace = dap.request("stackTrace", json!({}));
        assert_eq!(trace["stackFrames"][0]["source"]["path"], json!(path));
    }
}

/// A debug adapter.
struct Dap {
    peer: Peer,
}

impl Dap {
    fn start() -> Self {
        Self {
            peer: Peer::start("dap"),
        }
    }

    fn launch(path: &std::path::Path, input: &str, breakpoints: Value) -> Self {
        let mut dap = Self::start();
        assert_eq!(
            dap.request("initialize", json!({}))["supportsStepBack"],
            true
        );
        dap.request("launch", json!({"program": path, "input": input}));
        dap.peer.wait_for("event", "initialized");
        dap.request(
            "setBreakpoints",
            json!({"source": {"path": path}, "breakpoints": breakpoints}),
        );
        dap
    }

    /// The body of the response, or its message if the request failed.
    fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.peer.send(
            &json!({"seq": 1, "type": "request", "command": command, "arguments": arguments}),
        );
        let mut response = self.peer.wait_for("command", command);
        if response["success"] == true {
            response["body"].take()
        } else {
            response["message"].take()
        }
    }

    /// Why the program next stops, and at which line.
    fn go(&mut self, command: &str) -> String {
        self.request(command, json!({}));
        let stopped = self.peer.wait_for("event", "stopped");
        let reason = stopped["body"]["reason"].as_str().unwrap();
        let trace = self.request("stackTrace", json!({}));
        format!("{reason} {}", trace["stackFrames"][0]["line"])
    }

    /// What the program printed in the messages that were passed over.
    fn printed(&self) -> String {
        let messages = self.peer.passed.iter();
        messages
            .filter_map(|message| message["body"]["output"].as_str())
            .collect()
    }
}

#[test]
fn the_adapter_steps_both_ways_and_prints_once() {
    let folder = Folder::with(&[(
        "a.src",
        "int n;\nread(n);\nwhile (n) {\nwrite(n);\nn = n - 1;\n}",
    )]);
    let mut dap = Dap::launch(
        &folder.path("a.src"),
        "3",
        json!([{"line": 4, "condition": "n == 2"}]),
    );
    assert_eq!(dap.go("configurationDone"), "breakpoint 4");
    assert_eq!(dap.go("next"), "step 5");
    assert_eq!(dap.go("stepBack"), "breakpoint 4");
    assert!(dap.go("reverseContinue").starts_with("entry"));
    assert_eq!(dap.go("continue"), "breakpoint 4");

    let scope = dap.request("scopes", json!({"frameId": 0}))["scopes"][0].take();
    let variable = dap.request("variables", scope)["variables"][0].take();
    assert_eq!([&variable["name"], &variable["value"]], ["n", "2"]);
    assert_eq!(
        dap.request("evaluate", json!({"expression": "n * 21"}))["result"],
        "42"
    );

    dap.request("continue", json!({}));
    dap.peer.wait_for("event", "terminated");
    assert_eq!(dap.printed(), "3\n2\n1\n");
}

#[test]
fn the_adapter_takes_a_version_of_acse() {
    let folder = Folder::with(&[("a.asm", "ADDI R1 R0 #010 WRITE R1 0 HALT")]);
    let mut dap = Dap::start();
    dap.request("initialize", json!({}));
    dap.request(
        "launch",
        json!({"program": folder.path("a.asm"), "std": "1.1"}),
    );
    dap.request("configurationDone", json!({}));
    assert_eq!(
        dap.peer.wait_for("event", "output")["body"]["output"],
        "10\n"
    );
}

#[test]
fn the_adapter_stops_at_a_fault_or_when_asked_and_explains_a_failed_launch() {
    let folder = Folder::with(&[
        ("a.src", "int n;\nread(n);\nwhile (1 / n) { }"),
        ("wrong.src", "write("),
    ]);
    let path = folder.path("a.src");
    assert_eq!(
        Dap::launch(&path, "0", json!([])).go("configurationDone"),
        "exception 3"
    );
    let mut dap = Dap::launch(&path, "1", json!([]));
    dap.request("configurationDone", json!({}));
    assert!(dap.go("pause").starts_with("pause"));

    let answer = dap.request("launch", json!({"program": folder.path("wrong.src")}));
    assert_eq!(answer, "the program has errors");
}

#[test]
fn the_adapter_shows_the_source_of_assembly_and_any_frame() {
    let assembly = "_start: li s1, 7 # a.c:1\ncall f\nli a7, 10\necall\nf: li s1, 8 # a.c:2\nret\n";
    let folder = Folder::with(&[("a.s", assembly), ("a.c", "f();\nvoid f() {}\n")]);
    let mut dap = Dap::launch(&folder.path("a.s"), "", json!([{"line": 6}]));
    let source = json!({"path": folder.path("a.c")});
    dap.request(
        "setBreakpoints",
        json!({"source": source, "breakpoints": [{"line": 2}]}),
    );
    assert_eq!(dap.go("configurationDone"), "breakpoint 2");
    assert_eq!(dap.go("continue"), "breakpoint 6");
    for (frame, value) in [(0, "8"), (1, "7")] {
        let answer = dap.request("evaluate", json!({"expression": "s1", "frameId": frame}));
        assert_eq!(answer["result"], value);
    }
}
