//! `lancet lsp`.

use serde_json::{Value, json};

use super::Peer;
use crate::common::folder::Folder;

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
fn a_quick_fix_carries_its_edits() {
    let (mut lsp, diagnostics) = Lsp::with("a.src", "int i;\n/* 😀 */ i++;\nwrite(i);\n");
    let mut ask = |range: &Value| {
        let params = json!({"textDocument": {"uri": "file:///a.src"}, "range": range});
        lsp.request("textDocument/codeAction", params)["result"].take()
    };
    let actions = ask(&diagnostics[0]["range"]);
    assert_eq!(actions[0]["title"], "write `i = i + 1`");
    let edit = &actions[0]["edit"]["changes"]["file:///a.src"][0];
    assert_eq!(start(edit), [1, 10]);
    assert_eq!(edit["newText"], " = i + 1");

    let first = json!({"line": 0, "character": 0});
    assert_eq!(ask(&json!({"start": first, "end": first})), json!([]));
}

#[test]
fn the_server_keeps_to_the_order_of_shutdown_and_exit() {
    let (mut lsp, _) = Lsp::with("a.src", "");
    lsp.notify("exit", Value::Null);
    assert_eq!(lsp.peer.process.wait().unwrap().code(), Some(1));

    let (mut lsp, _) = Lsp::with("a.src", "");
    lsp.request("shutdown", Value::Null);
    let late = lsp.request("textDocument/hover", json!({}));
    assert_eq!(late["error"]["code"], -32600);
    lsp.notify("exit", Value::Null);
    assert_eq!(lsp.peer.process.wait().unwrap().code(), Some(0));

    let mut peer = Peer::start("lsp");
    peer.send(&json!({"jsonrpc": "2.0", "id": 1, "method": "shutdown"}));
    assert_eq!(peer.receive()["error"]["code"], -32002);
}

#[test]
fn the_server_outlives_half_a_surrogate_pair_and_broken_json() {
    let (mut lsp, _) = Lsp::with("a.src", "");
    lsp.peer.send_text("{");
    assert_eq!(lsp.peer.receive()["error"]["code"], -32700);

    let document = json!({"uri": "file:///b.src", "text": "/* HALF */ write(b);"});
    let params = json!({"textDocument": document});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": params});
    lsp.peer
        .send_text(&message.to_string().replace("HALF", r"\ud83d"));
    assert_eq!(start(&lsp.diagnostics()[0]), [0, 14]);
}
