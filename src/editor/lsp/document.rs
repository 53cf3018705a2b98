//! One open file, and the answers to an editor's questions about it. They are useful even while it
//! has errors.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::positions;
use crate::assist::reference;
use crate::assist::words::{self, Class, Word};
use crate::machine::Place;
use crate::pipeline::{self, Build, BuildOptions, Includes, Reach, ReadIncluded, Stage};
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

/// The protocol's numbers for severities.
const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// What is said of a word that is offered as a completion.
struct Offer {
    kind: u8,
    detail: String,
}

impl Offer {
    fn new(kind: u8, detail: &str) -> Self {
        Self {
            kind,
            detail: detail.to_owned(),
        }
    }
}

pub struct Document {
    uri: String,
    build: Build,
    words: Vec<Word>,
    /// The words of the files that it includes or imports.
    included_words: Vec<Word>,
}

impl Document {
    pub fn new(uri: &str, text: &str, read_included: ReadIncluded) -> Self {
        // No error in a source depends on the machine that it is compiled for, but for running out
        // of room.
        let mut options = BuildOptions {
            describes_names: true,
            ..BuildOptions::default()
                .verify(false)
                .stop_after(Stage::Symbols)
        };
        let path = positions::path_of(uri);
        if path.is_some() {
            options.includes = Some(Includes {
                read: read_included,
                reach: Reach::Anywhere,
            });
        }
        let build = pipeline::build(path.as_deref().unwrap_or(uri), text, &options);
        Self {
            uri: uri.to_owned(),
            words: words::words(build.kind(), build.source().own_text()),
            included_words: included_words(&build),
            build,
        }
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        let diagnostics = self.build.diagnostics().iter();
        diagnostics
            .map(|each| self.describe_diagnostic(each))
            .collect()
    }

    fn describe_diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let severity = if diagnostic.severity() == Severity::Error {
            ERROR
        } else {
            WARNING
        };
        let source = self.source();
        let mut message = source.prefix_for_other_file(diagnostic.span()) + diagnostic.message();
        if let Some(help) = diagnostic.help() {
            message += &format!("\n{help}");
        }
        let mut related = Vec::new();
        // The mark is on the directive that brought the file in, and this leads into the file.
        if source.file_of(diagnostic.span()).lines_before > 0 {
            let location = self.location(diagnostic.span());
            related.push(json!({"location": location, "message": diagnostic.message()}));
        }
        for (span, label) in diagnostic.related() {
            related.push(json!({"location": self.location(*span), "message": label}));
        }
        json!({
            "range": positions::range(source, source.in_first_file(diagnostic.span())),
            "severity": severity,
            "source": "lancet",
            "message": message,
            "relatedInformation": related,
        })
    }

    /// The fixes of the diagnostics that point at any of the lines asked about.
    pub fn quick_fixes(&self, question: &Value) -> Option<Value> {
        let first_line = question["range"]["start"]["line"].as_u64()? as usize + 1;
        let last_line = question["range"]["end"]["line"].as_u64()? as usize + 1;
        let is_asked_about =
            |span| (first_line..=last_line).contains(&self.source().line_number(span));

        let mut actions = Vec::new();
        for diagnostic in self.build.diagnostics() {
            let mut others = diagnostic.related().iter().map(|(span, _)| *span);
            if is_asked_about(diagnostic.span()) || others.any(is_asked_about) {
                actions.extend(self.quick_fix(diagnostic));
            }
        }
        Some(Value::Array(actions))
    }

    /// Gives `None` for a fix in an included file, which the editor may hold in another state.
    fn quick_fix(&self, diagnostic: &Diagnostic) -> Option<Value> {
        let mut edits = Vec::new();
        for edit in diagnostic.fix()?.edits() {
            if self.source().file_of(edit.span).lines_before > 0 {
                return None;
            }
            let range = positions::range(self.source(), edit.span);
            edits.push(json!({"range": range, "newText": edit.text}));
        }
        Some(json!({
            "title": diagnostic.help().unwrap_or(diagnostic.message()),
            "kind": "quickfix",
            "isPreferred": true,
            "diagnostics": [self.describe_diagnostic(diagnostic)],
            "edit": {"changes": {&self.uri: edits}},
        }))
    }

    pub fn hover(&self, question: &Value) -> Option<Value> {
        let word = self.word_at(question)?;
        let text = match word.class {
            Class::Instruction => self.describe_instruction(word)?,
            Class::Name => format!("```\n{}\n```", self.declaration(word)?.signature),
            Class::Label => format!(
                "A label, defined at {}",
                self.line_name(self.defining(word)?)
            ),
            _ => return None,
        };
        Some(json!({
            "contents": {"kind": "markdown", "value": text},
            "range": positions::range(self.source(), word.span),
        }))
    }

    pub fn definition(&self, question: &Value) -> Option<Value> {
        let word = self.word_at(question)?;
        Some(self.location(self.defining(word)?))
    }

    pub fn references(&self, question: &Value) -> Option<Value> {
        let word = self.word_at(question)?;
        if !matches!(word.class, Class::Name | Class::Label | Class::Register) {
            return None;
        }
        let left_out = if question["context"]["includeDeclaration"] == false {
            self.defining(word)
        } else {
            None
        };

        // A namesake may belong to another declaration, in another scope.
        let declared_at = self.declared_at(word);
        let mut locations = Vec::new();
        for other in self.namesakes(word) {
            if self.declared_at(other) == declared_at && Some(other.span) != left_out {
                locations.push(self.location(other.span));
            }
        }
        Some(Value::Array(locations))
    }

    pub fn completions(&self, question: &Value) -> Option<Value> {
        let offset = positions::offset(self.source(), &question["position"])?;
        let mut items = Vec::new();
        for (label, offer) in self.offers(offset) {
            items.push(json!({"label": label, "kind": offer.kind, "detail": offer.detail}));
        }
        Some(Value::Array(items))
    }

    /// The words that could be typed at an offset. A later offer of the same word wins.
    fn offers(&self, offset: usize) -> BTreeMap<&str, Offer> {
        let mut offers = BTreeMap::new();
        for word in self.all_words() {
            if self.is_offered(word, offset) {
                offers.insert(self.source().slice(word.span), Offer::new(VARIABLE, ""));
            }
        }
        for declared in self.build.declarations().in_scope((offset..offset).into()) {
            let kind = match declared.meaning {
                Meaning::Routine { .. } => FUNCTION,
                _ => VARIABLE,
            };
            offers.insert(&declared.name, Offer::new(kind, &declared.signature));
        }
        for keyword in reference::keywords(self.build.kind()) {
            offers.insert(keyword, Offer::new(KEYWORD, ""));
        }
        for instruction in reference::instructions(self.build.kind()) {
            let detail = format!("{}: {}", instruction.syntax, instruction.meaning);
            offers.insert(instruction.mnemonic, Offer::new(KEYWORD, &detail));
        }
        offers
    }

    /// Whether a word of the text is offered just because it is there.
    fn is_offered(&self, word: Word, offset: usize) -> bool {
        match word.class {
            // While the text is too broken to have declarations, any name in it may be meant.
            Class::Name => {
                let is_being_typed = word.span.start() <= offset && offset <= word.span.end();
                self.build.declarations().all.is_empty() && !is_being_typed
            }
            Class::Register => true,
            _ => self.defines_label(word),
        }
    }

    /// Each token is five numbers, and its place is relative to the one before. None may cross a
    /// line end.
    pub fn semantic_tokens(&self) -> Value {
        let source = self.source();
        let mut data = Vec::new();
        let mut previous_start = 0;
        for word in &self.words {
            let token_type = TOKEN_TYPES
                .iter()
                .position(|&(class, _)| class == word.class)
                .unwrap_or_default();
            for piece in source.slice(word.span).split('\n') {
                if piece.is_empty() {
                    continue;
                }
                let start = source.span_of(piece).start();
                let between = &source.text()[previous_start..start];
                previous_start = start;

                let lines_down = between.matches('\n').count();
                let columns_on = positions::width(between.rsplit('\n').next().unwrap_or_default());
                let length = positions::width(piece);
                let modifiers = 0;
                data.extend([lines_down, columns_on, length, token_type, modifiers]);
            }
        }
        json!({"data": data})
    }

    fn describe_instruction(&self, word: Word) -> Option<String> {
        let mnemonic = self.source().slice(word.span);
        let instruction = reference::instructions(self.build.kind())
            .into_iter()
            .find(|each| each.mnemonic.eq_ignore_ascii_case(mnemonic))?;

        // In Markdown, a bare `*` would start italics.
        let meaning = instruction.meaning.replace('*', "\\*");
        let mut text = format!("```\n{}\n```\n{meaning}", instruction.syntax);
        if let Some(flags) = instruction.flags {
            text += &format!("\n\nFlags: {flags}");
        }
        if let Some(encoding) = self.encoding(word) {
            text += &format!("\n\nEncoding: `{encoding}`");
        }
        Some(text)
    }

    /// The words that an instruction became, if the file assembles and its machine has an encoding.
    fn encoding(&self, word: Word) -> Option<String> {
        let has_encoding = self.build.kind().machine()?.object_format.is_some();
        if !has_encoding {
            return None;
        }
        let program = self.build.program()?;
        let machine = program.load().ok()?;

        let mut values = Vec::new();
        for (addresses, span) in program.lines().instructions() {
            if !span.is_some_and(|span| span.range().contains(&word.span.start())) {
                continue;
            }
            for address in addresses.step_by(machine.word_size() as usize) {
                if let Some(value) = machine.place_number(Place::Memory(address)) {
                    values.push(format!("{:#010x}", value as i64 as u32));
                }
            }
        }
        if values.is_empty() {
            return None;
        }
        Some(values.join(" "))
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

    fn declared_at(&self, word: Word) -> Option<Span> {
        Some(self.declaration(word)?.span)
    }

    /// Where a name or a label is defined. With no declarations, a name's first use will do.
    fn defining(&self, word: Word) -> Option<Span> {
        match word.class {
            Class::Name if self.build.declarations().all.is_empty() => {
                self.namesakes(word).next().map(|first| first.span)
            }
            Class::Name => self.declared_at(word),
            Class::Label => self
                .namesakes(word)
                .find(|&other| self.defines_label(other))
                .map(|other| other.span),
            _ => None,
        }
    }

    /// The words of the same class and spelling, with the word itself among them.
    fn namesakes(&self, word: Word) -> impl Iterator<Item = Word> {
        let name = self.source().slice(word.span);
        let ignores_case = reference::labels_ignore_case(self.build.kind())
            || self.build.declarations().ignores_case;
        let is_same =
            move |other: &str| other == name || (ignores_case && other.eq_ignore_ascii_case(name));
        self.all_words().filter(move |other| {
            other.class == word.class && is_same(self.source().slice(other.span))
        })
    }

    /// Its own come first.
    fn all_words(&self) -> impl Iterator<Item = Word> {
        self.words.iter().chain(&self.included_words).copied()
    }

    fn defines_label(&self, word: Word) -> bool {
        words::defines_label(self.build.kind(), word, self.source().text())
    }

    fn line_name(&self, span: Span) -> String {
        self.source().line_name(self.source().line_number(span))
    }

    fn location(&self, span: Span) -> Value {
        let file = self.source().file_of(span);
        let uri = if file.lines_before == 0 {
            self.uri.clone()
        } else {
            positions::uri_of(file.name)
        };
        json!({"uri": uri, "range": positions::range(self.source(), span)})
    }

    fn source(&self) -> &Source {
        self.build.source()
    }
}

fn included_words(build: &Build) -> Vec<Word> {
    let mut found = Vec::new();
    for file in build.source().files().skip(1) {
        let start = file.range.start;
        for word in words::words(build.kind(), &build.source().text()[file.range]) {
            let span = (start + word.span.start()..start + word.span.end()).into();
            found.push(Word { span, ..word });
        }
    }
    found
}
