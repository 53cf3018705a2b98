//! Serves the page and its requests, for `lancet explore`.

use std::io;
use std::net::TcpListener;

use super::http::{self, Request, Response};
use super::{Embedded, Explorer, Setting, embed};

const PAGE: &[Embedded] = embed!("page/";
    "index.html", "style.css", "editor.css", "views.css", "run.css", "icon.svg",
    "main.js", "documents.js", "dom.js", "editor.js", "engine.js", "files.js", "frame.js",
    "library.js", "link.js", "pane.js", "picture.js", "rows.js", "run.js", "typing.js", "views.js",
);

/// Answers requests until the process ends.
pub fn serve(listener: &TcpListener, setting: Setting) -> io::Result<()> {
    let mut explorer = Explorer {
        setting,
        ..Explorer::default()
    };
    http::serve(listener, |request| respond(request, &mut explorer))
}

fn respond(request: &Request, explorer: &mut Explorer) -> Response {
    let route = request.path.strip_prefix("/api/");
    match (request.method.as_str(), route) {
        ("GET" | "HEAD", Some(route @ ("examples" | "choices" | "file")))
        | ("POST", Some(route @ ("build" | "run"))) => {
            match explorer.answer(route, &request.body) {
                Ok(json) => Response::json(json),
                Err(problem) => Response::refusal(400, &problem),
            }
        }
        ("GET" | "HEAD", _) => file_of_page(&request.path),
        _ => Response::refusal(405, "that is not something that the explorer does"),
    }
}

fn file_of_page(path: &str) -> Response {
    let name = match path {
        "/" => "index.html",
        _ => path.trim_start_matches('/'),
    };
    match PAGE.iter().find(|file| file.name == name) {
        Some(file) => Response::file(file.name, file.text),
        None => Response::refusal(404, "there is no such page"),
    }
}
