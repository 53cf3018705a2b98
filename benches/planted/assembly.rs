//! A line of Lancet's assembly, for any of the three machines, in a form that can be edited.

pub struct Line {
    /// What is printed. After an edit it may be several lines.
    pub text: String,
    /// With its colon, or empty.
    pub label: String,
    /// The comment after a `;`. In uCode it says what the instruction is for.
    pub comment: String,
    words: Vec<String>,
}

impl Line {
    pub fn read(text: &str) -> Self {
        // A string may hold anything, and no bug needs to look into one.
        let code_length = text.find([';', '/', '"']).unwrap_or(text.len());
        let comment = match text[code_length..].strip_prefix(';') {
            Some(comment) => comment.trim().to_owned(),
            None => String::new(),
        };

        let code = text[..code_length].replace(',', " ");
        let mut words: Vec<String> = code.split_whitespace().map(str::to_owned).collect();
        let mut label = String::new();
        if words.first().is_some_and(|word| word.ends_with(':')) {
            label = words.remove(0);
        }
        Self {
            text: text.to_owned(),
            label,
            comment,
            words,
        }
    }

    pub fn mnemonic(&self) -> &str {
        self.operand(0)
    }

    /// Operands count from 1. One that is absent is empty.
    pub fn operand(&self, number: usize) -> &str {
        self.words.get(number).map_or("", String::as_str)
    }

    pub fn operands(&self) -> &[String] {
        self.words.get(1..).unwrap_or_default()
    }

    /// The value of an operand such as `#-5`.
    pub fn constant(&self, number: usize) -> Option<i32> {
        self.operand(number).strip_prefix('#')?.parse().ok()
    }

    pub fn has_label(&self, name: &str) -> bool {
        self.label.strip_suffix(':') == Some(name)
    }

    /// Puts other code in its place, under the same label.
    pub fn replace(&mut self, code: &str) {
        self.text = format!("{} {code}", self.label);
    }
}

/// A number above that of every label such as `L7`.
pub fn first_free_label(lines: &[Line]) -> u32 {
    let mut free = 0;
    for line in lines {
        if let Ok(number) = line.label.trim_matches(['L', ':']).parse::<u32>() {
            free = free.max(number + 1);
        }
    }
    free
}
