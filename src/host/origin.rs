//! Finds the source that some assembly was compiled from.

use std::path::Path;

use super::{Trouble, files, terminal};
use crate::pipeline::debug_info::origin::find_origin;
use crate::{Build, Kind, Source};

/// `named` is what `--source` says. Without it, a source that cannot be found is no error.
pub fn attach(build: &mut Build, named: Option<&Path>) -> Result<(), Trouble> {
    let Some(path) = named else {
        build.find_origin(read_if_there);
        return Ok(());
    };
    if build.kind().is_source() || build.kind().is_object() {
        let name = build.source().name();
        return Err(Trouble::Message(format!(
            "`--source` goes with assembly, and {name} is not that"
        )));
    }
    if !build.set_origin(read(path)?) && !build.has_errors() {
        terminal::say(&format!(
            "warning: {} does not say which lines of {} it came from; a comment `line 6` marks the code of line 6",
            build.source().name(),
            path.display()
        ));
    }
    Ok(())
}

/// The source of a file that has not been built yet, if its name says that it is assembly.
pub fn beside(path: &Path, text: &[u8]) -> Option<Source> {
    let named = Kind::of_name(path).filter(|kind| !kind.is_source())?;
    let assembly = Source::new(path.display().to_string(), text).ok()?;
    find_origin(Kind::of_assembly(text, named), &assembly, read_if_there)
}

pub fn read(path: &Path) -> Result<Source, Trouble> {
    let name = files::display_name(path);
    Source::new(&name, files::read(path)?)
        .map_err(|error| Trouble::Message(format!("{name}: {}", error.message())))
}

/// Assembly can name any path at all, and a device or a pipe would never end.
pub fn read_if_there(path: &Path) -> Option<Vec<u8>> {
    if path.is_file() && !files::is_device(path) {
        files::read(path).ok()
    } else {
        None
    }
}
