//! Compilers, assemblers and fast simulators for the teaching machines of compiler courses.
//!
//! [`build`] turns a file into a [`Program`], or into [`Diagnostic`]s that say what is wrong with it:
//!
//! ```
//! use lancet::{BuildOptions, RunOptions, Status};
//!
//! let build = lancet::build("double.src", "int a; read(a); write(2 * a);", &BuildOptions::default());
//! let program = build.program().expect("the source is right");
//!
//! let mut output = Vec::new();
//! let outcome = program.run(&RunOptions::default(), &mut "21".as_bytes(), &mut output)?;
//! assert_eq!(outcome.status, Status::Halted(0));
//! assert_eq!(output, b"42\n");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! To compile a language of your own, make IR with [`ir::Builder`] and pass it to [`build_ir`].
//! `ARCHITECTURE.md` is the map of the source.

// A build without the explorer, the editors or the command line leaves some of the rest unused.
#![cfg_attr(
    any(
        not(all(feature = "explore", feature = "editor")),
        target_family = "wasm"
    ),
    allow(dead_code, unused_imports)
)]

// Each module uses only those before it. `tests/suite/layers.rs` holds them to that. WebAssembly
// has no files or processes, so it goes without the modules that need them.
mod source;

mod machine;

mod engine;

pub mod ir;

mod lang;

mod codegen;

mod pipeline;

mod debug;

#[cfg(not(target_family = "wasm"))]
mod grade;

#[cfg(not(target_family = "wasm"))]
mod host;

mod assist;

#[cfg(feature = "explore")]
mod explore;

#[cfg(feature = "editor")]
mod editor;

#[cfg(not(target_family = "wasm"))]
mod course;

#[cfg(not(target_family = "wasm"))]
mod drop_in;

#[cfg(not(target_family = "wasm"))]
mod cli;

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use cli::main as command_line;
pub use codegen::Target;
pub use engine::Engine;
#[cfg(feature = "explore")]
#[doc(hidden)]
pub use explore::Explorer;
pub use lang::lance::Dialect;
pub use machine::rv32::Rv32Dialect;
pub use machine::{Fault, FaultKind};
pub use pipeline::{
    Build, BuildOptions, Failure, Kind, Outcome, Program, RunOptions, Stage, Status, build,
    build_ir,
};
pub use source::{Diagnostic, Edit, Fix, Listing, Position, Severity, Source, Span};
