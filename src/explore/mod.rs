//! The explorer: a page that shows the compiler at work, and the answers to its requests.
//!
//! [`Explorer`] answers a request with JSON, and knows nothing of how it came. `server` brings it
//! requests over HTTP, and the package in `web/` brings them from a web worker.
//!
//! `views` makes what the page shows of a build, and `runs` what it shows of a run. The page itself
//! is in `page/`, and its `types.js` describes the JSON that passes between the two.

mod draft;
#[cfg(not(target_family = "wasm"))]
mod http;
mod memory;
mod passes;
mod runs;
#[cfg(not(target_family = "wasm"))]
pub mod server;
mod views;

use clap::ValueEnum;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub use self::draft::NamedText;
use self::runs::Runs;
use crate::codegen::Target;
use crate::lang::lance::Dialect;
use crate::machine::rv32::Rv32Dialect;
use crate::pipeline::ReadIncluded;

/// The file that the explorer follows. It can read nothing but that, its source, its input, and
/// what it includes from its own folder.
pub struct Followed {
    pub name: String,
    pub read: Box<dyn Fn() -> Result<String, String>>,
    /// For assembly, gives the source that it was compiled from, if that is known.
    pub read_origin: Box<dyn Fn() -> Option<NamedText>>,
    pub input: String,
    pub read_included: ReadIncluded,
}

/// What the command line has chosen. The page can change only the target and the level.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    pub dialect: Dialect,
    pub rv32_dialect: Option<Rv32Dialect>,
    pub starts_at_main: bool,
    pub target: Option<Target>,
    pub level: Option<u8>,
}

/// What every build depends on, besides its request.
#[derive(Default)]
pub struct Setting {
    pub file: Option<Followed>,
    pub choices: Choices,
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
use embed;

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

/// Answers the page's requests.
#[derive(Default)]
pub struct Explorer {
    setting: Setting,
    runs: Runs,
}

impl Explorer {
    /// Gives JSON, or else a message for the user.
    pub fn answer(&mut self, route: &str, body: &[u8]) -> Result<String, String> {
        let value = match route {
            "examples" => examples(),
            "choices" => self.choices(),
            "file" => self.file()?,
            "build" => views::of(&from_json(body)?, &self.setting)?,
            "run" => self.runs.answer(&from_json(body)?, &self.setting)?,
            _ => return Err("that is not something that the explorer does".to_owned()),
        };
        Ok(value.to_string())
    }

    fn choices(&self) -> Value {
        let choices = self.setting.choices;
        json!({"target": choices.target.map(name_of), "level": choices.level})
    }

    fn file(&self) -> Result<Value, String> {
        let Some(file) = &self.setting.file else {
            return Ok(Value::Null);
        };
        Ok(json!({
            "name": file.name,
            "text": (file.read)()?,
            "input": file.input,
            "origin": (file.read_origin)(),
        }))
    }
}

fn from_json<T: DeserializeOwned>(body: &[u8]) -> Result<T, String> {
    serde_json::from_slice(body).map_err(|error| format!("the request is wrong: {error}"))
}

/// The word that the page and the command line have for a value.
fn name_of(value: impl ValueEnum) -> String {
    let possible = value.to_possible_value();
    possible.map_or_else(String::new, |own| own.get_name().to_owned())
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
