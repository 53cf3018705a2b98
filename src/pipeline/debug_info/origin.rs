//! Links assembly to the source that some compiler made it from, by the marks that the compiler
//! left in it.
//!
//! | Mark | Who writes it |
//! | --- | --- |
//! | A comment that starts with `line 6` | ACSE 1, and Lancet |
//! | A comment that starts with `sum.src:6` | ACSE 2 |
//! | `.file 1 "sum.c"`, and `.loc 1 6` | GNU's and LLVM's compilers |
//!
//! A mark holds for the instruction on its line, and for all that follow up to the next mark.

use std::path::{Path, PathBuf};

use crate::machine::Description;
use crate::pipeline::Kind;
use crate::source::{Excerpt, Source, hints};

/// What a source that lies beside its assembly may be called, the likeliest first.
const SOURCE_EXTENSIONS: [&str; 8] = ["src", "w", "mp", "up", "pas", "c", "sy", "py"];

/// Looks where some assembly says, and beside it. `read` gives a file's contents, if it is there.
pub fn find_origin(
    kind: Kind,
    assembly: &Source,
    read: impl Fn(&Path) -> Option<Vec<u8>>,
) -> Option<Source> {
    for path in Marks::read(assembly, kind).places_to_look(Path::new(assembly.name())) {
        if let Some(bytes) = read(&path)
            && let Ok(source) = Source::new(path.display().to_string(), bytes)
        {
            return Some(source);
        }
    }
    None
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// The first file that the assembly names. Marks for any other, such as a header, lead nowhere.
    file: Option<String>,
    /// In the order of the assembly.
    lines: Vec<Mark>,
}

#[derive(Clone, Copy, Debug)]
struct Mark {
    assembly_line: usize,
    /// 0 is no line.
    source_line: usize,
}

impl Marks {
    pub fn read(assembly: &Source, kind: Kind) -> Self {
        let mut marks = Self::default();
        let Some(machine) = kind.machine() else {
            return marks;
        };
        let mut numbered_files = Vec::new();
        for (index, line) in assembly.text().lines().enumerate() {
            let found = match line.trim_start() {
                directive if directive.starts_with(".loc") || directive.starts_with(".file") => {
                    read_directive(directive, &mut numbered_files)
                }
                _ => comment_in(line, machine).and_then(read_comment),
            };
            let Some((file, source_line)) = found else {
                continue;
            };
            if marks.file.is_none() {
                marks.file = file.map(str::to_owned);
            }
            let is_of_main_file = file.is_none() || file == marks.file.as_deref();
            marks.lines.push(Mark {
                assembly_line: index + 1,
                source_line: if is_of_main_file { source_line } else { 0 },
            });
        }
        marks
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The paths at which the source may be, the likeliest first.
    fn places_to_look(&self, assembly: &Path) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        // Any comment can look like a mark, and messages quote the file. So it must be a source.
        if let Some(file) = &self.file
            && is_named_like_source(Path::new(file), assembly)
        {
            paths.push(assembly.with_file_name(file));
            paths.push(PathBuf::from(file));
            if let Some(name) = Path::new(file).file_name() {
                paths.push(assembly.with_file_name(name));
            }
        }
        if !self.is_empty() {
            // `sum.src.asm` has the source's whole name in its own, and `sum.compiled.asm` has its
            // stem.
            let shorter = assembly.with_extension("");
            if shorter
                .extension()
                .is_some_and(|own| SOURCE_EXTENSIONS.iter().any(|extension| own == *extension))
            {
                paths.push(shorter.clone());
            }
            paths.extend(SOURCE_EXTENSIONS.map(|extension| assembly.with_extension(extension)));
            paths.extend(SOURCE_EXTENSIONS.map(|extension| shorter.with_extension(extension)));
        }
        paths.retain(|path| path != assembly);
        paths
    }
}

/// It has a usual extension. For any other language, it has the assembly's stem or is beside it.
fn is_named_like_source(file: &Path, assembly: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    let has_same_stem = assembly
        .file_stem()
        .is_some_and(|stem| Some(stem) == file.file_stem() || Some(stem) == file.file_name());
    let is_beside = file.components().count() == 1;
    has_same_stem
        || is_beside
        || SOURCE_EXTENSIONS
            .iter()
            .any(|usual| extension.eq_ignore_ascii_case(usual))
}

/// Gives the file and the line of a `.loc`, and takes note of the number that a `.file` gives to a
/// name.
fn read_directive<'a>(
    line: &'a str,
    files: &mut Vec<(&'a str, &'a str)>,
) -> Option<(Option<&'a str>, usize)> {
    let mut words = line.split_whitespace();
    let directive = words.next()?;
    let number = words.next()?;
    match directive {
        ".file" => {
            // A folder may come first, in quotes of its own.
            files.push((number, line.split('"').skip(1).step_by(2).last()?));
            None
        }
        ".loc" => {
            let file = files
                .iter()
                .find(|(own, _)| *own == number)
                .map(|&(_, name)| name);
            Some((file, words.next()?.parse().ok()?))
        }
        _ => None,
    }
}

/// The text after the sign that opens a comment.
fn comment_in<'a>(line: &'a str, machine: &Description) -> Option<&'a str> {
    let openers = || machine.comments.iter().map(|&(opener, _)| opener);
    // Most lines have none, and this is quick.
    if !openers().any(|opener| line.contains(opener)) {
        return None;
    }
    let mut is_in_string = false;
    for (place, character) in line.char_indices() {
        if character == '"' {
            is_in_string = !is_in_string;
        } else if !is_in_string
            && let Some(opener) = openers().find(|opener| line[place..].starts_with(opener))
        {
            return Some(
                line[place + opener.len()..]
                    .trim()
                    .trim_end_matches("*/")
                    .trim_end(),
            );
        }
    }
    None
}

fn read_comment(comment: &str) -> Option<(Option<&str>, usize)> {
    let leading_number = |text: &str| text.split([' ', '\t', ':']).next()?.parse().ok();
    if let Some(rest) = comment.strip_prefix("line ") {
        return Some((None, leading_number(rest)?));
    }
    // On Windows the name has a colon of its own, so each is tried.
    for (place, _) in comment.match_indices(':') {
        let file = &comment[..place];
        if Path::new(file).extension().is_some()
            && let Some(line) = leading_number(&comment[place + 1..])
        {
            return Some((Some(file), line));
        }
    }
    None
}

/// The source of some assembly, which may be in any language.
#[derive(Clone, Debug)]
pub struct Origin {
    pub source: Source,
    marks: Marks,
}

impl Origin {
    pub fn new(source: Source, marks: Marks) -> Self {
        Self { source, marks }
    }

    /// The line of source that a line of the assembly was made from.
    pub fn line_for(&self, assembly_line: usize) -> Option<usize> {
        let marks = &self.marks.lines;
        let after = marks.partition_point(|mark| mark.assembly_line <= assembly_line);
        let line = marks[..after].last()?.source_line;
        if line == 0 || line > self.source.line_count() {
            return None;
        }
        Some(line)
    }

    /// `sum.src:6`
    pub fn position_of(&self, line: usize) -> String {
        format!("{}:{line}", self.source.name())
    }

    pub fn excerpt(&self, line: usize) -> Excerpt {
        let text =
            hints::shortened(self.source.slice(self.source.line_span(line)), 400).into_owned();
        Excerpt {
            file: self.source.name().to_owned(),
            line,
            text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks(kind: Kind, text: &str) -> (Option<String>, Vec<(usize, usize)>) {
        let marks = Marks::read(&Source::new("", text).unwrap(), kind);
        let pair = |mark: &Mark| (mark.assembly_line, mark.source_line);
        (marks.file, marks.lines.iter().map(pair).collect())
    }

    #[test]
    fn each_kind_of_mark_is_read() {
        assert_eq!(
            marks(Kind::Mace, "NOP /* line 2 */\nNOP\n/* line 7: a = 1; */"),
            (None, vec![(1, 2), (3, 7)])
        );
        assert_eq!(
            marks(Kind::Rv32, "nop # C:\\my work\\a.src:12"),
            (Some("C:\\my work\\a.src".to_owned()), vec![(1, 12)])
        );
        assert_eq!(
            marks(Kind::Jouette, "; a.w:3: skip\nNOP ; line 4"),
            (Some("a.w".to_owned()), vec![(1, 3), (2, 4)])
        );
        let gnu = ".file \"a.c\"\n.file 1 \"/home\" \"a.c\"\n.file 2 \"b.h\"\n\
                   .loc 1 5 2\n.loc 2 9 1 is_stmt 0";
        assert_eq!(
            marks(Kind::Rv32, gnu),
            (Some("a.c".to_owned()), vec![(4, 5), (5, 0)])
        );
    }

    #[test]
    fn other_text_is_no_mark() {
        assert_eq!(
            marks(
                Kind::Ucode,
                "WRT #\"; line 3\"\n; ratio:2\n; line up\n; at line 3"
            ),
            (None, vec![])
        );
    }
}
