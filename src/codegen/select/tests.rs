//! Checks the example at the top of each machine's file.

use super::*;
use crate::ir::examples::Example;
use crate::machine::mace::Version;

fn check(source: &str, backend: &dyn Backend) {
    let Example { program, expected } = Example::at_top_of(source);
    let code = select(&program, backend, false);
    let printer = Printer::new(&code, &program, backend.syntax());

    let targets: Vec<BlockId> = code
        .instructions
        .iter()
        .filter_map(Instruction::target)
        .collect();
    let mut lines = Vec::new();
    for block in code.block_ids() {
        if targets.contains(&block) {
            lines.push(printer.operand_text(Operand::Block(block)) + ":");
        }
        for instruction in code.instructions_of(block) {
            lines.push(printer.instruction_text(instruction));
        }
    }
    assert_eq!(lines, expected);
}

#[test]
fn the_example_for_mace_is_right() {
    check(
        include_str!("mace.rs"),
        &mace::MaceBackend(Version::Acse1_2),
    );
}

#[test]
fn the_example_for_rv32_is_right() {
    check(include_str!("rv32/mod.rs"), &rv32::Rv32Backend);
}

#[test]
fn the_example_for_jouette_is_right() {
    check(include_str!("jouette.rs"), &jouette::JouetteBackend);
}

#[test]
fn the_example_for_the_umachine_is_right() {
    check(include_str!("umachine.rs"), &umachine::UMachineBackend);
}
