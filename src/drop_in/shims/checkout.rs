//! A checkout of ACSE: which version it is, and keeping its `make` from building over the shims.
//!
//! ACSE links each tool again whenever anything in `bin` changes, and `make clean` removes all of
//! `bin`. GNU make reads a `GNUmakefile` in preference to a `Makefile`, so one of those beside a
//! tool's source can put the shim there instead, and no file of the checkout has to change.

use std::fs;
use std::path::{Path, PathBuf};

use super::script::{self, SIGNATURE};
use super::{originals, tell};
use crate::Dialect;
use crate::host::{Trouble, files, word_for};

/// A tool of ACSE that a shim can stand in for.
struct Tool {
    name: &'static str,
    source_folder: &'static str,
}

#[rustfmt::skip]
const TOOLS: [Tool; 4] = [
    Tool { name: "asm", source_folder: "assembler" },
    Tool { name: "mace", source_folder: "mace" },
    Tool { name: "asrv32im", source_folder: "asrv32im" },
    Tool { name: "simrv32im", source_folder: "simrv32im" },
];

impl Tool {
    /// Whether the checkout at `top` has its source.
    fn is_in(&self, top: &Path) -> bool {
        top.join(self.source_folder).join("Makefile").is_file()
    }
}

pub struct Checkout {
    top: PathBuf,
    /// What its file `VERSION` says, if it has one.
    release: String,
    pub version: Dialect,
}

/// Whether a folder has the source of the compiler and of a tool.
pub fn is_top_folder(folder: &Path) -> bool {
    let has_tool = TOOLS.iter().any(|tool| tool.is_in(folder));
    has_tool && folder.join("acse").is_dir()
}

impl Checkout {
    /// The checkout of which `folder` is the `bin`, which need not exist yet.
    pub fn around(folder: &Path) -> Option<Self> {
        // Only a path that exists can have its links followed.
        let bin = match fs::canonicalize(folder) {
            Ok(bin) => bin,
            Err(_) => std::path::absolute(folder).ok()?,
        };
        let top = bin.parent()?.to_owned();
        if !bin.ends_with("bin") || !is_top_folder(&top) {
            return None;
        }

        let version_file = files::read(&top.join("VERSION")).unwrap_or_default();
        let release = String::from_utf8_lossy(&version_file).trim().to_owned();
        let version = if top.join("asrv32im").is_dir() {
            Dialect::Acse2
        } else if release.starts_with("1.0") || release.starts_with("1.1") {
            Dialect::Acse1_1
        } else {
            Dialect::Acse1
        };
        Some(Self {
            top,
            release,
            version,
        })
    }

    /// Has `make` provide the shim where it would build a tool. Its other targets, such as `clean`,
    /// work as before.
    pub fn stop_building(&self, name: &str, lancet: &str, version: Dialect) -> Result<(), Trouble> {
        let Some(path) = self.makefile_for(name) else {
            return Ok(());
        };
        if originals::is_original(&path) {
            tell(&format!(
                "{} is not Lancet's and stays, so `make` may build {name} over its shim",
                path.display()
            ));
            return Ok(());
        }
        files::write(&path, makefile_text(name, lancet, version).as_bytes())
    }

    /// Undoes `stop_building`, and gives whether there was anything to undo.
    pub fn resume_building(&self, name: &str) -> Result<bool, Trouble> {
        match self.makefile_for(name) {
            Some(path) => originals::remove_if_ours(&path),
            None => Ok(false),
        }
    }

    /// The first releases of 1.1 have a machine of their own, which Lancet does not imitate.
    pub fn tell_of_differences(&self) {
        if self.release == "1.1.0" {
            tell(
                "Lancet's machine is that of 1.1.5. That of 1.1.0 differs in DIV, SHL, SHR, \
                 the rotations and V and C",
            );
        }
    }

    /// Where a tool's `GNUmakefile` goes, if the checkout has the source of that tool.
    fn makefile_for(&self, name: &str) -> Option<PathBuf> {
        let tool = TOOLS.iter().find(|tool| tool.name == name)?;
        if !tool.is_in(&self.top) {
            return None;
        }
        Some(self.top.join(tool.source_folder).join("GNUmakefile"))
    }
}

/// A `GNUmakefile` whose `all` installs the shim if it is missing. `.DEFAULT` hands every other
/// target to the checkout's own `Makefile`.
fn makefile_text(name: &str, lancet: &str, version: Dialect) -> String {
    // Make would take a single `$` for the start of a variable.
    let lancet = script::quoted(lancet).replace('$', "$$");
    let version = word_for(&version);
    let has_shim = format!("grep -qsF '{SIGNATURE}' ../bin/{name}");
    let install_shim = format!("{lancet} shims ../bin --only {name} --acse {version}");

    format!(
        "# {SIGNATURE} `lancet shims bin --undo` removes it. Do not commit it.\n\
         # Make reads this in place of Makefile, so that bin/{name} stays Lancet's.\n\
         .PHONY: all\n\
         all:\n\
         \t@{has_shim} || {install_shim}\n\
         .DEFAULT:\n\
         \t@$(MAKE) -f Makefile $@\n"
    )
}
