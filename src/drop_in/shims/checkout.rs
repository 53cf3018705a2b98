//! A checkout of ACSE: which version it is, and keeping its `make` from building over the shims.
//!
//! ACSE links each tool again whenever anything in `bin` changes, and `make clean` removes all of `bin`. GNU make reads
//! a `GNUmakefile` in preference to a `Makefile`, so one of those beside a tool's source can put the shim there
//! instead, and no file of the checkout has to change.

use std::fs;
use std::path::{Path, PathBuf};

use super::script::{self, SIGNATURE};
use super::{originals, tell};
use crate::Dialect;
use crate::host::{Trouble, files, word_for};

/// Each tool, and the folder of its source.
const SOURCE_FOLDERS: [(&str, &str); 4] = [
    ("asm", "assembler"),
    ("mace", "mace"),
    ("asrv32im", "asrv32im"),
    ("simrv32im", "simrv32im"),
];

pub struct Checkout {
    top: PathBuf,
    /// What its file `VERSION` says, if it has one.
    release: String,
    pub version: Dialect,
}

/// Whether a folder has the source of the compiler and of a tool.
pub fn is_top_folder(folder: &Path) -> bool {
    let has_tool = SOURCE_FOLDERS
        .iter()
        .any(|(_, source)| folder.join(source).join("Makefile").is_file());
    has_tool && folder.join("acse").is_dir()
}

impl Checkout {
    /// The checkout of which `folder` is the `bin`, which need not exist yet.
    pub fn around(folder: &Path) -> Option<Self> {
        let bin = fs::canonicalize(folder)
            .or_else(|_| std::path::absolute(folder))
            .ok()?;
        let top = bin.parent()?.to_owned();
        if !bin.ends_with("bin") || !is_top_folder(&top) {
            return None;
        }
        let release = files::read(&top.join("VERSION")).unwrap_or_default();
        let release = String::from_utf8_lossy(&release).trim().to_owned();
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

    /// Has `make` provide the shim where it would build a tool. Its other targets, such as `clean`, work as before.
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
        let lancet = script::quoted(lancet).replace('$', "$$");
        let version = word_for(&version);
        let lines = [
            format!("# {SIGNATURE} `lancet shims bin --undo` removes it. Do not commit it."),
            format!("# Make reads this in place of Makefile, so that bin/{name} stays Lancet's."),
            ".PHONY: all".to_owned(),
            "all:".to_owned(),
            format!(
                "\t@grep -qsF '{SIGNATURE}' ../bin/{name} || {lancet} shims ../bin --only {name} --acse {version}"
            ),
            ".DEFAULT:".to_owned(),
            "\t@$(MAKE) -f Makefile $@\n".to_owned(),
        ];
        files::write(&path, lines.join("\n").as_bytes())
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
                "Lancet's machine is that of 1.1.5. That of 1.1.0 differs in DIV, SHL, SHR, the rotations and V and C",
            );
        }
    }

    fn makefile_for(&self, name: &str) -> Option<PathBuf> {
        let (_, source) = SOURCE_FOLDERS.iter().find(|(tool, _)| *tool == name)?;
        let source = self.top.join(source);
        source
            .join("Makefile")
            .is_file()
            .then(|| source.join("GNUmakefile"))
    }
}
