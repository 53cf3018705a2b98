//! The `/* */` comment, which LanCE and both of ACSE's assemblers have.

use logos::{Filter, Lexer, Logos};

/// A lexer's callback for `/*`. It skips the comment, and gives a token only for one that is never closed.
pub fn block_comment<'s, Token: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, Token>,
) -> Filter<()> {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |at| at + 2));
    if end.is_some() {
        Filter::Skip
    } else {
        Filter::Emit(())
    }
}
