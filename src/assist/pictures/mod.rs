//! Pictures of a program, as SVG. The explorer shows them, and `--emit cfg` saves the first.
//!
//! All text is in a fixed-width font, so a picture can be laid out by counting characters.

mod canvas;
pub mod flow;
pub mod ranges;
pub mod stack;
pub mod tree;
