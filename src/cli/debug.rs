//! `lancet debug`: the terminal, or the pipe, in front of the debugger's commands.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, IsTerminal, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config};

use super::arguments::DebugArguments;
use super::build::build_file;
use super::run::stream_trouble;
use super::{Exit, Trouble, files, origin, terminal};
use crate::debug::commands::{self, Error, Vocabulary};
use crate::debug::session::Session;
use crate::source::{printable, without_utf16};

const PROMPT: &str = "(lancet) ";

pub fn debug(arguments: &DebugArguments) -> Result<Exit, Trouble> {
    let mut build = build_file(&arguments.file, &arguments.flags.options().for_debugging())?;
    origin::attach(&mut build, arguments.source.as_deref())?;
    let Some(program) = build.program() else {
        return Ok(Exit::Rejected);
    };
    let input: Box<dyn Read> = match &arguments.input {
        Some(path) => Box::new(Cursor::new(without_utf16(files::read_binary(path)?))),
        None => Box::new(LineByLine),
    };
    let screen = Screen::default();
    let mut session = match Session::new(Arc::new(program.clone()), input, Box::new(screen.clone()))
    {
        Ok(session) => session,
        Err(fault) => {
            terminal::error(
                &[fault.message()]
                    .into_iter()
                    .chain(fault.help.as_deref())
                    .collect::<Vec<_>>()
                    .join("; "),
            );
            return Ok(Exit::Fault);
        }
    };
    let interrupt = Arc::clone(&session.history.interrupt);
    // If this fails, Ctrl-C ends the debugger, which is no reason not to start it.
    let _ = ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed));

    let mut editor = line_editor(&session);
    screen.say(&commands::greeting(&session))?;
    let mut previous = String::new();
    while let Some(line) = next_command(editor.as_mut(), &mut previous, &screen)? {
        session.history.interrupt.store(false, Ordering::Relaxed);
        match commands::execute(&mut session, &line) {
            Ok(reply) => screen.say(&reply)?,
            Err(Error::Mistake(message)) => terminal::error(&message),
            Err(Error::Stream(error)) => return Err(stream_trouble(&error)),
            Err(Error::Quit) => break,
        }
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Completion(Vocabulary::of(&session))));
        }
    }
    Ok(Exit::Success)
}

type Editor = rustyline::Editor<Completion, DefaultHistory>;

/// Gives `None` unless the commands come from a terminal.
fn line_editor(session: &Session) -> Option<Editor> {
    if !io::stdin().is_terminal() {
        return None;
    }
    let mut editor = Editor::with_config(
        Config::builder()
            .completion_type(CompletionType::List)
            .build(),
    )
    .ok()?;
    editor.set_helper(Some(Completion(Vocabulary::of(session))));
    Some(editor)
}

/// What Tab does. The line editor's other kinds of help are left as they are.
struct Completion(Vocabulary);

impl Completer for Completion {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.complete(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}

/// At a terminal, an empty line repeats the last command. From a pipe, commands are echoed, which makes a transcript.
fn next_command(
    editor: Option<&mut Editor>,
    previous: &mut String,
    screen: &Screen,
) -> Result<Option<String>, Trouble> {
    let unreadable = |error: io::Error| files::trouble("cannot read a command", &error);
    let Some(editor) = editor else {
        let mut bytes = Vec::new();
        if io::stdin()
            .lock()
            .take(1 << 16)
            .read_until(b'\n', &mut bytes)
            .map_err(unreadable)?
            == 0
        {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .trim()
            .to_owned();
        return screen.say(&format!("{PROMPT}{line}\n")).and(Ok(Some(line)));
    };
    match editor.readline(PROMPT) {
        Ok(line) if line.trim().is_empty() => Ok(Some(previous.clone())),
        Ok(line) => {
            let _ = editor.add_history_entry(&line);
            previous.clone_from(&line);
            Ok(Some(line))
        }
        Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
        Err(ReadlineError::Eof) => Ok(None),
        Err(error) => Err(unreadable(io::Error::other(error))),
    }
}

/// Stdout, which the program and the debugger share. It knows whether the program has left a line unfinished.
#[derive(Clone, Default)]
struct Screen {
    is_inside_line: Rc<Cell<bool>>,
}

impl Screen {
    fn say(&self, text: &str) -> Result<(), Trouble> {
        files::print(
            [
                if self.is_inside_line.take() { "\n" } else { "" },
                &printable(text),
            ]
            .concat()
            .as_bytes(),
        )
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes
            .last()
            .into_iter()
            .for_each(|&last| self.is_inside_line.set(last != b'\n'));
        io::stdout().write_all(bytes).and(Ok(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Stdin, giving the program no more than a line at a time, since the next may be a command.
struct LineByLine;

impl Read for LineByLine {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        terminal::prompt_for_input();
        let mut line = Vec::new();
        io::stdin()
            .lock()
            .take(buffer.len() as u64)
            .read_until(b'\n', &mut line)?;
        (&line[..]).read(buffer)
    }
}
