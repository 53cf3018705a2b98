//! One open file, and the answers to an editor's questions about it. They are useful even while it has errors.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::positions;
use crate::assist::reference;
use crate::assist::words::{self, Class, Word};
use crate::machine::Place;
use crate::pipeline::{self, Build, BuildOptions, Stage};
use crate::source::{Declaration, Diagnostic, Meaning, Severity, Source, Span};

/// The protocol's name for each class of word.
pub const TOKEN_TYPES: [(Class, &str); 8] = [
    (Class::Comment, "comment"),
    (Class::Keyword, "keyword"),
    (Class::Number, "number"),
    (Class::String, "string"),
    (Class::Name, "variable"),
    (Class::Instruction, "macro"),
    (Class::Register, "parameter"),
    (Class::Label, "function"),
];

/// The protocol's numbers for kinds of completion.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;

pub struct Document {
    uri: String,
    build: Build,
    words: Vec<Word>,
}

impl Document {
    pub fn new(uri: &str, text: &str) -> Self {
        // No error in a source depends on the machine that it is compiled for, but for running out of room.
        let options = BuildOptions {
            describes_names: true,
            ..BuildOptions::default()
                .verify(false)
                .stop_after(Stage::Symbols)
        };
        let build = pipeline::build(uri, text, &options);
        Self {
            uri: uri.to_owned(),
            words: words::words(build.kind(), build.source().text()),
            build,
        }
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        let describe = |diagnostic: &Diagnostic| {
            let related = diagnostic
                .related()
                .iter()
                .map(|(span, label)| json!({"location": self.location(*span), "message": label}));
            json!({
                "range": positions::range(self.source(), diagnostic.span()),
                "severity": if diagnostic.severity() == Severity::Error { 1 } else { 2 },
                "source": "lancet",
                "message": Vec::from_iter([diagnostic.message()].into_iter().chain(diagnostic.help())).join("\n"),
                "relatedInformation": Vec::from_iter(related),
            })
        };
        self.build.diagnostics().iter().map(describe).collect()
    }

    pub fn hover(&self, question: &Value) -> Option<Value> {
        let word = self.word_at(question)?;
        let text = match word.class {
            Class::Instruction => self.describe_instruction(word)?,
            Class::Name => format!("```\n{}\n```", self.declaration(word)?.signature),
            Class::Label => format!(
                "A label, defined at line {}",
                self.source().line_number(self.defining(word)?)
            ),
            _ => return None,
        };
        Some(
            json!({"contents": {"kind": "markdown", "value": text}, "range": positions::range(self.source(), word.span)}),
        )
    }

    pub fn definition(&self, question: &Value) -> Option<Value> {
        Some(self.location(self.defining(self.word_at(question)?)?))
    }

    pub fn references(&self, question: &Value) -> Option<Value> {
        let word = self
            .word_at(question)
            .filter(|word| matches!(word.class, Class::Name | Class::Label | Class::Register))?;
        let declared = |word: Word| self.declaration(word).map(|declaration| declaration.span);
        let left_out = self
            .defining(word)
            .filter(|_| question["context"]["includeDeclaration"] == false);
        let same = self
            .namesakes(word)
            .filter(|&other| declared(other) == declared(word) && Some(other.span) != left_out);
        Some(same.map(|other| self.location(other.span)).collect())
    }

    pub fn completions(&self, question: &Value) -> Option<Value> {
        let offset = positions::offset(self.source(), &question["position"])?;
        let (kind, declarations) = (self.build.kind(), self.build.declarations());
        let mut items = BTreeMap::<&str, (u8, String)>::new();
        // While the text is too broken to have declarations, any name in it may be meant.
        let is_offered = |word: &&Word| match word.class {
            Class::Name => {
                declarations.all.is_empty()
                    && !(word.span.start()..=word.span.end()).contains(&offset)
            }
            _ => {
                word.class == Class::Register || words::defines_label(**word, self.source().text())
            }
        };
        items.extend(
            self.words
                .iter()
                .filter(is_offered)
                .map(|word| (self.source().slice(word.span), (VARIABLE, String::new()))),
        );
        items.extend(declarations.in_scope((offset..offset).into()).map(|each| {
            (
                &*each.name,
                (
                    if matches!(each.meaning, Meaning::Routine { .. }) {
                        FUNCTION
                    } else {
                        VARIABLE
                    },
                    each.signature.clone(),
                ),
            )
        }));
        items.extend(
            reference::keywords(kind)
                .iter()
                .map(|&keyword| (keyword, (KEYWORD, String::new()))),
        );
        items.extend(reference::instructions(kind).iter().map(|each| {
            (
                each.mnemonic,
                (KEYWORD, format!("{}: {}", each.syntax, each.meaning)),
            )
        }));
        Some(
            items
                .into_iter()
                .map(|(label, (kind, detail))| json!({"label": label, "kind": kind, "detail": detail}))
                .collect(),
        )
    }

    /// Each token is five numbers, and its place is relative to the one before. None may cross a line end.
    pub fn semantic_tokens(&self) -> Value {
        let (source, mut data, mut previous_start) = (self.source(), Vec::new(), 0);
        for word in &self.words {
            let token_type = TOKEN_TYPES
                .iter()
                .position(|&(class, _)| class == word.class)
                .unwrap_or_default();
            for piece in source
                .slice(word.span)
                .split('\n')
                .filter(|piece| !piece.is_empty())
            {
                let start = source.span_of(piece).start();
                let between = &source.text()[std::mem::replace(&mut previous_start, start)..start];
                let columns = positions::width(between.rsplit('\n').next().unwrap_or_default());
                data.extend([
                    between.matches('\n').count(),
                    columns,
                    positions::width(piece),
                    token_type,
                    0,
                ]);
            }
        }
        json!({"data": data})
    }

    fn describe_instruction(&self, word: Word) -> Option<String> {
        let is_meant = |each: &reference::Instruction| {
            each.mnemonic
                .eq_ignore_ascii_case(self.source().slice(word.span))
        };
        let instruction = reference::instructions(self.build.kind())
            .into_iter()
            .find(is_meant)?;
        let mut text = format!(
            "```\n{}\n```\n{}",
            instruction.syntax,
            instruction.meaning.replace('*', "\\*")
        );
        text.extend(instruction.flags.map(|flags| format!("\n\nFlags: {flags}")));
        text.extend(
            self.encoding(word)
                .map(|encoding| format!("\n\nEncoding: `{encoding}`")),
        );
        Some(text)
    }

    /// The words that an instruction became, if the file assembles and its machine has an encoding.
    fn encoding(&self, word: Word) -> Option<String> {
        let program = self.build.program().filter(|_| {
            self.build
                .kind()
                .machine()
                .is_some_and(|machine| machine.object_format.is_some())
        })?;
        let machine = program.load().ok()?;
        let own = program
            .lines()
            .instructions()
            .filter(|(_, span)| span.is_some_and(|span| span.range().contains(&word.span.start())));
        let addresses =
            own.flat_map(|(addresses, _)| addresses.step_by(machine.word_size() as usize));
        let values = addresses.filter_map(|address| machine.place_number(Place::Memory(address)));
        Some(Vec::from_iter(values.map(|value| format!("{:#010x}", value as i64 as u32))).join(" "))
            .filter(|text| !text.is_empty())
    }

    /// The word that the cursor is in, or just after.
    fn word_at(&self, question: &Value) -> Option<Word> {
        let offset = positions::offset(self.source(), &question["position"])?;
        let started = self
            .words
            .partition_point(|word| word.span.start() <= offset);
        self.words[..started]
            .last()
            .copied()
            .filter(|word| offset <= word.span.end())
    }

    fn declaration(&self, word: Word) -> Option<&Declaration> {
        let declarations = self.build.declarations();
        let own = declarations.all.iter().find(|each| each.span == word.span);
        own.or_else(|| declarations.resolve(self.source().slice(word.span), word.span))
    }

    fn defining(&self, word: Word) -> Option<Span> {
        match word.class {
            Class::Name if self.build.declarations().all.is_empty() => {
                self.namesakes(word).next().map(|first| first.span)
            }
            Class::Name => self.declaration(word).map(|declaration| declaration.span),
            Class::Label => self
                .namesakes(word)
                .find(|&other| words::defines_label(other, self.source().text()))
                .map(|other| other.span),
            _ => None,
        }
    }

    fn namesakes(&self, word: Word) -> impl Iterator<Item = Word> {
        let (name, ignores_case) = (
            self.source().slice(word.span),
            reference::labels_ignore_case(self.build.kind())
                || self.build.declarations().ignores_case,
        );
        let is_same =
            move |other: &str| other == name || (ignores_case && other.eq_ignore_ascii_case(name));
        self.words.iter().copied().filter(move |other| {
            other.class == word.class && is_same(self.source().slice(other.span))
        })
    }

    fn location(&self, span: Span) -> Value {
        json!({"uri": self.uri, "range": positions::range(self.source(), span)})
    }

    fn source(&self) -> &Source {
        self.build.source()
    }
}
