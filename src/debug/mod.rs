//! Ways of watching a program run. They are written once, over the `Machine` trait.

pub mod trace;
