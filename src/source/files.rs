//! A program of several files. Their texts are kept end to end in one [`Source`], so a span is
//! still two offsets. Only what shows a place to a person needs to know which file it is in.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use super::{Source, Span};

/// A file after the first.
#[derive(Clone, Debug)]
pub struct AddedFile {
    name: String,
    /// Where its text is, or why it could not be read.
    text: Result<Range<usize>, String>,
    /// The directive that first names it. One that is linked from the command line has none.
    named_at: Option<Span>,
}

/// One of the files of a source.
pub struct File<'a> {
    pub name: &'a str,
    pub range: Range<usize>,
    pub named_at: Option<Span>,
    /// How many lines of the whole source come before it.
    pub lines_before: usize,
}

impl Source {
    pub(crate) fn add_file(
        &mut self,
        name: String,
        contents: Result<Source, String>,
        named_at: Option<Span>,
    ) {
        let text = contents.map(|added| {
            self.text.push('\n');
            let start = self.text.len();
            self.text.push_str(&added.text);
            start..self.text.len()
        });
        self.added.push(AddedFile {
            name,
            text,
            named_at,
        });
        self.line_starts.take();
    }

    /// Whether there has been an attempt to read a file.
    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.find_file(name).is_some()
    }

    fn find_file(&self, name: &str) -> Option<Result<Range<usize>, String>> {
        if tidied(Path::new(&self.name)) == Path::new(name) {
            return Some(Ok(0..self.own_text().len()));
        }
        let is_it = |file: &&AddedFile| tidied(Path::new(&file.name)) == Path::new(name);
        Some(self.added.iter().find(is_it)?.text.clone())
    }

    /// The text of the first file alone.
    pub(crate) fn own_text(&self) -> &str {
        match self.added.iter().find_map(|file| file.text.as_ref().ok()) {
            Some(second) => &self.text[..second.start - 1],
            None => &self.text,
        }
    }

    /// The first file, and then each that could be read.
    pub(crate) fn files(&self) -> impl Iterator<Item = File<'_>> {
        let first = File {
            name: &self.name,
            range: 0..self.own_text().len(),
            named_at: None,
            lines_before: 0,
        };
        let added = self.added.iter().filter_map(|file| {
            let range = file.text.clone().ok()?;
            let lines_before = self.line_number(range.clone().into()) - 1;
            Some(File {
                name: &file.name,
                range,
                named_at: file.named_at,
                lines_before,
            })
        });
        [first].into_iter().chain(added)
    }

    /// The texts of those that are linked whether or not any other names them.
    pub(crate) fn linked_files(&self) -> Vec<Range<usize>> {
        self.files()
            .filter(|file| file.named_at.is_none())
            .map(|file| file.range)
            .collect()
    }

    pub(crate) fn file_of(&self, span: Span) -> File<'_> {
        let earlier = self
            .files()
            .take_while(|file| file.range.start <= span.start());
        earlier.last().expect("the first file starts at 0")
    }

    /// The file that a line of the whole source is in, and the number that the line has there.
    pub(crate) fn file_and_line(&self, line: usize) -> (File<'_>, usize) {
        let file = self.file_of(self.line_span(line));
        let own_line = line - file.lines_before;
        (file, own_line)
    }

    /// "line 12", or "line 3 of lib.s" for a line that is not in the first file.
    pub(crate) fn line_name(&self, line: usize) -> String {
        match self.file_and_line(line) {
            (file, own_line) if file.lines_before > 0 => {
                format!("line {own_line} of {}", file.name)
            }
            _ => format!("line {line}"),
        }
    }

    /// "12", or "lib.s:3": the same, for a margin.
    pub(crate) fn short_line_name(&self, line: usize) -> String {
        let (file, own_line) = self.file_and_line(line);
        if file.lines_before > 0 {
            format!("{}:{own_line}", file.name)
        } else {
            line.to_string()
        }
    }

    /// For what shows the first file alone: a place in another file becomes the directive that
    /// brought that file in.
    pub(crate) fn in_first_file(&self, mut span: Span) -> Span {
        while self.file_of(span).lines_before > 0 {
            span = self.file_of(span).named_at.unwrap_or_default();
        }
        span
    }

    /// "lib.s:3:5: " for a place that is not in the first file, and else nothing.
    pub(crate) fn prefix_for_other_file(&self, span: Span) -> String {
        if self.file_of(span).lines_before == 0 {
            return String::new();
        }
        let position = self.position(span);
        format!(
            "{}:{}:{}: ",
            self.name_at(span),
            position.line,
            position.column
        )
    }

    /// The name of the file that is meant by a path in the text at `span`.
    pub(crate) fn path_from(&self, span: Span, path: &str) -> String {
        let beside = Path::new(self.file_of(span).name)
            .with_file_name("")
            .join(path);
        tidied(&beside).display().to_string()
    }

    /// Where the text of that file is, or why there is none.
    pub(crate) fn file_named(&self, span: Span, path: &str) -> Result<Range<usize>, String> {
        let name = self.path_from(span, path);
        self.find_file(&name)
            .unwrap_or(Err(format!("{name} cannot be read from here")))
    }
}

/// Takes `.` and `folder/..` out of a path, so that one file has one name.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        let follows_folder = matches!(tidy.components().next_back(), Some(Component::Normal(_)));
        match part {
            Component::CurDir => {}
            Component::ParentDir if follows_folder => {
                tidy.pop();
            }
            _ => tidy.push(part),
        }
    }
    tidy
}
