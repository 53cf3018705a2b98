//! The tests that use Lancet from outside, through its library or its binary.
//!
//! They are modules of one program, because Cargo would link each file of `tests/` by itself. A new
//! file needs a line here. `cargo test --test suite mace::` runs the tests of one file.

mod common;

mod calling_convention;
mod cases;
mod command_line;
mod compiled_assembly;
mod debugging;
#[cfg(unix)]
mod diagnosing;
mod docs;
mod drop_in;
#[cfg(feature = "editor")]
mod editor;
#[cfg(feature = "explore")]
mod explorer;
mod grading;
mod jouette;
mod lance;
mod layers;
mod limits;
mod mace;
mod mace_1_1;
#[cfg(unix)]
mod marking;
mod messages;
mod operators;
mod optimiser;
mod pass_listings;
mod promises;
mod rv32;
mod rv32_machines;
mod rv32_syntax;
mod saved_files;
mod shapes;
mod shims;
mod umachine;
mod upascal;
mod while_lang;
