//! The two protocols that editors speak, both over stdin and stdout: one for languages, and one for
//! debuggers.

pub mod dap;
mod framing;
pub mod lsp;
