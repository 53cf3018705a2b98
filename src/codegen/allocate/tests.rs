//! Checks the examples at the top of this folder's files, on MACE.

use super::*;
use crate::codegen::assembly::Printer;
use crate::codegen::select::mace::MaceBackend;
use crate::codegen::select::select;
use crate::ir::examples::Example;
use crate::machine::mace::Version;

const MACE: MaceBackend = MaceBackend(Version::Acse1_2);

#[test]
fn the_example_of_intervals_is_right() {
    let Example { program, expected } = Example::at_top_of(include_str!("intervals.rs"));
    let code = select(&program, &MACE, false);

    let mut lines = Vec::new();
    for interval in intervals(&code, &Liveness::of(&code)) {
        let name = &code.symbol(interval.register, &program).unwrap().name;
        lines.push(format!("{name}: {} to {}", interval.start, interval.end));
    }
    assert_eq!(lines, expected);
}

#[test]
fn the_example_of_priorities_is_right() {
    let Example { program, expected } = Example::at_top_of(include_str!("priority.rs"));
    let code = select(&program, &MACE, true);
    let priorities = Priorities::of(&code, &Liveness::of(&code), &program).unwrap();
    let locations = priorities.assign(&[MachineRegister::new(1)]);

    let mut lines = Vec::new();
    for (symbol, location) in program.symbols.iter().zip(&locations) {
        let place = if is_slot(location) {
            "memory"
        } else {
            "the register"
        };
        lines.push(format!("{} gets {place}", symbol.name));
    }
    assert_eq!(lines, expected);
}

#[test]
fn the_example_of_rewriting_is_right() {
    let Example { program, expected } = Example::at_top_of(include_str!("rewrite.rs"));
    let code = select(&program, &MACE, false);
    let liveness = Liveness::of(&code);
    let allocation = Allocation {
        locations: vec![
            Some(Location::Register(MachineRegister::new(5))),
            Some(Location::Slot(VirtualRegister::new(1))),
        ],
        scratch: vec![MachineRegister::new(31)],
    };
    let code = rewrite(code, &allocation, &liveness, &program, &MACE).code;

    let printer = Printer::new(&code, &program, MACE.syntax());
    let mut lines = Vec::new();
    for instruction in &code.instructions {
        lines.push(printer.instruction_text(instruction));
    }
    assert_eq!(lines, expected);
}
