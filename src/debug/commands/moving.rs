//! The commands that run the program, or say where it is to stop.

use super::{Reply, looking, number};
use crate::debug::session::{Event, Motion, Session};
use crate::pipeline::Status;

pub fn go(session: &mut Session, motion: Motion, count: &str) -> Reply {
    let event = session.go(motion, number(count, Some(1))?, u64::MAX)?;
    Ok(report(session, &event))
}

pub fn run(session: &mut Session, _: &str) -> Reply {
    let event = session.restart()?;
    Ok(report(session, &event))
}

pub fn check(session: &mut Session, _: &str) -> Reply {
    let event = session.restart_checked()?;
    Ok(report(session, &event))
}

pub fn finish(session: &mut Session, _: &str) -> Reply {
    leave_call(session, Motion::Finish)
}

pub fn reverse_finish(session: &mut Session, _: &str) -> Reply {
    leave_call(session, Motion::BackFinish)
}

fn leave_call(session: &mut Session, motion: Motion) -> Reply {
    let (frames, _) = session.frames()?;
    if frames.len() == 1 {
        return Err("no call is in progress".into());
    }
    if frames.len() == session.selected_frame() + 1 {
        return Err("the chosen frame is the outermost, which no call made".into());
    }
    go(session, motion, "")
}

pub fn until(session: &mut Session, location: &str) -> Reply {
    let event = if location.is_empty() {
        session.run_past_loop()?
    } else {
        let addresses = session.addresses_of(location)?;
        let own: Vec<u32> = addresses
            .iter()
            .map(|&address| session.machine().own_address(address))
            .collect();
        session.run_until(&own)?
    };
    Ok(report(session, &event))
}

pub fn go_to(session: &mut Session, step: &str) -> Reply {
    let event = session.go_to(number(step, None)?)?;
    Ok(report(session, &event))
}

fn report(session: &Session, event: &Event) -> String {
    let mut text = String::new();
    if let Some(reason) = session.describe(event) {
        text = reason + "\n";
    }
    if !matches!(event, Event::Ended(Status::Halted(_))) {
        text += &session.location();
        text += &looking::displayed(session);
    }
    text
}

pub fn set_breakpoint(session: &mut Session, argument: &str) -> Reply {
    let spaced = format!(" {argument}");
    let (location, condition) = match spaced.split_once(" if ") {
        Some((location, condition)) => (location, Some(condition)),
        None => (argument, None),
    };
    let addresses = session.addresses_of(location)?;
    let number = session.break_at(&addresses, condition)?;
    Ok(format!(
        "Breakpoint {number} {}\n",
        session.breakpoints.all[&number].description
    ))
}

pub fn set_watch(session: &mut Session, argument: &str) -> Reply {
    Ok(format!(
        "Watch {} on {argument}\n",
        session.watch(argument)?
    ))
}

pub fn delete(session: &mut Session, argument: &str) -> Reply {
    let breakpoints = &mut session.breakpoints.all;
    match argument.parse() {
        _ if argument.is_empty() => breakpoints.clear(),
        Ok(number) if breakpoints.contains_key(&number) => drop(breakpoints.remove(&number)),
        _ => return Err(format!("there is no breakpoint {argument}").into()),
    }
    Ok(String::new())
}
