//! The debugger's commands. They take a line of text and give text back, so a terminal, a script and a test are all alike.

use std::io;

use super::session::{Event, Motion, Session};
use super::views::Row;
use crate::pipeline::Status;
use crate::source::hints;

pub enum Error {
    /// The command was wrong, and nothing has changed.
    Mistake(String),
    /// The program's own input or output failed.
    Stream(io::Error),
    Quit,
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Mistake(message)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Stream(error)
    }
}

type Reply = Result<String, Error>;

pub struct Command {
    /// The full name comes first.
    pub names: &'static [&'static str],
    pub arguments: &'static str,
    pub about: &'static str,
    action: Action,
}

enum Action {
    Go(Motion),
    Other(fn(&mut Session, &str) -> Reply),
}

const fn go(names: &'static [&'static str], about: &'static str, motion: Motion) -> Command {
    Command { names, arguments: "[N]", about, action: Action::Go(motion) }
}

const fn other(
    names: &'static [&'static str],
    arguments: &'static str,
    about: &'static str,
    run: fn(&mut Session, &str) -> Reply,
) -> Command {
    Command { names, arguments, about, action: Action::Other(run) }
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    other(&["break", "b"], "[WHERE] [if X]", "Stop at a line, a routine, a label or `*ADDRESS`", set_breakpoint),
    other(&["watch"], "X", "Stop when a register, cell or variable changes", set_watch),
    other(&["delete", "d"], "[N]", "Remove a breakpoint or a watch, or all of them", delete),
    other(&["run", "r"], "", "Go back to the start, and continue", run),
    go(&["continue", "c"], "Run on to a breakpoint, a fault or the end", Motion::Continue),
    go(&["step", "s"], "Run one source line, going into calls", Motion::Line),
    go(&["next", "n"], "Run one source line, with any calls in it", Motion::LineOver),
    go(&["stepi", "si"], "Run one instruction", Motion::Instruction),
    go(&["nexti", "ni"], "Run one instruction, or a whole call", Motion::InstructionOver),
    other(&["finish", "fin"], "", "Run until the present call returns", finish),
    go(&["reverse-step", "rs"], "Go back one source line", Motion::BackLine),
    go(&["reverse-stepi", "rsi"], "Go back one instruction", Motion::BackInstruction),
    go(&["reverse-continue", "rc"], "Go back to a breakpoint, a change, or the start", Motion::BackContinue),
    other(&["goto"], "STEP", "Go to any step of the run, earlier or later", go_to),
    other(&["print", "p"], "X", "Show a variable, a register, a cell or any expression", print),
    other(&["why"], "X", "Show the instruction that last wrote X, and where its operands came from", why),
    other(&["x"], "ADDRESS [, N]", "Show N words of memory", examine),
    other(&["info", "i"], "WHAT", "Show the `variables`, `registers`, `flags`, `stack` or `breakpoints`", info),
    other(&["backtrace", "bt", "where"], "", "Show the calls in progress", backtrace),
    other(&["list", "l"], "[LINE]", "Show source lines, with their instructions beside them", list),
    other(&["disassemble", "disas"], "[ADDRESS]", "Show the instructions around an address", disassemble),
    other(&["help", "h"], "", "Show this list", help),
    other(&["quit", "q", "exit"], "", "Leave the debugger", |_, _| Err(Error::Quit)),
];

const INFO_TOPICS: [&str; 6] = ["variables", "locals", "registers", "flags", "stack", "breakpoints"];

/// What is said before the first command.
pub fn greeting(session: &Session) -> String {
    format!(
        "Stopped at the start of {}. `help` lists the commands.\n{}",
        session.program().source().name(),
        session.location()
    )
}

/// As in gdb, a name may be cut short while it still tells which command is meant.
pub fn execute(session: &mut Session, line: &str) -> Reply {
    let line = line.trim();
    let (word, argument) =
        line.split_at(line.find(|next: char| !next.is_alphanumeric() && next != '-').unwrap_or(line.len()));
    let exact = COMMANDS.iter().find(|command| command.names.contains(&word));
    let begun: Vec<&Command> = COMMANDS.iter().filter(|command| command.names[0].starts_with(word)).collect();
    match (exact, &begun[..]) {
        _ if line.is_empty() || line.starts_with('#') => Ok(String::new()),
        (Some(Command { action, .. }), _) | (None, &[Command { action, .. }]) => match *action {
            Action::Go(motion) => {
                let event = session.go(motion, number(argument, Some(1))?, u64::MAX)?;
                Ok(report(session, &event))
            }
            Action::Other(run) => run(session, argument.trim()),
        },
        _ if INFO_TOPICS.contains(&word) => info(session, word),
        _ => {
            let help = hints::did_you_mean(word, COMMANDS.iter().map(|command| command.names[0]));
            Err(format!("{} is not a command; {}", hints::quoted(line), help.unwrap_or("`help` lists them".to_owned()))
                .into())
        }
    }
}

fn report(session: &Session, event: &Event) -> String {
    let reason = session.describe(event).map(|reason| reason + "\n").unwrap_or_default();
    if matches!(event, Event::Ended(Status::Halted(_))) { reason } else { reason + &session.location() }
}

fn number(text: &str, usual: Option<u64>) -> Result<u64, String> {
    let parsed = if text.trim().is_empty() { usual } else { text.trim().replace('_', "").parse().ok() };
    parsed.ok_or_else(|| format!("expected a number, found {}", hints::quoted(text.trim())))
}

fn set_breakpoint(session: &mut Session, argument: &str) -> Reply {
    let spaced = format!(" {argument}");
    let (location, condition) =
        spaced.split_once(" if ").map_or((argument, None), |(location, condition)| (location, Some(condition)));
    // gdb's habit is FILE:LINE, and there is only one file.
    let (number, _) = session.break_at(location.rsplit(':').next().unwrap_or_default().trim(), condition)?;
    Ok(format!("Breakpoint {number} {}\n", session.breakpoints.all[&number].description))
}

fn set_watch(session: &mut Session, argument: &str) -> Reply {
    Ok(format!("Watch {} on {argument}\n", session.watch(argument)?))
}

fn delete(session: &mut Session, argument: &str) -> Reply {
    if argument.is_empty() {
        session.breakpoints.all.clear();
    } else {
        argument
            .parse()
            .ok()
            .and_then(|number| session.breakpoints.all.remove(&number))
            .ok_or(format!("there is no breakpoint {argument}"))?;
    }
    Ok(String::new())
}

fn run(session: &mut Session, _: &str) -> Reply {
    let event = session.restart()?;
    Ok(report(session, &event))
}

fn finish(session: &mut Session, _: &str) -> Reply {
    session.calls()?.first().ok_or("no call is in progress".to_owned())?;
    let event = session.go(Motion::Finish, 1, u64::MAX)?;
    Ok(report(session, &event))
}

fn go_to(session: &mut Session, argument: &str) -> Reply {
    let event = session.go_to(number(argument, None)?)?;
    Ok(report(session, &event))
}

fn print(session: &mut Session, argument: &str) -> Reply {
    match argument.strip_prefix("/x").map(str::trim) {
        Some(text) => Ok(format!("{text} = {:#x}\n", session.parse(text)?.number(session.machine())? as i64 as u32)),
        None => Ok(format!("{argument} = {}\n", session.evaluate(argument)?)),
    }
}

fn why(session: &mut Session, argument: &str) -> Reply {
    Ok(session.why(argument, u64::MAX)??.tree())
}

/// Also takes gdb's `x/N ADDRESS`.
fn examine(session: &mut Session, argument: &str) -> Reply {
    let (address, count) = match argument.strip_prefix('/').and_then(|rest| rest.split_once(' ')) {
        Some((format, address)) => (address, format.trim_end_matches(char::is_alphabetic)),
        None => argument.split_once(',').unwrap_or((argument, "")),
    };
    let start = session.parse(address)?.number(session.machine())? as i64 as u32;
    match session.memory(start, number(count, Some(8))?.min(4096) as u32) {
        rows if rows.is_empty() => {
            Err(format!("there is no memory at {}", session.machine().address_text(start)).into())
        }
        rows => Ok(grid(&rows)),
    }
}

fn info(session: &mut Session, argument: &str) -> Reply {
    let column = |rows: Vec<Row>| rows.iter().map(|(name, value)| format!("{name} = {value}\n")).collect::<String>();
    let text = match INFO_TOPICS.into_iter().find(|topic| !argument.is_empty() && topic.starts_with(argument)) {
        Some("registers") => grid(&session.registers()),
        Some("flags") => column(session.registers().into_iter().filter(|(name, _)| name == "flags").collect()),
        Some("stack") => {
            column(session.stack(40).ok_or("this machine has no stack pointer; `x` shows memory".to_owned())?)
        }
        Some("breakpoints") => {
            session.breakpoints.all.iter().map(|(number, each)| format!("{number}  {}\n", each.description)).collect()
        }
        Some(_) => column(session.variables()),
        None => return Err(format!("`info` takes {}", hints::one_of(&INFO_TOPICS)).into()),
    };
    Ok(if text.is_empty() { "There are none\n".to_owned() } else { text })
}

/// As many columns as fit a terminal.
fn grid(rows: &[Row]) -> String {
    let cells: Vec<String> = rows.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let width = cells.iter().map(|cell| cell.chars().count() + 3).max().unwrap_or(1);
    let line = |cells: &[String]| {
        cells.iter().map(|cell| format!("{cell:width$}")).collect::<String>().trim_end().to_owned() + "\n"
    };
    cells.chunks((80 / width).clamp(1, 4)).map(line).collect()
}

fn backtrace(session: &mut Session, _: &str) -> Reply {
    const MOST_SHOWN: usize = 30;
    let frames: Vec<u32> = [session.machine().pc()].into_iter().chain(session.calls()?.into_iter().rev()).collect();
    let row = |(number, &address): (usize, &u32)| {
        let line = session.program().line_at(address).map(|line| format!("line {line}, ")).unwrap_or_default();
        format!(
            "#{number}  in {}, at {line}address {}\n",
            session.name_around(address),
            session.machine().address_text(address)
        )
    };
    let more = (frames.len() > MOST_SHOWN).then(|| format!("and {} more\n", frames.len() - MOST_SHOWN));
    Ok(frames.iter().enumerate().take(MOST_SHOWN).map(row).chain(more).collect())
}

fn list(session: &mut Session, argument: &str) -> Reply {
    if session.program().kind().is_object() {
        return disassemble(session, "");
    }
    let middle =
        number(argument, Some(session.program().line_at(session.machine().pc()).unwrap_or(1) as u64))? as usize;
    match session.listing(middle.saturating_sub(3).max(1)..=middle.saturating_add(3)) {
        text if text.is_empty() => Err(format!("there is no line {middle}").into()),
        text => Ok(text),
    }
}

fn disassemble(session: &mut Session, argument: &str) -> Reply {
    let address = session.parse(if argument.is_empty() { "$pc" } else { argument })?.number(session.machine())?;
    Ok(session.disassembly(address as i64 as u32))
}

fn help(_: &mut Session, _: &str) -> Reply {
    let row = |command: &Command| {
        format!("  {:28} {}\n", format!("{} {}", command.names.join(", "), command.arguments), command.about)
    };
    Ok(COMMANDS.iter().map(row).collect::<String>()
        + "X is an expression such as `v[i + 1]`, `R3`, `[100]`, `8(sp)` or `n > 5 && i == 0`.\n")
}
