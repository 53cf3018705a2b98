//! Reads a `lancet.toml` into keys and values, each of which remembers where it was written.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use crate::host::{Trouble, files};
use crate::{Diagnostic, Source, Span};

pub const NAME: &str = "lancet.toml";

pub struct SettingsFile {
    pub path: PathBuf,
    source: Source,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// The name of the table that it is in, such as `fuzz`, and where that is.
    pub table: Option<(String, Span)>,
    pub key: String,
    pub key_span: Span,
    pub value: Value,
    pub value_span: Span,
}

pub enum Value {
    Switch(bool),
    /// A string or a number, as it would be typed.
    Text(String),
    List(Vec<String>),
}

impl SettingsFile {
    pub fn read(path: &Path) -> Result<Self, Trouble> {
        let source =
            Source::new(path.display().to_string(), files::read(path)?).map_err(|error| {
                Trouble::Message(format!("{}: {}", path.display(), error.message()))
            })?;
        let mut file = Self {
            path: path.to_owned(),
            source,
            entries: Vec::new(),
        };
        let mut entries = Vec::new();
        match DeTable::parse(file.source.text()) {
            Ok(table) => file.add_entries(table.get_ref(), None, &mut entries)?,
            Err(error) => {
                let span = Span::from(error.span().unwrap_or_default());
                return Err(file.error(Diagnostic::error(span, error.message().trim_end())));
            }
        }
        entries.sort_by_key(|entry| entry.key_span);
        file.entries = entries;
        Ok(file)
    }

    /// Its text without the entries that have some keys.
    pub fn text_without(&self, keys: &[&str]) -> String {
        let mut text = self.source.text().to_owned();
        for entry in self.entries.iter().rev() {
            if keys.contains(&entry.key.as_str()) {
                // The key may follow the name of its table, as in `test.html`.
                let line = self
                    .source
                    .line_span(self.source.line_number(entry.key_span));
                text.replace_range(line.start()..entry.value_span.end(), "");
            }
        }
        text
    }

    /// The folder that its paths start from. That of a bare name is empty, so that joining a path to it adds nothing.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Trouble {
        let rendered = diagnostic.render(&self.source);
        Trouble::Message(
            rendered
                .strip_prefix("error: ")
                .unwrap_or(&rendered)
                .to_owned(),
        )
    }

    fn add_entries(
        &self,
        contents: &DeTable<'_>,
        table: Option<(String, Span)>,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Trouble> {
        for (key, value) in contents {
            let key_span = Span::from(key.span());
            let key = key.get_ref().to_string();
            let value_span = Span::from(value.span());
            let value = match value.get_ref() {
                DeValue::Table(inner) if table.is_none() => {
                    self.add_entries(inner, Some((key, key_span)), entries)?;
                    continue;
                }
                DeValue::Boolean(is_on) => Value::Switch(*is_on),
                DeValue::Array(items) => {
                    let mut texts = Vec::new();
                    for item in items {
                        texts.push(self.text_of(item.get_ref(), item.span().into())?);
                    }
                    Value::List(texts)
                }
                other => Value::Text(self.text_of(other, value_span)?),
            };
            entries.push(Entry {
                table: table.clone(),
                key,
                key_span,
                value,
                value_span,
            });
        }
        Ok(())
    }

    fn text_of(&self, value: &DeValue<'_>, span: Span) -> Result<String, Trouble> {
        match value {
            DeValue::String(text) if !text.contains('\0') => Ok(text.to_string()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().to_owned()),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            _ => Err(self.error(Diagnostic::error(
                span,
                "expected a string or a decimal number",
            ))),
        }
    }
}
