//! The commands that show something of a stopped program.

use super::{COMMANDS, Reply, command_named, no_such_command, number};
use crate::debug::session::{File, Frame, Part, Session};
use crate::debug::views::Row;
use crate::source::hints;

pub const INFO_TOPICS: [&str; 6] = [
    "variables",
    "locals",
    "registers",
    "flags",
    "stack",
    "breakpoints",
];

pub fn print(session: &mut Session, argument: &str) -> Reply {
    let Some(text) = argument.strip_prefix("/x").map(str::trim) else {
        return Ok(format!("{argument} = {}\n", session.evaluate(argument)?));
    };
    let value = session.scope().parse(text)?.number(session.view())?;
    Ok(format!("{text} = {:#x}\n", value as i64 as u32))
}

pub fn display(session: &mut Session, argument: &str) -> Reply {
    if argument.is_empty() {
        return Ok(displayed(session));
    }
    // A variable that is optimised out here may well be somewhere at the next stop.
    if !session.scope().names().contains(&argument) {
        session.scope().parse(argument)?;
    }
    session.displays.push(argument.to_owned());
    Ok(displayed_one(session, session.displays.len() - 1))
}

pub fn undisplay(session: &mut Session, argument: &str) -> Reply {
    match number(argument, Some(0))? as usize {
        0 if argument.is_empty() => session.displays.clear(),
        number if (1..=session.displays.len()).contains(&number) => {
            drop(session.displays.remove(number - 1))
        }
        number => return Err(format!("there is no display {number}").into()),
    }
    Ok(String::new())
}

pub fn displayed(session: &Session) -> String {
    (0..session.displays.len())
        .map(|index| displayed_one(session, index))
        .collect()
}

fn displayed_one(session: &Session, index: usize) -> String {
    let text = &session.displays[index];
    match session.evaluate(text) {
        Ok(value) => format!("{}: {text} = {value}\n", index + 1),
        Err(problem) => format!("{}: {text} cannot be shown: {problem}\n", index + 1),
    }
}

pub fn why(session: &mut Session, argument: &str) -> Reply {
    Ok(session.why(argument, u64::MAX)??.tree())
}

/// Also takes gdb's `x/N ADDRESS`.
pub fn examine(session: &mut Session, argument: &str) -> Reply {
    const MOST_WORDS: u64 = 4096;
    let (address, count) = match argument
        .strip_prefix('/')
        .and_then(|rest| rest.split_once(' '))
    {
        Some((format, address)) => (address, format.trim_end_matches(char::is_alphabetic)),
        None => argument.split_once(',').unwrap_or((argument, "")),
    };
    let start = session.address(address)?;
    let rows = session.memory(start, number(count, Some(8))?.min(MOST_WORDS) as u32);
    if rows.is_empty() {
        return Err(format!(
            "there is no memory at {}",
            session.machine().address_text(start)
        )
        .into());
    }
    Ok(grid(&rows))
}

pub fn info(session: &mut Session, argument: &str) -> Reply {
    let topic = INFO_TOPICS
        .into_iter()
        .find(|topic| !argument.is_empty() && topic.starts_with(argument));
    let mut text = String::new();
    match topic {
        Some("registers") => text = grid(&session.registers()),
        Some("flags") => {
            let mut registers = session.registers();
            registers.retain(|(name, _)| name == "flags");
            text = column(&registers);
        }
        Some("stack") => match session.stack()? {
            Some(stack) => text = stack.drawing(),
            None => return Err("this machine has no stack pointer; `x` shows memory".into()),
        },
        Some("breakpoints") => {
            for (number, breakpoint) in &session.breakpoints.all {
                text += &format!("{number}  {}\n", breakpoint.description);
            }
        }
        Some(_) => text = column(&session.variables()),
        None => return Err(format!("`info` takes {}", hints::one_of(&INFO_TOPICS)).into()),
    }
    Ok(if text.is_empty() {
        "There are none\n".to_owned()
    } else {
        text
    })
}

fn column(rows: &[Row]) -> String {
    rows.iter()
        .map(|(name, value)| format!("{name} = {value}\n"))
        .collect()
}

/// As many columns as fit a terminal.
fn grid(rows: &[Row]) -> String {
    let cells: Vec<String> = rows
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    let width = cells
        .iter()
        .map(|cell| cell.chars().count() + 3)
        .max()
        .unwrap_or(1);
    let mut text = String::new();
    for cells in cells.chunks((80 / width).clamp(1, 4)) {
        let line: String = cells.iter().map(|cell| format!("{cell:width$}")).collect();
        text += line.trim_end();
        text.push('\n');
    }
    text
}

pub fn backtrace(session: &mut Session, _: &str) -> Reply {
    const MOST_SHOWN: usize = 30;
    let (frames, forgotten) = session.frames()?;
    let mut text = String::new();
    for (number, frame) in frames.iter().enumerate().take(MOST_SHOWN) {
        text += &frame_line(session, number, frame)?;
    }
    if frames.len() > MOST_SHOWN {
        text += &format!(
            "and {} more\n",
            (frames.len() - MOST_SHOWN) as u64 + forgotten
        );
    }
    Ok(text)
}

fn frame_line(session: &mut Session, number: usize, frame: &Frame) -> Reply {
    let title = session.title_of(frame)?;
    Ok(format!(
        "#{number}  in {title}, at {}\n",
        session.position(frame.pc(session.machine()))
    ))
}

pub fn up(session: &mut Session, count: &str) -> Reply {
    let outermost = session.frames()?.0.len() - 1;
    if session.selected_frame() == outermost {
        return Err("this is the outermost frame".into());
    }
    let wanted = session
        .selected_frame()
        .saturating_add(number(count, Some(1))? as usize);
    choose_frame(session, wanted.min(outermost))
}

pub fn down(session: &mut Session, count: &str) -> Reply {
    if session.selected_frame() == 0 {
        return Err("this is the innermost frame".into());
    }
    choose_frame(
        session,
        session
            .selected_frame()
            .saturating_sub(number(count, Some(1))? as usize),
    )
}

pub fn frame(session: &mut Session, argument: &str) -> Reply {
    choose_frame(
        session,
        number(argument, Some(session.selected_frame() as u64))? as usize,
    )
}

fn choose_frame(session: &mut Session, number: usize) -> Reply {
    let (frames, _) = session.frames()?;
    let Some(frame) = frames.get(number) else {
        return Err(format!(
            "there is no frame {number}; the outermost is {}",
            frames.len() - 1
        )
        .into());
    };
    session.select_frame(number, frame);
    Ok(frame_line(session, number, frame)? + &session.location())
}

pub fn list(session: &mut Session, argument: &str) -> Reply {
    let program = session.program();
    if program.kind().is_object() {
        return disassemble(session, "");
    }
    let pc = session.view().pc();
    let (part, line) = match argument {
        "" if program.origin_line_at(pc).is_some() => (Part::around(File::Origin, program, pc), ""),
        "" => (Part::around(File::Loaded, program, pc), ""),
        _ => session.split_location(argument)?,
    };
    let current = part.own_line_at(program, pc).unwrap_or(1);
    let middle = number(line, Some(current as u64))? as usize;
    let first = middle.saturating_sub(3).max(1);
    let last = middle.saturating_add(3).min(part.line_count);
    let text = session.listing(
        part.file,
        part.lines_before.saturating_add(first)..=part.lines_before + last,
    );
    if text.is_empty() {
        return Err(format!("there is no line {middle}").into());
    }
    Ok(text)
}

pub fn disassemble(session: &mut Session, argument: &str) -> Reply {
    let address = if argument.is_empty() {
        session.view().pc()
    } else {
        session.address(argument)?
    };
    Ok(session.disassembly(address))
}

pub fn help(_: &mut Session, word: &str) -> Reply {
    if !word.is_empty() {
        let command = command_named(word).ok_or_else(|| no_such_command(word, word))?;
        let usage = command.usage();
        return Ok(format!(
            "{usage}\n  {}.\n  {}\n  For example: {}\n",
            command.about, command.detail, command.example
        ));
    }
    let mut text = String::new();
    for command in COMMANDS {
        text += &format!("  {:28} {}\n", command.usage(), command.about);
    }
    Ok(text
        + "X is an expression such as \
                `v[i + 1]`, `R3`, `[100]`, `8(sp)` or `n > 5 && i == 0`.\n")
}
