//! The `/* */` comment, which LanCE and both of ACSE's assemblers have.

use logos::{Filter, Lexer, Logos};

/// A lexer's callback for `/*`. It skips the comment, and gives a token only for one that is never
/// closed.
pub fn block_comment<'s, Token: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, Token>,
) -> Filter<()> {
    let rest = lexer.remainder();
    match rest.find("*/") {
        Some(offset) => {
            lexer.bump(offset + "*/".len());
            Filter::Skip
        }
        None => {
            lexer.bump(rest.len());
            Filter::Emit(())
        }
    }
}
