//! Going back must give exactly the state that was there before, on every machine.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::Debug;
use std::io::{self, Cursor, Write};
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;

use super::commands::{COMMANDS, Vocabulary};
use super::history::{History, Pause};
use super::session::Session;
use crate::Rv32Dialect;
use crate::machine::{Console, Machine, jouette, random};
use crate::pipeline::{BuildOptions, Program};

const LATEST_TIME: u64 = 599;

/// Output that a test can still read after it has given it to a history.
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

/// A plain run, from start to end.
struct Recording<M> {
    /// By time.
    states: Vec<M>,
    output: Vec<u8>,
}

fn record<M: Machine + Clone>(mut machine: M, input: &str) -> Recording<M> {
    let mut states = vec![machine.clone()];
    let mut input = input.as_bytes();
    let mut output = Vec::new();
    let mut console = Console::new(&mut input, &mut output);
    for _ in 0..LATEST_TIME {
        if machine.step(&mut console).is_err() {
            break;
        }
        states.push(machine.clone());
    }
    console.flush().unwrap();
    drop(console);
    Recording { states, output }
}

fn history_of(machine: Box<dyn Machine>, input: String, output: Shared) -> History {
    // The program is only asked to word a fault, so an empty one will do.
    let program = Program::of_image(String::new(), Arc::new(jouette::Image::default()));
    History::new(
        program.into(),
        machine,
        Box::new(Cursor::new(input)),
        Box::new(output),
    )
}

/// Goes back, or forwards step by step, or forwards at full speed.
fn move_at_random(history: &mut History, random: &mut Rng) {
    let distance = if random.bool() {
        random.u64(..5)
    } else {
        random.u64(..400)
    };
    let steps = distance.min(LATEST_TIME - history.time);
    match random.u8(..3) {
        0 => {
            let earlier = history.time.saturating_sub(distance);
            history.go_to(earlier).unwrap();
        }
        1 => {
            history.advance(steps, Some(&mut |_| false)).unwrap();
        }
        _ => {
            history.advance(steps, None).unwrap();
        }
    }
}

/// The last time before now at which the program counter was `wanted`.
fn search_for_pc(history: &mut History, wanted: u32) -> Option<usize> {
    let pause = history.search_back(0, |machine| machine.pc(), |&pc, _| pc == wanted);
    match pause.unwrap() {
        Pause::Wanted => Some(history.time as usize),
        _ => None,
    }
}

/// Records every state of a plain run of a random program, then wanders through its history and
/// compares.
fn history_is_exact<M: Machine + Clone + PartialEq + Debug>(generate: impl Fn(&mut Rng) -> M) {
    let mut total_steps = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let machine = generate(random);
        let input = random::input(random);
        let recording = record(machine.clone(), &input);
        let states = &recording.states;

        let output = Shared::default();
        let mut history = history_of(Box::new(machine), input, output.clone());
        for _ in 0..40 {
            move_at_random(&mut history, random);
            let actual = (&*history.machine as &dyn Any).downcast_ref::<M>();
            assert_eq!(actual, Some(&states[history.time as usize]), "seed {seed}");
        }

        // However often a stretch was run, its output appears once.
        let last = states.len() - 1;
        let pause = history.advance(last as u64 - history.time, None).unwrap();
        assert_eq!(pause, Pause::StepsTaken);
        assert_eq!(*output.0.borrow(), recording.output, "seed {seed}");

        let wanted = states[random.usize(..states.len())].pc();
        let expected = states[..last]
            .iter()
            .rposition(|state| state.pc() == wanted);
        assert_eq!(search_for_pc(&mut history, wanted), expected);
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
    history_is_exact(random::mace_1_1);
}

#[test]
fn rv32_goes_back_exactly() {
    history_is_exact(random::rv32);
    for dialect in [Rv32Dialect::Gnu, Rv32Dialect::Rars] {
        history_is_exact(|random| random::rv32_in(dialect, random));
    }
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
    let mut table = String::new();
    for command in COMMANDS.iter() {
        table += &format!("| `{}` | {} |\n", command.usage(), command.about);
    }
    assert!(
        include_str!("../../docs/debugging.md").contains(&table),
        "the page should have these rows:\n{table}"
    );
}

#[test]
fn tab_finishes_commands_variables_and_routines() {
    let text =
        "program p; var total: integer; procedure tidy; begin total := 1 end; begin tidy end.";
    let build = crate::build("a.mp", text, &BuildOptions::default().for_debugging());
    let program = build.program().unwrap().clone().into();
    let session = Session::new(program, Box::new(io::empty()), Box::new(io::sink()));
    let vocabulary = Vocabulary::of(&session.unwrap());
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
