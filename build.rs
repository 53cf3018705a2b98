//! Makes a parser from the `grammar.lalrpop` of each language in `src/lang/`.
//!
//! LALRPOP does the real work, on a copy of the grammar with two things added:
//!
//! - Each line ends with its own number, in a comment. The comments are carried into the parser,
//!   so when rustc finds an error in an action, the line that it shows says where that came from.
//! - A grammar with no `extern` block, the list of its tokens, gets one. It has the tokens that the
//!   `tokens.rs` beside it declares, and every keyword and sign that the rules write in quotes.
//!   Those are numbered in `quoted.rs`, which `tokens.rs` includes.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::Path;
use std::{env, fs};

type Outcome = Result<(), Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-changed=src/lang");
    if let Err(error) = make_parsers() {
        eprintln!("error: {error}");
        std::process::exit(1);
    }
}

fn make_parsers() -> Outcome {
    let root = env::current_dir()?;
    // LALRPOP is given the copy by a relative path, so its errors name the original.
    env::set_current_dir(env::var("OUT_DIR")?)?;

    for entry in fs::read_dir(root.join("src/lang"))? {
        let entry = entry?;
        if entry.path().join("grammar.lalrpop").exists() {
            make_parser(&root, Path::new(&entry.file_name()))?;
        }
    }
    Ok(())
}

fn make_parser(root: &Path, language: &Path) -> Outcome {
    let folder = Path::new("src/lang").join(language);
    let output = Path::new("lang").join(language);
    fs::create_dir_all(&folder)?;
    fs::create_dir_all(&output)?;

    let path = folder.join("grammar.lalrpop");
    let grammar = fs::read_to_string(root.join(&path))?;
    let words = words_of(&grammar);
    let mut copy = with_line_numbers(&grammar, &words);

    if !words.iter().any(|word| word.text == "extern") {
        let tokens_file = fs::read_to_string(root.join(&folder).join("tokens.rs"))?;
        let declared = declared_in(&tokens_file);
        let symbols = symbols_of(&words);
        check_symbols(&symbols, &declared, &path)?;

        let quoted = quoted_in(&symbols, &declared, &tokens_file);
        copy += &extern_block(&declared, &quoted);
        fs::write(output.join("quoted.rs"), quoted_file(&quoted))?;
    }

    fs::write(&path, copy)?;
    lalrpop::Configuration::new()
        .set_out_dir(output)
        .process_file(&path)
}

/// A name, a quoted text or a sign of a grammar.
#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    start: usize,
    line: usize,
}

/// Splits a grammar into words, leaving out white space and comments.
fn words_of(grammar: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut line = 1;
    while start < grammar.len() {
        let text = &grammar[start..start + word_length(&grammar[start..])];
        if !text.trim().is_empty() && !text.starts_with("//") && !text.starts_with("/*") {
            words.push(Word { text, start, line });
        }
        start += text.len();
        line += text.matches('\n').count();
    }
    words
}

/// The length of the word, comment or attribute with which a text starts.
fn word_length(text: &str) -> usize {
    let through = |closer: &str| match text.find(closer) {
        Some(at) => at + closer.len(),
        None => text.len(),
    };
    match text.as_bytes() {
        [b'/', b'/', ..] => through("\n"),
        [b'/', b'*', ..] => through("*/"),
        [b'#', b'[', ..] => through("]"),
        [b'"', ..] => string_length(text),
        [b'\'', b'\\', _, b'\'', ..] => 4,
        [b'\'', _, b'\'', ..] => 3,
        [b'=', b'>', ..] => 2,
        _ if text.starts_with(is_in_name) => text.len() - text.trim_start_matches(is_in_name).len(),
        _ => text.ceil_char_boundary(1),
    }
}

fn string_length(text: &str) -> usize {
    let mut at = 1;
    while at < text.len() {
        match text.as_bytes()[at] {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The grammar with a comment such as `/* grammar.lalrpop:57 */` on each line of its rules.
fn with_line_numbers(grammar: &str, words: &[Word]) -> String {
    let mut copy = String::new();
    let mut copied_to = 0;
    for line in words.chunk_by(|first, second| first.line == second.line) {
        if line[0].text == "extern" {
            break;
        }
        // An action ends at its `,` or `;`, and the comment must be inside it.
        let last = line[line.len() - 1];
        let place = match last.text {
            "," | ";" => last.start,
            _ => last.start + last.text.len(),
        };
        copy += &grammar[copied_to..place];
        copy += &format!(" /* grammar.lalrpop:{} */", last.line);
        copied_to = place;
    }
    copy + &grammar[copied_to..]
}

/// The parts of a rule: `Heading: Type = Symbols => Action;`.
enum Part {
    Heading,
    Symbols,
    Action,
}

/// The words that say what the rules match, without their headings and actions.
fn symbols_of<'a>(words: &[Word<'a>]) -> Vec<Word<'a>> {
    let mut symbols = Vec::new();
    let mut part = Part::Heading;
    let mut open_brackets = 0;
    for &word in words {
        match (&part, word.text) {
            (Part::Heading, "=") => part = Part::Symbols,
            (Part::Symbols, "=>") => part = Part::Action,
            (Part::Symbols, ";") => part = Part::Heading,
            (Part::Symbols, _) => symbols.push(word),
            (Part::Action, "," | "}") if open_brackets == 0 => part = Part::Symbols,
            (Part::Action, ";") if open_brackets == 0 => part = Part::Heading,
            (Part::Action, "(" | "[" | "{") => open_brackets += 1,
            (Part::Action, ")" | "]" | "}") => open_brackets -= 1,
            _ => {}
        }
    }
    symbols
}

/// A token that is a variant of the `Token` enum.
struct Declared<'a> {
    /// How a rule writes it: `Number`, or `"/*"` with the quotes.
    terminal: &'a str,
    variant: &'a str,
}

/// Reads lines such as `#[regex("[0-9]+")] Number,` and `#[token("/*")] Comment,`.
fn declared_in(tokens_file: &str) -> Vec<Declared<'_>> {
    let mut declared = Vec::new();
    for line in tokens_file.lines() {
        let line = line.trim();
        let Some((_, rest)) = line.split_once(")] ") else {
            continue;
        };
        let variant = &rest[..word_length(rest)];
        let terminal = match line.strip_prefix("#[token(") {
            Some(arguments) => &arguments[..word_length(arguments)],
            None if line.starts_with("#[regex(") && variant != "Quoted" => variant,
            None => continue,
        };
        declared.push(Declared { terminal, variant });
    }
    declared
}

fn is_declared(terminal: &str, declared: &[Declared]) -> bool {
    declared.iter().any(|token| token.terminal == terminal)
}

/// What is between the quotes, if a word is a quoted token. No token has a space in it, so
/// `"any ending"` is only the argument of a rule.
fn spelling(word: &str) -> Option<&str> {
    if word.contains(' ') {
        return None;
    }
    word.strip_prefix('"')?.strip_suffix('"')
}

fn is_keyword(spelling: &str) -> bool {
    spelling.starts_with(char::is_lowercase) && spelling.chars().all(is_in_name)
}

fn is_sign(spelling: &str) -> bool {
    let is_in_sign = |character: char| character.is_ascii_punctuation() && character != '_';
    spelling.starts_with(is_in_sign) && spelling.is_ascii()
}

/// Finds the common slips, which LALRPOP or rustc would explain badly.
fn check_symbols(symbols: &[Word], declared: &[Declared], path: &Path) -> Outcome {
    for (index, word) in symbols.iter().enumerate() {
        let text = word.text;
        let is_declared = is_declared(text, declared);
        let is_inside_at = index >= 2 && symbols[index - 2].text == "At";
        let problem = match spelling(text) {
            Some(spelling) if !is_keyword(spelling) && !is_sign(spelling) && !is_declared => {
                format!(
                    "{text} is neither a lower-case word nor a sign; \
                     add `#[token({text})] ItsName,` to tokens.rs"
                )
            }
            None if is_declared && !is_inside_at => format!(
                "`{text}` is a bare token, which has no value; write `Identifier` for a name, \
                 `Literal` for a number, or `At<{text}>` for the place of the token"
            ),
            _ => continue,
        };
        return Err(format!("{}:{}: {problem}", path.display(), word.line).into());
    }
    Ok(())
}

/// The spellings that the rules write in quotes. Error recovery tries them in this order: the
/// keywords by the alphabet, then the signs that `tokens.rs` has names for, then any other signs.
fn quoted_in<'a>(symbols: &[Word<'a>], declared: &[Declared], tokens_file: &str) -> Vec<&'a str> {
    let mut spellings = BTreeSet::new();
    for word in symbols {
        if let Some(spelling) = spelling(word.text)
            && !is_declared(word.text, declared)
        {
            spellings.insert(spelling);
        }
    }

    let place_of_name = |sign: &str| tokens_file.find(&format!("\n    (\"{sign}\", "));
    let mut quoted = Vec::from_iter(spellings);
    quoted.sort_by_key(|spelling| {
        if is_keyword(spelling) {
            0
        } else {
            place_of_name(spelling).unwrap_or(usize::MAX)
        }
    });
    quoted
}

/// Tells LALRPOP the tokens.
fn extern_block(declared: &[Declared], quoted: &[&str]) -> String {
    let mut block = String::from("extern {\n");
    block += "type Location = usize;\n";
    block += "type Error = Diagnostic;\n";
    block += "enum Token {\n";
    for Declared { terminal, variant } in declared {
        block += &format!("{terminal} => Token::{variant},\n");
    }
    for (number, spelling) in quoted.iter().enumerate() {
        block += &format!("\"{spelling}\" => Token::Quoted(Token::NUMBER_{number}),\n");
    }
    block + "}\n}\n"
}

/// The Rust that `tokens.rs` includes.
fn quoted_file(quoted: &[&str]) -> String {
    let mut spellings = String::new();
    let mut arms = String::new();
    // LALRPOP takes no numbers in a pattern, so each has a name.
    let mut constants = String::new();
    for (number, spelling) in quoted.iter().enumerate() {
        spellings += &format!("\"{spelling}\", ");
        arms += &format!("b\"{spelling}\" => Some({number}),\n");
        constants += &format!("pub const NUMBER_{number}: u8 = {number};\n");
    }

    let mut keywords = Vec::new();
    let mut longest_sign = 0;
    for spelling in quoted {
        if is_keyword(spelling) {
            keywords.push(spelling);
        } else {
            longest_sign = longest_sign.max(spelling.len());
        }
    }
    // Of two keywords that are equally like a misspelt word, the first is suggested. The shorter
    // ones go first, so that `bread` is taken for `read`, which every dialect has.
    keywords.sort_by_key(|keyword| keyword.len());

    format!(
        "const SPELLINGS: &[&str] = &[{spellings}];
        const KEYWORDS: &[&str] = &{keywords:?};
        const LONGEST_SIGN: usize = {longest_sign};
        const fn number_of(spelling: &[u8]) -> Option<u8> {{
            match spelling {{ {arms} _ => None }}
        }}
        impl Token {{ {constants} }}"
    )
}
