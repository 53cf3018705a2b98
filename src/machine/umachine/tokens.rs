//! The tokens of one line of uCode. Blanks between them are optional, so the longest token wins:
//! `MOV#4D0` is three.

use logos::Logos;

use super::Opcode;

/// A backslash and a letter in a string, and the character that they stand for.
pub struct Escape {
    pub letter: char,
    pub meant: char,
}

#[rustfmt::skip]
pub const ESCAPES: [Escape; 5] = [
    Escape { letter: 'n', meant: '\n' },
    Escape { letter: 'r', meant: '\r' },
    Escape { letter: 't', meant: '\t' },
    Escape { letter: 'v', meant: '\x0b' },
    Escape { letter: '\\', meant: '\\' },
];

/// What may stand between tokens.
pub const BLANKS: [char; 4] = [' ', '\t', '\x0b', '\x0c'];

/// An operand. Mnemonics are not among the tokens, since they come from the instruction table.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0b\x0c]+")]
#[logos(skip(r";.*", allow_greedy = true))]
#[logos(subpattern integer = r"[+-]?[0-9]+")]
#[logos(subpattern register = r"([Dd][0-9]+|[Ss][Pp])")]
pub enum Token {
    #[regex("#(?&integer)")]
    Integer,
    #[regex(r"#(?&integer)\.[0-9]+([eE](?&integer))?")]
    Float,
    /// It runs to the last quote on the line.
    #[regex(r#"#".*""#, allow_greedy = true)]
    String,
    #[regex("(?&register)")]
    Register,
    #[regex(r"@?(?&integer)\((?&register)\)")]
    Cell,
    #[regex("[Ll][0-9]+")]
    Label,
    #[regex("[Ll][0-9]+:")]
    LabelDefinition,
}

/// The longest mnemonic that a text starts with, in either case.
pub fn leading_mnemonic(text: &str) -> Option<Opcode> {
    const LONGEST: usize = "CMPEQSF".len();
    let start = text.chars().take(LONGEST);
    let mut letters: String = start.take_while(char::is_ascii_alphabetic).collect();
    letters.make_ascii_uppercase();

    while !letters.is_empty() {
        if let Some(opcode) = Opcode::from_mnemonic(&letters) {
            return Some(opcode);
        }
        letters.pop();
    }
    None
}

/// The text that a string stands for, from what is written between its quotes. The error is the
/// offset of a backslash that starts no escape.
pub fn unescaped(written: &str) -> Result<String, usize> {
    let mut text = String::new();
    let mut characters = written.char_indices();
    while let Some((offset, character)) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        let Some((_, letter)) = characters.next() else {
            return Err(offset);
        };
        match ESCAPES.iter().find(|escape| escape.letter == letter) {
            Some(escape) => text.push(escape.meant),
            None => return Err(offset),
        }
    }
    Ok(text)
}
