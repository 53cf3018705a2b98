//! The tree of a generated program. It is the same for every language, so one shrinker serves them all.

/// A conditional that is no longer than this is written on one line.
const SHORT_LINE: usize = 90;

/// A piece of a program.
#[derive(Clone, Debug)]
pub struct Node {
    pub sort: Sort,
    /// Its text, with `@` for each child in turn. That of a list is empty.
    template: String,
    pub children: Vec<Node>,
}

/// What a node can be replaced by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// Nothing.
    Fixed,
    /// One of these texts, or a node of the same sort from inside it.
    Value(&'static [&'static str]),
    /// A list with fewer items, or with one item replaced by the items of a like list inside it.
    List(&'static ListStyle),
}

#[derive(Debug, PartialEq, Eq)]
pub struct ListStyle {
    pub open: &'static str,
    pub separator: &'static str,
    pub close: &'static str,
    /// All that is written if there are no items.
    pub empty: &'static str,
    /// In a list of statements, the template of one that prints a value.
    pub probe: Option<&'static str>,
}

impl ListStyle {
    pub const fn separated_by(separator: &'static str, empty: &'static str) -> Self {
        Self { open: "", separator, close: "", empty, probe: None }
    }

    pub const fn probed_by(self, probe: &'static str) -> Self {
        Self { probe: Some(probe), ..self }
    }
}

impl Node {
    pub fn new(sort: Sort, template: impl Into<String>, children: impl IntoIterator<Item = Self>) -> Self {
        Self { sort, template: template.into(), children: children.into_iter().collect() }
    }

    pub fn fixed(template: impl Into<String>, children: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Sort::Fixed, template, children)
    }

    pub fn list(style: &'static ListStyle, items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Sort::List(style), "", items)
    }

    /// The text, without any blank lines.
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text, "");
        text.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect()
    }

    /// A child that starts a line has all its lines indented as that one is.
    fn write(&self, text: &mut String, indent: &str) {
        let put = |text: &mut String, piece: &str| text.push_str(&piece.replace('\n', &format!("\n{indent}")));
        match self.sort {
            Sort::List(style) if self.children.is_empty() => put(text, style.empty),
            Sort::List(style) => {
                for (index, item) in self.children.iter().enumerate() {
                    put(text, if index == 0 { style.open } else { style.separator });
                    item.write(text, indent);
                }
                put(text, style.close);
            }
            _ => {
                let (start, mut children) = (text.len(), self.children.iter());
                for piece in self.template.split('@') {
                    put(text, piece);
                    let added = piece.rsplit_once('\n').map(|(_, last)| last).filter(|last| last.trim().is_empty());
                    if let Some(child) = children.next() {
                        child.write(text, &format!("{indent}{}", added.unwrap_or_default()));
                    }
                }
                if self.starts_with("if ") {
                    let joined = Vec::from_iter(text[start..].lines().map(str::trim)).join(" ");
                    if joined.len() <= SHORT_LINE {
                        text.replace_range(start.., &joined);
                    }
                }
            }
        }
    }

    /// The outermost nodes of a sort that are inside this one.
    pub fn nearest(&self, sort: Sort) -> Vec<&Self> {
        self.children
            .iter()
            .flat_map(|child| if child.sort == sort { vec![child] } else { child.nearest(sort) })
            .collect()
    }

    /// The outermost values of any sort that are inside this node.
    pub fn values(&self) -> Vec<&Self> {
        self.children
            .iter()
            .flat_map(|child| if matches!(child.sort, Sort::Value(_)) { vec![child] } else { child.values() })
            .collect()
    }

    pub fn is_name(&self) -> bool {
        self.children.is_empty() && self.template.starts_with(char::is_alphabetic)
    }

    pub fn starts_with(&self, text: &str) -> bool {
        self.template.starts_with(text)
    }

    pub fn is_just(&self, text: &str) -> bool {
        self.template == text
    }
}
