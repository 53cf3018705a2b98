//! `lancet dap`.

use serde_json::{Value, json};

use super::Peer;
use crate::common::folder::Folder;
use crate::common::project_path;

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

    fn launch_with(configuration: Value) -> Self {
        let mut dap = Self::start();
        dap.request("initialize", json!({}));
        dap.request("launch", configuration);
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

#[test]
fn the_adapter_takes_a_number_as_input_and_gives_a_step_no_body() {
    let path = project_path("examples/factorial.src");
    let mut dap = Dap::launch_with(json!({"program": path, "input": 5, "stopOnEntry": true}));
    assert!(dap.go("configurationDone").starts_with("entry"));
    assert!(dap.request("next", json!({})).is_null());
    dap.request("continue", json!({}));
    dap.peer.wait_for("event", "terminated");
    assert_eq!(dap.printed(), "120\n");
}

#[test]
fn an_endless_step_can_be_paused_by_an_editor_that_first_asks_for_threads() {
    let folder = Folder::with(&[("a.src", "int a;\nwhile (1) { a = a + 1; }\n")]);
    let mut dap = Dap::launch_with(json!({"program": folder.path("a.src"), "stopOnEntry": true}));
    dap.go("configurationDone");
    dap.request("stepOut", json!({}));
    assert_eq!(dap.request("threads", json!({}))["threads"][0]["id"], 1);
    // This waits for the response first, and would miss an event that came before it.
    assert!(dap.go("pause").starts_with("pause"));
}

#[test]
fn the_adapter_gives_any_part_of_a_deep_stack() {
    let text = "program p;\nprocedure down(n: integer);\nbegin\nif n > 0 then down(n - 1) else\n\
                writeln(n)\nend;\nbegin down(30) end.";
    let folder = Folder::with(&[("a.mp", text)]);
    let mut dap = Dap::launch(&folder.path("a.mp"), "", json!([{"line": 5}]));
    dap.go("configurationDone");
    let answer = dap.request("evaluate", json!({"expression": "n", "frameId": 2}));
    assert_eq!(answer["result"], "2");

    let trace = dap.request("stackTrace", json!({"startFrame": 20, "levels": 5}));
    assert_eq!(trace["stackFrames"].as_array().unwrap().len(), 5);
    assert_eq!(trace["stackFrames"][0]["id"], 20);
    assert_eq!(trace["totalFrames"], 32);
}

#[test]
fn without_debugging_nothing_stops_the_program() {
    let folder = Folder::with(&[("a.src", "int a;\nwrite(1);\nwrite(1 / a);\n")]);
    let path = folder.path("a.src");
    let mut dap = Dap::launch_with(json!({"program": path, "noDebug": true, "stopOnEntry": true}));
    let wanted = json!({"source": {"path": path}, "breakpoints": [{"line": 2}]});
    dap.request("setBreakpoints", wanted);
    dap.request("configurationDone", json!({}));
    assert_eq!(dap.peer.wait_for("event", "exited")["body"]["exitCode"], 3);
    assert!(dap.printed().contains("division by zero"));
}

#[test]
fn a_relative_program_has_an_absolute_source() {
    let mut dap = Dap::launch_with(json!({"program": "examples/sort.src", "stopOnEntry": true}));
    dap.go("configurationDone");
    let trace = dap.request("stackTrace", json!({}));
    let path = trace["stackFrames"][0]["source"]["path"].as_str().unwrap();
    assert!(std::path::Path::new(path).is_absolute(), "{path}");
}

#[test]
fn a_character_printed_byte_by_byte_stays_whole() {
    let text = "_start: li a7, 11\nli a0, 0xc3\necall\nli a0, 0xa8\necall\nli a7, 10\necall\n";
    let folder = Folder::with(&[("a.s", text)]);
    let mut dap = Dap::launch_with(json!({"program": folder.path("a.s"), "stopOnEntry": true}));
    dap.go("configurationDone");
    for _ in 0..6 {
        dap.go("next");
    }
    assert_eq!(dap.printed(), "è");
}
