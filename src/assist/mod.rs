//! What the explorer and the editors are told about a text while it is being typed, right or not.

pub mod reference;
pub mod words;
