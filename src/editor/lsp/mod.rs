//! The language server. A document is built again at each change, and `document` answers the
//! questions about it.

mod document;
mod positions;

use std::collections::HashMap;
use std::error::Error;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::document::{Document, TOKEN_TYPES};
use crate::pipeline::ReadIncluded;

/// The open documents, by URI.
type Documents = HashMap<String, Document>;

/// Serves until the editor says to exit, or goes away.
pub fn serve(read_included: ReadIncluded) -> Result<(), Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(capabilities())?;

    let mut documents = Documents::new();
    for message in &connection.receiver {
        match message {
            Message::Request(request) => {
                if connection.handle_shutdown(&request)? {
                    break;
                }
                connection.sender.send(answer(request, &documents).into())?;
            }
            Message::Notification(notification) => {
                if let Some(diagnostics) = take_note(&notification, &mut documents, read_included) {
                    let method = "textDocument/publishDiagnostics".to_owned();
                    let publication = Notification::new(method, diagnostics);
                    connection.sender.send(publication.into())?;
                }
            }
            Message::Response(_) => {}
        }
    }

    // The thread that writes goes on for as long as there is a connection.
    drop(connection);
    Ok(threads.join()?)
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
