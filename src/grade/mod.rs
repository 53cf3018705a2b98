//! Judging compilers: making programs to try them on, and making small those that show a fault.

pub mod generate;
mod shrink;
#[cfg(test)]
mod tests;
mod tree;
