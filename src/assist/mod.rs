//! What helps a person to read a program: highlighting, reference tables and pictures.

pub mod blocks;
pub mod pictures;
pub mod reference;
pub mod rows;
pub mod words;
