//! The explorer: a page that shows the compiler at work, and the server behind it.
//!
//! `http` guards the door. `views` makes what the page shows of a build, and `runs` what it shows
//! of a run. The page itself is in `page/`, and its `types.js` describes the JSON that passes
//! between the two.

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
use crate::machine::rv32::Rv32Dialect;
use crate::pipeline::{self, Build, BuildOptions, Includes, Reach, ReadIncluded};

/// The file that the explorer follows. The server can read nothing but it, its source, and what it
/// includes from its own folder.
pub struct Followed {
    pub name: String,
    pub read: Box<dyn Fn() -> Result<String, String>>,
    /// Gives assembly the source that it was compiled from, if that is known.
    pub link_to_origin: Box<dyn Fn(&mut Build)>,
    pub read_included: ReadIncluded,
}

/// What the command line has chosen, which the page cannot change.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choices {
    pub dialect: Dialect,
    pub rv32_dialect: Option<Rv32Dialect>,
    pub starts_at_main: bool,
}

/// A file that is built into the executable.
struct Embedded {
    name: &'static str,
    text: &'static str,
}

/// A list of `Embedded`, from a folder and the names of files in it.
macro_rules! embed {
    ($folder:literal; $($name:literal,)*) => {
        &[$(Embedded { name: $name, text: include_str!(concat!($folder, $name)) }),*]
    };
}

const PAGE: &[Embedded] = embed!("page/";
    "index.html", "style.css", "icon.svg",
    "main.js", "documents.js", "dom.js", "editor.js", "graph.js", "pane.js", "run.js", "server.js",
);

/// Each program is followed by its input.
const EXAMPLES: &[Embedded] = embed!("../../examples/";
    "factorial.src", "factorial.in",
    "primes.src", "primes.in",
    "sort.src", "sort.in",
    "triangle.w", "triangle.in",
    "hanoi.mp", "hanoi.in",
    "fibonacci.asm", "fibonacci.in",
    "reverse.s", "reverse.in",
    "average.ass", "average.in",
    "power.uc", "power.in",
);

/// Answers requests until the process ends.
pub fn serve(listener: &TcpListener, file: Option<&Followed>, choices: Choices) -> io::Result<()> {
    let mut runs = Runs::default();
    http::serve(listener, |request| {
        answer(request, file, choices, &mut runs)
            .unwrap_or_else(|problem| Response::refusal(400, &problem))
    })
}

fn answer(
    request: &Request,
    file: Option<&Followed>,
    choices: Choices,
    runs: &mut Runs,
) -> Result<Response, String> {
    let value = match (request.method.as_str(), request.path.as_str()) {
        ("GET", "/api/examples") => examples(),
        ("GET", "/api/file") => match file {
            Some(file) => json!({"name": file.name, "text": (file.read)()?, "input": ""}),
            None => Value::Null,
        },
        ("POST", "/api/build") => {
            let mut draft: Draft = request.json()?;
            draft.choices = choices;
            views::of(&draft, file)?
        }
        ("POST", "/api/run") => {
            let mut order: Order = request.json()?;
            order.draft.choices = choices;
            runs.answer(&order, file)?
        }
        ("GET", path) => return Ok(file_of_page(path)),
        _ => {
            let reason = "that is not something that the explorer does";
            return Ok(Response::refusal(405, reason));
        }
    };
    Ok(Response::json(&value))
}

fn examples() -> Value {
    let mut examples = Vec::new();
    for pair in EXAMPLES.chunks(2) {
        let program = &pair[0];
        let input = &pair[1];
        examples.push(json!({"name": program.name, "text": program.text, "input": input.text}));
    }
    Value::Array(examples)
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
    #[serde(skip)]
    choices: Choices,
}

impl Draft {
    const MOST_BYTES: usize = 256 << 10;

    fn build(&self, options: BuildOptions, file: Option<&Followed>) -> Result<Build, String> {
        if self.text.len() > Self::MOST_BYTES {
            return Err(format!(
                "the explorer shows programs of up to {} KiB",
                Self::MOST_BYTES >> 10
            ));
        }
        let target = match self.target.as_str() {
            "" => None,
            name => Some(Target::from_str(name, true)?),
        };
        let mut options = BuildOptions {
            target,
            dialect: self.choices.dialect,
            level: self.level,
            keeps_variables: self.keep,
            ..options
        };
        // The page chooses the name, and so could choose the folder of any other program.
        if let Some(file) = file
            && file.name == self.name
        {
            options.includes = Some(Includes {
                read: file.read_included,
                reach: Reach::OwnFolder,
            });
        }
        // The examples are in dialects of their own.
        if !EXAMPLES.iter().any(|example| example.text == self.text) {
            options.rv32_dialect = self.choices.rv32_dialect;
            options.starts_at_main = self.choices.starts_at_main;
        }
        Ok(pipeline::build(&self.name, &self.text, &options))
    }
}
