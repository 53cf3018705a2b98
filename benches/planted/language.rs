//! The three source languages, and what the rest of the benchmark must know about each.

use lancet::{BuildOptions, Dialect, Kind};

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    While,
    Upascal,
    Lance,
}

impl Language {
    /// The value of `lancet fuzz --lang`.
    pub fn name(self) -> &'static str {
        match self {
            Self::While => "while",
            Self::Upascal => "upascal",
            Self::Lance => "lance",
        }
    }

    /// A file name that tells Lancet which machine some assembly is for.
    pub fn assembly_name(self) -> &'static str {
        match self {
            Self::While => "program.ass",
            Self::Upascal => "program.uc",
            Self::Lance => "program.asm",
        }
    }

    pub fn build_options(self) -> BuildOptions {
        let options = BuildOptions::default().verify(false);
        match self {
            Self::While => options.kind(Kind::While),
            Self::Upascal => options.kind(Kind::Upascal),
            Self::Lance => options.kind(Kind::Lance).dialect(Dialect::Acse1),
        }
    }

    pub fn is_keyword(self, word: &str) -> bool {
        let keywords = match self {
            Self::While => "do else false if read skip then true while write writeln",
            Self::Upascal => {
                "and begin boolean div do downto else end false fixed float for function if \
                 integer mod not or procedure program read repeat string then to true type until \
                 var while write writeln"
            }
            Self::Lance => "do else if int read return while write",
        };
        keywords.split(' ').any(|keyword| keyword == word)
    }

    /// How tightly a binary operator binds, from 1 up. Any other word has level 0.
    pub fn level(self, word: &str) -> usize {
        let levels: &[&str] = match self {
            Self::While => &["&", "= <=", "+ -", "*"],
            Self::Upascal => &["= <> < <= > >=", "+ - or", "* / div mod and"],
            Self::Lance => &[
                "||",
                "&&",
                "|",
                "&",
                "== !=",
                "< > <= >=",
                "<< >>",
                "+ -",
                "* /",
            ],
        };
        for (index, operators) in levels.iter().enumerate() {
            if operators.split(' ').any(|operator| operator == word) {
                return index + 1;
            }
        }
        0
    }
}
