//! `lancet shims`: small scripts that give the drop-in commands the original tools' names.
//!
//! There are two uses. An empty folder gets every command, and goes on the PATH. In a checkout, whose Makefiles call
//! the tools by their paths, some shims take the originals' places, and the originals are kept beside them.

mod checkout;
mod originals;
mod script;

use std::path::{Path, PathBuf};
use std::{env, fs};

use self::checkout::Checkout;
use crate::Dialect;
use crate::host::{Exit, Trouble, files, terminal};
use crate::source::printable;

pub const NAMES: [&str; 7] = [
    "acse",
    "asm",
    "mace",
    "asrv32im",
    "simrv32im",
    "assmule",
    "execute",
];

const COMPILER: &str = "acse";

// The comments on the fields are the text of `--help`.
#[derive(clap::Args)]
pub struct ShimsArguments {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// The version of ACSE to stand in for [default: that of the checkout, or else 1]
    #[arg(long, value_name = "VERSION")]
    pub acse: Option<Dialect>,
    /// Install just these; a tool that is there already is kept as NAME.original
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = NAMES)]
    pub only: Vec<String>,
    /// Remove the shims, and bring back the tools that they replaced
    #[arg(long)]
    pub undo: bool,
}

pub fn shims(arguments: &ShimsArguments) -> Result<Exit, Trouble> {
    let folder = &arguments.folder;
    if checkout::is_top_folder(folder) {
        let undo = if arguments.undo { " --undo" } else { "" };
        let bin = folder.strip_prefix(".").unwrap_or(folder).join("bin");
        return Err(Trouble::Message(format!(
            "ACSE keeps its tools in `bin`: type `{}{undo}`",
            command_for(&bin)
        )));
    }
    let checkout = Checkout::around(folder);
    if arguments.undo {
        undo(arguments, checkout.as_ref())?;
    } else {
        install(arguments, checkout.as_ref())?;
    }
    Ok(Exit::Success)
}

fn install(arguments: &ShimsArguments, checkout: Option<&Checkout>) -> Result<(), Trouble> {
    let folder = &arguments.folder;
    let lancet = own_path()?;
    let version = choose_version(arguments, checkout)?;
    let names = choose_names(arguments, checkout, version)?;
    for name in &names {
        if folder.join(name).is_dir() {
            return Err(Trouble::Message(format!(
                "{} is a folder, so no shim can go there",
                folder.join(name).display()
            )));
        }
    }

    fs::create_dir_all(folder)
        .map_err(|error| files::trouble(&format!("cannot make {}", folder.display()), &error))?;
    for name in &names {
        originals::replace(
            &folder.join(name),
            &script::Shim::new(&lancet, name, version),
        )?;
        if let Some(checkout) = checkout {
            checkout.stop_building(name, &lancet, version)?;
        }
    }
    // Make rebuilds a tool that is older than its folder, and each file that was written made the folder newer.
    for name in &names {
        script::touch(&folder.join(name));
    }

    let of_version = if version == Dialect::Acse1_1 {
        ", as in ACSE 1.1"
    } else {
        ""
    };
    tell(&format!(
        "{} now has {}{of_version}",
        name_of(folder),
        names.join(", ")
    ));
    if let Some(checkout) = checkout {
        checkout.tell_of_differences();
        if names.contains(&COMPILER) {
            let command = command_for(folder);
            tell(&format!(
                "`acse` is Lancet's too; for `make` to build yours, type `{command} --undo --only acse`"
            ));
        }
    }
    Ok(())
}

fn undo(arguments: &ShimsArguments, checkout: Option<&Checkout>) -> Result<(), Trouble> {
    let folder = &arguments.folder;
    // `make clean` removes a checkout's `bin`, and leaves the rest to be undone.
    if checkout.is_none() && !folder.is_dir() {
        return Err(Trouble::Message(format!(
            "there is no folder {}",
            folder.display()
        )));
    }
    let mut undone = Vec::new();
    for name in NAMES {
        if !arguments.only.is_empty() && !is_named(arguments, name) {
            continue;
        }
        let mut had_shim = originals::restore(&folder.join(name))?;
        if let Some(checkout) = checkout {
            had_shim |= checkout.resume_building(name)?;
        }
        if had_shim {
            undone.push(name);
        }
    }
    if undone.is_empty() {
        tell(&format!("{} has no shims to undo", name_of(folder)));
    } else {
        tell(&format!(
            "{} no longer has Lancet's {}",
            name_of(folder),
            undone.join(", ")
        ));
    }
    Ok(())
}

/// The version of ACSE that was asked for, or else the one that is there.
fn choose_version(
    arguments: &ShimsArguments,
    checkout: Option<&Checkout>,
) -> Result<Dialect, Trouble> {
    let folder = &arguments.folder;
    let Some(checkout) = checkout else {
        let has_tools_of_acse_2 = originals::is_or_was_at(&folder.join("asrv32im"));
        return Ok(arguments.acse.unwrap_or(if has_tools_of_acse_2 {
            Dialect::Acse2
        } else {
            Dialect::Acse1
        }));
    };
    let version = arguments.acse.unwrap_or(checkout.version);
    let own_tools = tools_of(checkout.version);
    let other_tools = tools_of(if checkout.version == Dialect::Acse2 {
        Dialect::Acse1
    } else {
        Dialect::Acse2
    });
    if tools_of(version) != own_tools || other_tools.iter().any(|name| is_named(arguments, name)) {
        let [assembler, simulator] = own_tools;
        let command = command_for(folder);
        return Err(Trouble::Message(format!(
            "this version of ACSE uses {assembler} and {simulator}: type `{command}`"
        )));
    }
    Ok(version)
}

/// The shims to install. No file but a shim is replaced unless `--only` names it, or it is one of ACSE's two tools
/// beside a student's compiler.
fn choose_names(
    arguments: &ShimsArguments,
    checkout: Option<&Checkout>,
    version: Dialect,
) -> Result<Vec<&'static str>, Trouble> {
    let folder = &arguments.folder;
    let compiler = folder.join(COMPILER);
    let has_own_compiler = checkout.is_some() || originals::is_at(&compiler);
    if !arguments.only.is_empty() {
        if has_own_compiler && is_named(arguments, COMPILER) {
            let command = command_for(folder);
            return Err(Trouble::Message(format!(
                "{} is for your own compiler: type `{command}`",
                compiler.display()
            )));
        }
        return Ok(names_where(|name| is_named(arguments, name)));
    }
    if has_own_compiler {
        // Shims that are there already are written again, since `lancet` may have moved.
        return Ok(names_where(|name| {
            tools_of(version).contains(&name) || script::is_ours(&folder.join(name))
        }));
    }
    let taken = names_where(|name| originals::is_at(&folder.join(name)));
    if let Some(first) = taken.first() {
        return Err(Trouble::Message(format!(
            "{} exists and is not a shim; to put Lancet in its place and keep it, type `{} --only {}`",
            folder.join(first).display(),
            command_for(folder),
            taken.join(",")
        )));
    }
    Ok(NAMES.to_vec())
}

/// The assembler and the simulator.
fn tools_of(version: Dialect) -> [&'static str; 2] {
    if version == Dialect::Acse2 {
        ["asrv32im", "simrv32im"]
    } else {
        ["asm", "mace"]
    }
}

fn names_where(is_wanted: impl Fn(&str) -> bool) -> Vec<&'static str> {
    NAMES.into_iter().filter(|name| is_wanted(name)).collect()
}

fn is_named(arguments: &ShimsArguments, name: &str) -> bool {
    arguments.only.iter().any(|named| named == name)
}

fn own_path() -> Result<String, Trouble> {
    let path = env::current_exe()
        .map_err(|error| files::trouble("cannot find the lancet program", &error))?;
    match path.to_str() {
        Some(text) => Ok(text.to_owned()),
        None => Err(Trouble::Message(
            "the path of the lancet program is not Unicode".to_owned(),
        )),
    }
}

fn name_of(folder: &Path) -> String {
    if folder == Path::new(".") {
        "this folder".to_owned()
    } else {
        folder.display().to_string()
    }
}

/// The start of a command that a message suggests.
fn command_for(folder: &Path) -> String {
    format!(
        "lancet shims {}",
        shell_words::quote(&folder.display().to_string())
    )
}

fn tell(message: &str) {
    terminal::say(&printable(message));
}
