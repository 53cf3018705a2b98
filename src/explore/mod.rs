//! The explorer: a page that shows the compiler at work, and the server behind it.
//!
//! `http` guards the door. `views` makes what the page shows of a build, and `runs` what it shows of a run. The page itself
//! is in `page/`, and its `types.js` describes the JSON that passes between the two.

mod graph;
mod http;
mod rows;
mod runs;
mod views;

use std::io;
use std::net::TcpListener;

use clap::ValueEnum;
use serde::Deserialize;
use serde_json::{Value, json};

use self::http::{Request, Response};
use self::runs::{Order, Runs};
use crate::codegen::Target;
use crate::lang::lance::Dialect;
use crate::pipeline::{self, Build, BuildOptions};

/// The file that the explorer follows. It and its source are all that the server can read.
pub struct Followed {
    pub name: String,
    pub read: Box<dyn Fn() -> Result<String, String>>,
    /// Gives assembly the source that it was compiled from, if that is known.
    pub link_to_origin: Box<dyn Fn(&mut Build)>,
}

macro_rules! embed {
    ($folder:literal; $($name:literal),*) => { &[$(($name, include_str!(concat!($folder, $name)))),*] };
}

const PAGE: &[(&str, &str)] = embed!("page/"; "index.html", "style.css", "icon.svg", "main.js", "documents.js", "dom.js",
    "editor.js", "graph.js", "pane.js", "run.js", "server.js");
const EXAMPLES: &[(&str, &str)] = embed!("../../examples/"; "factorial.src", "factorial.in", "primes.src", "primes.in",
    "sort.src", "sort.in", "triangle.w", "triangle.in", "hanoi.mp", "hanoi.in", "fibonacci.asm", "fibonacci.in", "reverse.s",
    "reverse.in", "average.ass", "average.in", "power.uc", "power.in");

/// Answers requests until the process ends.
pub fn serve(listener: &TcpListener, file: Option<&Followed>, dialect: Dialect) -> io::Result<()> {
    let mut runs = Runs::default();
    http::serve(listener, |request| {
        answer(request, file, dialect, &mut runs)
            .unwrap_or_else(|problem| Response::refusal(400, &problem))
    })
}

fn answer(
    request: &Request,
    file: Option<&Followed>,
    dialect: Dialect,
    runs: &mut Runs,
) -> Result<Response, String> {
    Ok(match (&*request.method, &*request.path) {
        ("GET", "/api/examples") => {
            let example = |pair: &[(&str, &str)]| json!({"name": pair[0].0, "text": pair[0].1, "input": pair[1].1});
            Response::json(&EXAMPLES.chunks(2).map(example).collect())
        }
        ("GET", "/api/file") => Response::json(&match file {
            Some(file) => json!({"name": file.name, "text": (file.read)()?, "input": ""}),
            None => Value::Null,
        }),
        ("POST", "/api/build") => Response::json(&views::of(&Draft {
            dialect,
            ..request.json()?
        })?),
        ("POST", "/api/run") => {
            let mut order: Order = request.json()?;
            order.draft.dialect = dialect;
            Response::json(&runs.answer(&order, file)?)
        }
        ("GET", path) => {
            let wanted = if path == "/" {
                "index.html"
            } else {
                path.trim_start_matches('/')
            };
            let found = PAGE.iter().find(|(name, _)| *name == wanted);
            found.map_or_else(
                || Response::refusal(404, "there is no such page"),
                |(name, text)| Response::file(name, text),
            )
        }
        _ => Response::refusal(405, "that is not something that the explorer does"),
    })
}

/// A program as the page has it.
#[derive(Clone, PartialEq, Deserialize)]
struct Draft {
    name: String,
    text: String,
    /// Empty for the language's own machine.
    target: String,
    level: u8,
    /// Whether variables stay in their registers, where a run can show them.
    keep: bool,
    /// This comes from the command line, not from the page.
    #[serde(skip)]
    dialect: Dialect,
}

impl Draft {
    const MOST_BYTES: usize = 256 << 10;

    fn build(&self, options: BuildOptions) -> Result<Build, String> {
        if self.text.len() > Self::MOST_BYTES {
            return Err(format!(
                "the explorer shows programs of up to {} KiB",
                Self::MOST_BYTES >> 10
            ));
        }
        let target = (!self.target.is_empty())
            .then(|| Target::from_str(&self.target, true))
            .transpose()?;
        Ok(pipeline::build(
            &self.name,
            &self.text,
            &BuildOptions {
                target,
                dialect: self.dialect,
                level: self.level,
                keeps_variables: self.keep,
                ..options
            },
        ))
    }
}
