//! `lancet explore`.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};

use super::arguments::ExploreArguments;
use crate::explore::{Choices, Followed, NamedText, Setting, server};
use crate::host::{Exit, Trouble, files, origin, terminal};
use crate::{Kind, Source};

/// A browser keeps what was typed for each port, so the same one is used whenever it is free.
const USUAL_PORT: u16 = 7468;

pub fn explore(arguments: &ExploreArguments) -> Result<Exit, Trouble> {
    let file = match &arguments.file {
        Some(path) => Some(follow(path, arguments)?),
        None => None,
    };
    let listen = |port: u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let cannot_serve = |error| files::trouble("cannot serve the explorer", &error);
    let listener = arguments
        .port
        .map_or_else(|| listen(USUAL_PORT).or_else(|_| listen(0)), listen)
        .map_err(cannot_serve)?;
    let address = format!("http://{}/", listener.local_addr().map_err(cannot_serve)?);
    files::print(format!("{address}\n").as_bytes())?;
    terminal::say("The explorer is at that address until you press Ctrl-C.");
    if !arguments.no_open && open::that_detached(&address).is_err() {
        terminal::say("No browser could be started, so please open it yourself.");
    }
    let choices = Choices {
        dialect: arguments.dialect.unwrap_or_default(),
        rv32_dialect: arguments.rv32_dialect,
        starts_at_main: arguments.start_at_main,
        target: arguments.target,
        level: arguments.level,
    };
    server::serve(&listener, Setting { file, choices })
        .map_err(cannot_serve)
        .and(Ok(Exit::Success))
}

fn follow(path: &Path, arguments: &ExploreArguments) -> Result<Followed, Trouble> {
    let path = path
        .canonicalize()
        .and(std::path::absolute(path))
        .map_err(|error| files::trouble(&format!("cannot read {}", path.display()), &error))?;
    let name = path.display().to_string();
    let read = move || {
        if path.exists() && !path.is_file() {
            return Err(format!(
                "{} is not a file that can be followed",
                path.display()
            ));
        }
        let bytes = files::read(&path).map_err(|trouble| trouble.to_string())?;
        if Kind::of_object(&bytes).is_some() {
            return Err(format!(
                "{} is an object file; `lancet disasm` turns it into text",
                path.display()
            ));
        }
        Source::new("", bytes)
            .map(|source| source.text().to_owned())
            .map_err(|error| error.message().to_owned())
    };
    read().map_err(Trouble::Message)?;

    let assembly = PathBuf::from(&name);
    let named_source = arguments.source.clone();
    if let Some(path) = &named_source {
        origin::read(path)?;
    }
    let read_origin = move || origin_of(&assembly, named_source.as_deref());
    let input = match &arguments.input {
        Some(path) => origin::read(path)?.text().to_owned(),
        None => input_beside(&name, read_origin()).unwrap_or_default(),
    };
    Ok(Followed {
        name,
        read: Box::new(read),
        read_origin: Box::new(read_origin),
        input,
        read_included: files::read_included,
    })
}

/// It goes by the assembly on disk, since the page's text must not choose the files that are read.
fn origin_of(assembly: &Path, named: Option<&Path>) -> Option<NamedText> {
    let source = match named {
        Some(path) => origin::read(path).ok()?,
        None => origin::beside(assembly, &origin::read_if_there(assembly)?)?,
    };
    Some(NamedText {
        name: source.name().to_owned(),
        text: source.text().to_owned(),
    })
}

/// The `.in` file of a program, or else that of its source.
fn input_beside(name: &str, origin: Option<NamedText>) -> Option<String> {
    let input_of = |name: &str| origin::read_if_there(&Path::new(name).with_extension("in"));
    let bytes = input_of(name).or_else(|| input_of(&origin?.name))?;
    Some(Source::new("", bytes).ok()?.text().to_owned())
}
