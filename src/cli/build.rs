//! `lancet build`, `check` and `disasm`.

use std::path::{Path, PathBuf};

use super::arguments::{BuildArguments, BuildFlags, CheckArguments, DisasmArguments, Product};
use crate::assist::{blocks, pictures, rows};
use crate::host::{Exit, Trouble, build_file, build_files, files, word_for};
use crate::{Build, Kind, Stage};

pub fn build(arguments: &BuildArguments) -> Result<Exit, Trouble> {
    // Only source passes through the `asm` stage, so by default assembly goes on to become an object.
    let options = match arguments.emit.unwrap_or(Product::Listing(Stage::Asm)) {
        Product::Listing(Stage::Cfg) => {
            let options = arguments.flags.options().stop_after(Stage::Cfg);
            options.show(Stage::Vasm).show(Stage::Asm)
        }
        Product::Listing(stage) => arguments.flags.options().stop_after(stage),
        Product::Object => arguments.flags.options(),
    };
    let build = build_files(&arguments.file, &arguments.more, options)?;
    if build.has_errors() {
        return Ok(Exit::Rejected);
    }
    let name = build.source().name();
    let product = arguments.emit.unwrap_or(if build.kind().is_source() {
        Product::Listing(Stage::Asm)
    } else {
        Product::Object
    });
    let output = arguments.output.clone().unwrap_or_else(|| match product {
        Product::Listing(_) => PathBuf::from("-"),
        Product::Object => default_object_name(&arguments.file),
    });
    for file in build.source().files() {
        files::ensure_different(Path::new(file.name), &output)?;
    }
    let no_such = || {
        let (kind, product) = (word_for(&build.kind()), word_for(&product));
        Trouble::Message(format!(
            "{name} is read as `{kind}`, from which `{product}` cannot be made"
        ))
    };
    match product {
        Product::Listing(Stage::Cfg) => {
            let is_picture = output
                .extension()
                .is_some_and(|own| own.eq_ignore_ascii_case("svg"));
            let text = flow_graph(&build, &arguments.flags, is_picture).ok_or_else(no_such)?;
            files::write(&output, text.as_bytes())?;
        }
        Product::Listing(stage) => {
            let text = build.listing(stage).ok_or_else(no_such)?.text();
            files::write(&output, &build.source().original_bytes(text))?;
        }
        Product::Object => files::write(
            &output,
            &build
                .program()
                .and_then(|program| program.object())
                .ok_or_else(no_such)?,
        )?,
    }
    Ok(Exit::Success)
}

/// As SVG or as Graphviz text. Gives `None` for an object file.
fn flow_graph(build: &Build, flags: &BuildFlags, is_picture: bool) -> Option<String> {
    if !is_picture && let Some(listing) = build.listing(Stage::Cfg) {
        return Some(listing.text().to_owned());
    }

    let own_target = build.kind().own_target(flags.dialect.unwrap_or_default());
    let (language, text) = match build.listing(Stage::Vasm).or(build.listing(Stage::Asm)) {
        Some(listing) => (
            Kind::assembly_of(flags.target.or(own_target)?),
            listing.text(),
        ),
        None if build.kind().is_object() => return None,
        None => (build.kind(), build.source().text()),
    };
    let blocks = blocks::blocks(language, &rows::highlighted(language, text));
    if is_picture {
        return Some(pictures::flow::draw(&blocks));
    }
    Some(blocks::graphviz(&blocks))
}

/// As with `cc -c`, the object goes into the current folder.
fn default_object_name(input: &Path) -> PathBuf {
    Path::new(
        input
            .file_name()
            .filter(|&name| name != "-")
            .unwrap_or("output".as_ref()),
    )
    .with_extension("o")
}

/// Goes through all the files, and gives the worst status among them.
pub fn check(arguments: &CheckArguments) -> Exit {
    let check_one = |path: &PathBuf| match build_file(path, &arguments.flags.options())
        .map_err(Trouble::tell)
    {
        Ok(build) if build.has_errors() => Exit::Rejected,
        Ok(_) => Exit::Success,
        Err(()) => Exit::Usage,
    };
    arguments
        .files
        .iter()
        .map(check_one)
        .max()
        .unwrap_or(Exit::Success)
}

pub fn disassemble(arguments: &DisasmArguments) -> Result<Exit, Trouble> {
    let build = build_file(&arguments.file, &arguments.flags.options())?;
    let Some(program) = build.program() else {
        return Ok(Exit::Rejected);
    };
    let cannot = |reason| {
        Trouble::Message(format!(
            "cannot disassemble {}: {reason}",
            build.source().name()
        ))
    };
    let output = arguments.output.as_deref().unwrap_or(Path::new("-"));
    files::ensure_different(&arguments.file, output)?;
    files::write(
        output,
        program.disassembly().map_err(cannot)?.text().as_bytes(),
    )?;
    Ok(Exit::Success)
}
