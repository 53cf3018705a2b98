//! The language server. A document is built again at each change, and `document` answers the questions about it.

mod document;
mod positions;

use std::collections::HashMap;
use std::error::Error;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::document::{Document, TOKEN_TYPES};

/// Serves until the editor says to exit, or goes away.
pub fn serve() -> Result<(), Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(json!({
        "textDocumentSync": {"openClose": true, "change": 1},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "completionProvider": {},
        "semanticTokensProvider": {"legend": {"tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": []}, "full": true},
    }))?;
    let mut documents = HashMap::new();
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => break,
            Message::Request(request) => {
                connection.sender.send(answer(request, &documents).into())?
            }
            Message::Notification(notification) => {
                if let Some(diagnostics) = take_note(&notification, &mut documents) {
                    connection.sender.send(
                        Notification::new(
                            "textDocument/publishDiagnostics".to_owned(),
                            diagnostics,
                        )
                        .into(),
                    )?;
                }
            }
            Message::Response(_) => {}
        }
    }
    drop(connection);
    Ok(threads.join()?)
}

/// Gives the diagnostics of a document that has changed.
fn take_note(
    Notification { method, params }: &Notification,
    documents: &mut HashMap<String, Document>,
) -> Option<Value> {
    let uri = params["textDocument"]["uri"].as_str()?;
    let text = match &**method {
        "textDocument/didOpen" => &params["textDocument"]["text"],
        "textDocument/didChange" => &params["contentChanges"].as_array()?.last()?["text"],
        "textDocument/didClose" => {
            return documents
                .remove(uri)
                .map(|_| json!({"uri": uri, "diagnostics": []}));
        }
        _ => return None,
    };
    let document = documents
        .entry(uri.to_owned())
        .insert_entry(Document::new(uri, text.as_str()?));
    Some(
        json!({"uri": uri, "version": params["textDocument"]["version"], "diagnostics": document.get().diagnostics()}),
    )
}

fn answer(
    Request { id, method, params }: Request,
    documents: &HashMap<String, Document>,
) -> Response {
    let question: fn(&Document, &Value) -> Option<Value> = match &*method {
        "textDocument/hover" => Document::hover,
        "textDocument/definition" => Document::definition,
        "textDocument/references" => Document::references,
        "textDocument/completion" => Document::completions,
        "textDocument/semanticTokens/full" => |document, _| Some(document.semantic_tokens()),
        _ => {
            return Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("Lancet does not answer {method}"),
            );
        }
    };
    let document = params["textDocument"]["uri"]
        .as_str()
        .and_then(|uri| documents.get(uri));
    Response::new_ok(
        id,
        document.and_then(|document| question(document, &params)),
    )
}
