//! What is known of a program besides its code: where its lines came from, and where its variables
//! are.

pub mod data;
mod names;
pub mod origin;
