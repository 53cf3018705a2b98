//! Checks the example at the top of each file of this folder.

use super::expand;
use crate::codegen::select::{Backend, jouette, mace, rv32, umachine};
use crate::ir::examples::{Example, tidy};
use crate::machine::mace::Version;

fn check(source: &str, backend: &dyn Backend) {
    let mut example = Example::at_top_of(source);
    expand(&mut example.program, backend);
    let printed = example.program.to_string();
    // The declarations come before the first block.
    let code = &printed[printed.find("L0:").unwrap()..];
    assert_eq!(tidy(code), example.expected);
}

#[test]
fn the_example_of_a_remainder_is_right() {
    check(include_str!("mod.rs"), &mace::MaceBackend(Version::Acse1_2));
}

#[test]
fn the_example_of_an_address_is_right() {
    check(include_str!("addresses.rs"), &rv32::Rv32Backend);
}

#[test]
fn the_example_of_a_division_is_right() {
    check(include_str!("arithmetic.rs"), &jouette::JouetteBackend);
}

#[test]
fn the_example_of_a_mask_is_right() {
    check(include_str!("bits.rs"), &umachine::UMachineBackend);
}

#[test]
fn the_example_of_a_comparison_is_right() {
    check(include_str!("comparisons.rs"), &umachine::UMachineBackend);
}
