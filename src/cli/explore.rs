//! `lancet explore`.

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use super::arguments::ExploreArguments;
use crate::explore::{self, Choices, Followed};
use crate::host::{Exit, Trouble, files, origin, terminal};
use crate::{Build, Kind, Source};

/// A browser keeps what was typed for each port, so the same one is used whenever it is free.
const USUAL_PORT: u16 = 7468;

pub fn explore(arguments: &ExploreArguments) -> Result<Exit, Trouble> {
    let mut file = arguments.file.as_deref().map(follow).transpose()?;
    if let (Some(file), Some(path)) = (&mut file, arguments.source.clone()) {
        origin::read(&path)?;
        file.link_to_origin = Box::new(move |build| {
            if let Ok(source) = origin::read(&path) {
                build.set_origin(source);
            }
        });
    }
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
    };
    explore::serve(&listener, file.as_ref(), choices)
        .map_err(cannot_serve)
        .and(Ok(Exit::Success))
}

fn follow(path: &Path) -> Result<Followed, Trouble> {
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
    // The page sends the text, which must not get to choose the files that are read.
    let on_disk = name.clone();
    let link_to_origin = move |build: &mut Build| {
        let bytes = origin::read_if_there(Path::new(&on_disk)).unwrap_or_default();
        if let Some(source) = origin::beside(Path::new(&on_disk), &bytes) {
            build.set_origin(source);
        }
    };
    Ok(Followed {
        name,
        read: Box::new(read),
        link_to_origin: Box::new(link_to_origin),
        read_included: files::read_included,
    })
}
