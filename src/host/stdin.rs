//! Standard input as a program's input. As with C's `stdio`, what the program does not read stays
//! in a file for the next command, so that `(mace a.o; mace b.o) < input` works.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::machine::Console;

/// Calls `run` with a console on the standard streams. `stream` is how to read a stdin that is
/// not a file.
pub fn with_console<T>(
    stream: &mut dyn Read,
    prompt: &'static str,
    run: impl FnOnce(&mut Console<'_>) -> T,
) -> T {
    let mut output = super::stdout::open();
    let Some(mut file) = as_file() else {
        return run(&mut Console::new(stream, &mut output).with_prompt(prompt));
    };
    let mut console = Console::new(&mut file, &mut output).with_prompt(prompt);
    let result = run(&mut console);

    // The console reads in blocks, so it has taken more than the program used. That is put back.
    let read_ahead = console.bytes_read_ahead() as i64;
    // If this fails the run was still right, and its result matters more.
    let _ = file.seek(SeekFrom::Current(-read_ahead));
    result
}

/// Stdin, if it is an ordinary file. The copy shares its position with stdin, and has no buffer
/// of its own.
fn as_file() -> Option<File> {
    #[cfg(unix)]
    let copy = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let copy = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    #[cfg(not(any(unix, windows)))]
    let copy = Err::<File, ()>(());

    let file = File::from(copy.ok()?);
    let metadata = file.metadata().ok()?;
    if metadata.is_file() { Some(file) } else { None }
}
