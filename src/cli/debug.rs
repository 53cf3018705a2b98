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
use crate::Fault;
use crate::debug::commands::{self, Error, Vocabulary};
use crate::debug::session::Session;
use crate::host::{Exit, Trouble, build_files, files, origin, stdout, stream_trouble, terminal};
use crate::source::{printable, without_utf16};

const PROMPT: &str = "(lancet) ";
/// A pipe may never give a line end, so no more than this is read as one command.
const LONGEST_COMMAND: u64 = 1 << 16;

pub fn debug(arguments: &DebugArguments) -> Result<Exit, Trouble> {
    let mut build = build_files(
        &arguments.file,
        &arguments.more,
        arguments.flags.options().for_debugging(),
    )?;
    origin::attach(&mut build, arguments.source.as_deref())?;
    let Some(program) = build.program() else {
        return Ok(Exit::Rejected);
    };

    let input: Box<dyn Read> = match &arguments.input {
        Some(path) => {
            let bytes = without_utf16(files::read_binary(path)?);
            Box::new(Cursor::new(bytes))
        }
        None => Box::new(LineByLine),
    };
    let screen = Screen::default();
    let output = Box::new(screen.clone());
    let mut session = match Session::new(Arc::new(program.clone()), input, output) {
        Ok(session) => session,
        Err(fault) => {
            explain_failure_to_load(&fault);
            return Ok(Exit::Fault);
        }
    };

    // Ctrl-C is to stop only the program. If this fails, Ctrl-C ends the debugger, which is no
    // reason not to start it.
    let interrupt = Arc::clone(&session.history.interrupt);
    let _ = ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed));

    obey_commands(&mut session, &screen)?;
    Ok(Exit::Success)
}

fn explain_failure_to_load(fault: &Fault) {
    match &fault.help {
        Some(help) => terminal::error(&format!("{}; {help}", fault.message())),
        None => terminal::error(fault.message()),
    }
}

/// Reads and obeys commands, up to `quit` or the end of the input.
fn obey_commands(session: &mut Session, screen: &Screen) -> Result<(), Trouble> {
    let mut editor = line_editor(session);
    screen.say(&commands::greeting(session))?;

    let mut previous = String::new();
    loop {
        let command = match &mut editor {
            Some(editor) => command_from_terminal(editor, &mut previous)?,
            None => command_from_pipe(screen)?,
        };
        let Some(line) = command else {
            return Ok(());
        };

        // A Ctrl-C from before this command is not meant for it.
        session.history.interrupt.store(false, Ordering::Relaxed);
        match commands::execute(session, &line) {
            Ok(reply) => screen.say(&reply)?,
            Err(Error::Mistake(message)) => terminal::error(&message),
            Err(Error::Stream(error)) => return Err(stream_trouble(&error)),
            Err(Error::Quit) => return Ok(()),
        }

        // The program may have moved to where other names are in scope.
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Completion(Vocabulary::of(session))));
        }
    }
}

type Editor = rustyline::Editor<Completion, DefaultHistory>;

/// Gives `None` unless the commands come from a terminal.
fn line_editor(session: &Session) -> Option<Editor> {
    if !io::stdin().is_terminal() {
        return None;
    }
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .build();
    let mut editor = Editor::with_config(config).ok()?;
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

/// An empty line repeats the `previous` command. Gives `None` at the end of the input.
fn command_from_terminal(
    editor: &mut Editor,
    previous: &mut String,
) -> Result<Option<String>, Trouble> {
    match editor.readline(PROMPT) {
        Ok(line) if line.trim().is_empty() => Ok(Some(previous.clone())),
        Ok(line) => {
            let _ = editor.add_history_entry(&line);
            previous.clone_from(&line);
            Ok(Some(line))
        }
        // Ctrl-C throws away what was typed.
        Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
        Err(ReadlineError::Eof) => Ok(None),
        Err(error) => Err(unreadable(io::Error::other(error))),
    }
}

/// The command is echoed, which makes a transcript. Gives `None` at the end of the input.
fn command_from_pipe(screen: &Screen) -> Result<Option<String>, Trouble> {
    let bytes = read_line(LONGEST_COMMAND).map_err(unreadable)?;
    if bytes.is_empty() {
        return Ok(None);
    }

    // A file of commands may start with a byte order mark.
    let text = String::from_utf8_lossy(&bytes);
    let line = text.trim_start_matches('\u{feff}').trim();
    screen.say(&format!("{PROMPT}{line}\n"))?;
    Ok(Some(line.to_owned()))
}

fn unreadable(error: io::Error) -> Trouble {
    files::trouble("cannot read a command", &error)
}

/// A line of stdin with its line end, or the start of one that is too long.
fn read_line(most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    let mut input = io::stdin().lock().take(most_bytes);
    input.read_until(b'\n', &mut line)?;
    Ok(line)
}

/// Stdout, which the program and the debugger share. It knows whether the program has left a line
/// unfinished.
#[derive(Clone, Default)]
struct Screen {
    is_inside_line: Rc<Cell<bool>>,
}

impl Screen {
    /// Prints the debugger's own text, which starts on a new line.
    fn say(&self, text: &str) -> Result<(), Trouble> {
        let line_end = if self.is_inside_line.get() { "\n" } else { "" };
        self.is_inside_line.set(false);
        files::print(format!("{line_end}{}", printable(text)).as_bytes())
    }
}

/// The program writes through this.
impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(&last) = bytes.last() {
            self.is_inside_line.set(last != b'\n');
        }
        stdout::open().write_all(bytes)?;
        Ok(bytes.len())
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
        let line = read_line(buffer.len() as u64)?;
        buffer[..line.len()].copy_from_slice(&line);
        Ok(line.len())
    }
}
