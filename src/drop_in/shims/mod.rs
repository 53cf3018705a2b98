//! `lancet shims`: small scripts that give the drop-in commands the original tools' names.
//!
//! There are two uses. An empty folder gets every command, and goes on the PATH. In a checkout,
//! whose Makefiles call the tools by their paths, some shims take the originals' places, and the
//! originals are kept beside them.

mod checkout;
mod originals;
mod script;

use std::path::{Path, PathBuf};
use std::{env, fs};

use self::checkout::Checkout;
use self::script::Shim;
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
        // For `.`, the message says `bin` and not `./bin`.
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

/// The words of the command that this program stands for, if it is a shim's executable.
pub fn own_command() -> Vec<String> {
    if !cfg!(windows) {
        return Vec::new();
    }
    let executable = env::current_exe().unwrap_or_default();
    script::command_of(&executable).unwrap_or_default()
}

fn install(arguments: &ShimsArguments, checkout: Option<&Checkout>) -> Result<(), Trouble> {
    let folder = &arguments.folder;
    let lancet = own_path()?;
    let version = choose_version(arguments, checkout)?;
    let names = choose_names(arguments, checkout, version)?;

    // Every refusal comes before the first change.
    for name in &names {
        let path = folder.join(name);
        if path.is_dir() {
            let message = format!("{} is a folder, so no shim can go there", path.display());
            return Err(Trouble::Message(message));
        }
    }

    if let Err(error) = fs::create_dir_all(folder) {
        let what = format!("cannot make {}", folder.display());
        return Err(files::trouble(&what, &error));
    }
    for name in &names {
        let shim = Shim::new(&lancet, name, version);
        originals::replace(&folder.join(name), &shim)?;
        if let Some(checkout) = checkout {
            checkout.stop_building(name, &lancet, version)?;
        }
    }

    // Make rebuilds a tool that is older than its folder, and each file that was written made the
    // folder newer.
    for name in &names {
        script::touch(&folder.join(name));
        if cfg!(windows) {
            script::touch(&folder.join(name).with_extension("exe"));
        }
    }

    tell_of_installing(folder, &names, version, checkout);
    Ok(())
}

fn tell_of_installing(
    folder: &Path,
    names: &[&str],
    version: Dialect,
    checkout: Option<&Checkout>,
) {
    let mut message = format!("{} now has {}", name_of(folder), names.join(", "));
    if version == Dialect::Acse1_1 {
        message += ", as in ACSE 1.1";
    }
    tell(&message);

    let Some(checkout) = checkout else {
        return;
    };
    checkout.tell_of_differences();
    if names.contains(&COMPILER) {
        let command = command_for(folder);
        tell(&format!(
            "`acse` is Lancet's too; for `make` to build yours, \
             type `{command} --undo --only acse`"
        ));
    }
}

fn undo(arguments: &ShimsArguments, checkout: Option<&Checkout>) -> Result<(), Trouble> {
    let folder = &arguments.folder;
    // `make clean` removes a checkout's `bin`, and leaves the rest to be undone.
    if checkout.is_none() && !folder.is_dir() {
        let message = format!("there is no folder {}", folder.display());
        return Err(Trouble::Message(message));
    }

    let mut undone = Vec::new();
    for name in NAMES {
        let is_wanted = arguments.only.is_empty() || is_named(arguments, name);
        if !is_wanted {
            continue;
        }
        let had_shim = originals::restore(&folder.join(name))?;
        let had_makefile = match checkout {
            Some(checkout) => checkout.resume_building(name)?,
            None => false,
        };
        if had_shim || had_makefile {
            undone.push(name);
        }
    }

    let place = name_of(folder);
    if undone.is_empty() {
        tell(&format!("{place} has no shims to undo"));
    } else {
        let names = undone.join(", ");
        tell(&format!("{place} no longer has Lancet's {names}"));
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
        return Ok(arguments.acse.unwrap_or(version_of_tools_in(folder)));
    };
    let version = arguments.acse.unwrap_or(checkout.version);

    // A checkout has no use for the tools of the other ACSE, whichever option asks for them.
    let own_tools = tools_of(checkout.version);
    let other_tools = match checkout.version {
        Dialect::Acse2 => tools_of(Dialect::Acse1),
        _ => tools_of(Dialect::Acse2),
    };
    let asks_for_other_version = tools_of(version) != own_tools;
    let names_other_tool = other_tools.iter().any(|name| is_named(arguments, name));
    if asks_for_other_version || names_other_tool {
        let [assembler, simulator] = own_tools;
        let command = command_for(folder);
        return Err(Trouble::Message(format!(
            "this version of ACSE uses {assembler} and {simulator}: type `{command}`"
        )));
    }
    Ok(version)
}

/// Outside a checkout, the only sign of ACSE 2 is its assembler.
fn version_of_tools_in(folder: &Path) -> Dialect {
    if originals::is_or_was_at(&folder.join("asrv32im")) {
        Dialect::Acse2
    } else {
        Dialect::Acse1
    }
}

/// The shims to install. No file but a shim is replaced unless `--only` names it, or it is one of
/// ACSE's two tools beside a student's compiler.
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

    // Any other folder gets every shim, as long as no other file has the name of one.
    let taken = names_where(|name| originals::is_at(&folder.join(name)));
    if let Some(first) = taken.first() {
        return Err(Trouble::Message(format!(
            "{} exists and is not a shim; to put Lancet in its place and keep it, \
             type `{} --only {}`",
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

/// Whether `--only` names a tool.
fn is_named(arguments: &ShimsArguments, name: &str) -> bool {
    arguments.only.iter().any(|named| named == name)
}

/// The path of this program, for the shims to call.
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

/// What a message calls a folder.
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
