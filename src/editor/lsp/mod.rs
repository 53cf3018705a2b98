//! The language server. A document is built again at each change, and `document` answers the
//! questions about it.

mod document;
mod positions;

use std::collections::HashMap;
use std::io;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::document::{Document, TOKEN_TYPES};
use super::framing;
use crate::host::Exit;
use crate::pipeline::ReadIncluded;

/// The open documents, by URI.
type Documents = HashMap<String, Document>;

/// The protocol allows other messages only between `initialize` and `shutdown`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// Serves until the editor says to exit, or goes away.
pub fn serve(read_included: ReadIncluded) -> io::Result<Exit> {
    let mut phase = Phase::Starting;
    let mut documents = Documents::new();
    while let Some(text) = framing::read(&mut io::stdin().lock())? {
        match serde_json::from_str(&text) {
            Ok(Message::Request(request)) => send(respond(request, &mut phase, &documents))?,
            Ok(Message::Notification(notification)) if notification.method == "exit" => break,
            Ok(Message::Notification(notification)) if phase == Phase::Serving => {
                if let Some(diagnostics) = take_note(&notification, &mut documents, read_included) {
                    let method = "textDocument/publishDiagnostics".to_owned();
                    send(Notification::new(method, diagnostics))?;
                }
            }
            Ok(_) => {}
            Err(problem) => {
                let code = ErrorCode::ParseError as i32;
                let error = json!({"code": code, "message": problem.to_string()});
                framing::write(&json!({"jsonrpc": "2.0", "id": null, "error": error}))?;
            }
        }
    }
    match phase {
        Phase::ShutDown => Ok(Exit::Success),
        _ => Ok(Exit::Rejected),
    }
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn respond(request: Request, phase: &mut Phase, documents: &Documents) -> Response {
    let (code, problem) = match (*phase, request.method.as_str()) {
        (Phase::Starting, "initialize") => {
            *phase = Phase::Serving;
            let server = json!({"name": "lancet", "version": env!("CARGO_PKG_VERSION")});
            let result = json!({"capabilities": capabilities(), "serverInfo": server});
            return Response::new_ok(request.id, result);
        }
        (Phase::Starting, _) => (ErrorCode::ServerNotInitialized, "`initialize` comes first"),
        (Phase::Serving, "initialize") => (ErrorCode::InvalidRequest, "that was done already"),
        (Phase::Serving, "shutdown") => {
            *phase = Phase::ShutDown;
            return Response::new_ok(request.id, Value::Null);
        }
        (Phase::Serving, _) => return answer(request, documents),
        (Phase::ShutDown, _) => (ErrorCode::InvalidRequest, "the server has shut down"),
    };
    Response::new_err(request.id, code as i32, problem.to_owned())
}

fn capabilities() -> Value {
    let token_types = TOKEN_TYPES.map(|(_, name)| name);
    json!({
        // A `change` of 1 asks for the whole text each time.
        "textDocumentSync": {"openClose": true, "change": 1},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "completionProvider": {},
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "semanticTokensProvider": {
            "legend": {"tokenTypes": token_types, "tokenModifiers": []},
            "full": true,
        },
    })
}

/// Gives the diagnostics of a document that has changed.
fn take_note(
    notification: &Notification,
    documents: &mut Documents,
    read_included: ReadIncluded,
) -> Option<Value> {
    let params = &notification.params;
    let uri = params["textDocument"]["uri"].as_str()?;
    let text = match notification.method.as_str() {
        "textDocument/didOpen" => &params["textDocument"]["text"],
        "textDocument/didChange" => &params["contentChanges"].as_array()?.last()?["text"],
        "textDocument/didClose" => {
            documents.remove(uri)?;
            return Some(json!({"uri": uri, "diagnostics": []}));
        }
        _ => return None,
    };

    let document = Document::new(uri, text.as_str()?, read_included);
    let diagnostics = document.diagnostics();
    documents.insert(uri.to_owned(), document);
    let version = &params["textDocument"]["version"];
    Some(json!({"uri": uri, "version": version, "diagnostics": diagnostics}))
}

fn answer(request: Request, documents: &Documents) -> Response {
    let Request { id, method, params } = request;
    let question: fn(&Document, &Value) -> Option<Value> = match method.as_str() {
        "textDocument/hover" => Document::hover,
        "textDocument/definition" => Document::definition,
        "textDocument/references" => Document::references,
        "textDocument/completion" => Document::completions,
        "textDocument/codeAction" => Document::quick_fixes,
        "textDocument/semanticTokens/full" => |document, _| Some(document.semantic_tokens()),
        _ => {
            let message = format!("Lancet does not answer {method}");
            return Response::new_err(id, ErrorCode::MethodNotFound as i32, message);
        }
    };
    if let Some(uri) = params["textDocument"]["uri"].as_str()
        && let Some(document) = documents.get(uri)
    {
        Response::new_ok(id, question(document, &params))
    } else {
        Response::new_ok(id, Value::Null)
    }
}
