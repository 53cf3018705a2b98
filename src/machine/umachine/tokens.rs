//! The tokens of one line of uCode. Blanks between them are optional, so the longest token wins: `MOV#4D0` is three.

use logos::Logos;

use super::Opcode;

/// The letter after a backslash in a string, and the character that it stands for.
pub const ESCAPES: [(char, char); 5] = [
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0b'),
    ('\\', '\\'),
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
    let letters: String = text
        .chars()
        .take(LONGEST)
        .take_while(char::is_ascii_alphabetic)
        .map(|letter| letter.to_ascii_uppercase())
        .collect();
    (1..=letters.len())
        .rev()
        .find_map(|length| Opcode::from_mnemonic(&letters[..length]))
}

/// The text that is written so between the quotes of a string, or else the offset of a backslash that starts no escape.
pub fn unescaped(written: &str) -> Result<String, usize> {
    let (mut text, mut characters) = (String::new(), written.char_indices());
    while let Some((offset, character)) = characters.next() {
        let mut escaped = || {
            characters
                .next()
                .and_then(|(_, letter)| ESCAPES.iter().find(|escape| escape.0 == letter))
        };
        text.push(if character == '\\' {
            escaped().ok_or(offset)?.1
        } else {
            character
        });
    }
    Ok(text)
}
