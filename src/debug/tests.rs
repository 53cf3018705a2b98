//! Going back must give exactly the state that was there before, on every machine.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::Debug;
use std::io::{self, Cursor, Write};
use std::rc::Rc;

use fastrand::Rng;

use super::history::{History, Pause};
use crate::machine::{Console, Machine, random};
use crate::pipeline::Program;

#[derive(Clone, Default)]
struct Shared(Rc<RefCell<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Records every state of a plain run of a random program, then wanders through its history and compares.
fn history_is_exact<M: Machine + Clone + PartialEq + Debug>(generate: fn(&mut Rng) -> M) {
    let mut total_steps = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let (mut states, input, mut expected) =
            (vec![generate(random)], random::input(random), Vec::new());
        let (mut machine, mut unread) = (states[0].clone(), input.as_bytes());
        let mut console = Console::new(&mut unread, &mut expected);
        while states.len() < 600 && machine.step(&mut console).is_ok() {
            states.push(machine.clone());
        }
        console.flush().unwrap();
        drop(console);

        let (program, output, last) = (
            Program::of_image(
                String::new(),
                std::sync::Arc::new(crate::machine::jouette::Image::default()),
            ),
            Shared::default(),
            states.len() as u64 - 1,
        );
        let mut history = History::new(
            program.into(),
            Box::new(states[0].clone()),
            Box::new(Cursor::new(input)),
            Box::new(output.clone()),
        );
        for _ in 0..40 {
            let distance = if random.bool() {
                random.u64(..5)
            } else {
                random.u64(..400)
            };
            match random.u8(..3) {
                0 => history
                    .go_to(history.time.saturating_sub(distance))
                    .unwrap(),
                1 => {
                    _ = history
                        .advance(distance.min(599 - history.time), Some(&mut |_| false))
                        .unwrap()
                }
                _ => {
                    _ = history
                        .advance(distance.min(599 - history.time), None)
                        .unwrap()
                }
            }
            let actual = (&*history.machine as &dyn Any).downcast_ref::<M>();
            assert_eq!(actual, Some(&states[history.time as usize]), "seed {seed}");
        }
        assert_eq!(
            history.advance(last - history.time, None).unwrap(),
            Pause::StepsTaken
        );
        assert_eq!(*output.0.borrow(), expected, "seed {seed}");

        let wanted = states[random.usize(..states.len())].pc();
        let found = history
            .search_back(0, |machine| machine.pc(), |&pc, _| pc == wanted)
            .unwrap()
            == Pause::Wanted;
        assert_eq!(
            found.then_some(history.time as usize),
            states[..last as usize]
                .iter()
                .rposition(|state| state.pc() == wanted)
        );
        total_steps += last;
    }
    assert!(
        total_steps > 6000,
        "the programs stop too soon to test much"
    );
}

#[test]
fn mace_goes_back_exactly() {
    history_is_exact(random::mace);
}

#[test]
fn rv32_goes_back_exactly() {
    history_is_exact(random::rv32);
}

#[test]
fn jouette_goes_back_exactly() {
    history_is_exact(random::jouette);
}

#[test]
fn umachine_goes_back_exactly() {
    history_is_exact(random::umachine);
}

#[test]
fn the_manual_lists_every_command() {
    let row = |command: &super::commands::Command| {
        format!("| `{}` | {} |\n", command.usage(), command.about)
    };
    let table: String = super::commands::COMMANDS.iter().map(row).collect();
    assert!(
        include_str!("../../docs/debugging.md").contains(&table),
        "the page should have these rows:\n{table}"
    );
}

#[test]
fn tab_finishes_commands_variables_and_routines() {
    let text =
        "program p; var total: integer; procedure tidy; begin total := 1 end; begin tidy end.";
    let build = crate::build(
        "a.mp",
        text,
        &crate::BuildOptions::default().for_debugging(),
    );
    let program = build.program().unwrap().clone().into();
    let session =
        super::session::Session::new(program, Box::new(io::empty()), Box::new(io::sink()));
    let vocabulary = super::commands::Vocabulary::of(&session.unwrap());
    for (line, start, word) in [
        ("reverse-f", 0, "reverse-finish"),
        ("help unt", 5, "until"),
        ("info st", 5, "stack"),
        ("b t", 2, "tidy"),
        ("print 1+t", 8, "total"),
        ("break 3 if t", 11, "total"),
    ] {
        assert_eq!(
            vocabulary.complete(line),
            (start, vec![word.to_owned()]),
            "{line}"
        );
    }
}
