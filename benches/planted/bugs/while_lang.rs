//! Bugs of compilers from While to Jouette.

use super::{compare_by_difference, merge_names, respell_names};
use crate::assembly::Line;
use crate::entries::{Bug, Change};
use crate::tokens::{Kind, Tokens};

pub const BUGS: &[Bug] = &[
    Bug {
        name: "while-name-case",
        description: "Names that differ only in letter case are one variable",
        change: Change::Source(ignore_case),
        witness: "a := 1; A := 2; write(a)",
        input: "",
    },
    Bug {
        name: "while-doubled-quote",
        description: "A doubled quote in a string stays doubled",
        change: Change::Source(keep_doubled_quotes),
        witness: "write('it''s')",
        input: "",
    },
    Bug {
        name: "while-comment-in-string",
        description: "Comments are stripped before strings are recognised",
        change: Change::Source(strip_comments_in_strings),
        witness: "write('a{b}c')",
        input: "",
    },
    Bug {
        name: "while-long-comment",
        description: "A comment that spans lines is refused",
        change: Change::Refuse(has_comment_over_lines),
        witness: "{one\ntwo} write(1)",
        input: "",
    },
    Bug {
        name: "while-long-name",
        description: "A name of more than 8 characters is accepted",
        change: Change::Accept(shorten_names),
        witness: "ninechars := 1; write(ninechars)",
        input: "",
    },
    Bug {
        name: "while-minus-groups-right",
        description: "`a - b - c` is `a - (b - c)`",
        change: Change::Source(group_sums_to_the_right),
        witness: "read(a); write(a - 2 - 3)",
        input: "10",
    },
    Bug {
        name: "while-not-covers-and",
        description: "`!a & b` is `!(a & b)`",
        change: Change::Source(extend_not),
        witness: "read(a); write(!a = 1 & a = 2)",
        input: "3",
    },
    Bug {
        name: "while-bracketed-sum",
        description: "A comparison that starts with a bracket is refused",
        change: Change::Refuse(has_comparison_from_bracket),
        witness: "read(a); if (a + 1) * 2 <= 8 then write(1) else skip",
        input: "1",
    },
    Bug {
        name: "while-missing-semicolon",
        description: "After a missing `;` the rest of the program is silently dropped",
        change: Change::Accept(drop_after_missing_semicolon),
        witness: "write(1) write(2)",
        input: "",
    },
    Bug {
        name: "while-compare-overflow",
        description: "`<=` tests the sign of a difference that may overflow",
        change: Change::Source(subtract_to_compare),
        witness: "read(a); read(b); write(a <= b)",
        input: "2000000000 -2000000000",
    },
    Bug {
        name: "while-constant-minus",
        description: "A constant minus a variable is the variable minus the constant",
        change: Change::Source(swap_constant_minus_name),
        witness: "read(a); write(5 - a)",
        input: "1",
    },
    Bug {
        name: "while-folded-product",
        description: "A product of two constants saturates where it should wrap",
        change: Change::Source(saturate_products),
        witness: "write(100000 * 100000)",
        input: "",
    },
    Bug {
        name: "while-string-prefix",
        description: "A string that is the start of an earlier one is taken for that one",
        change: Change::Source(match_strings_by_prefix),
        witness: "write('sum is'); write('sum')",
        input: "",
    },
    Bug {
        name: "while-target-overwritten",
        description: "`x := a - x` loads `a` into the register of `x` before it uses `x`",
        change: Change::Source(overwrite_target),
        witness: "read(a); read(x); x := a - x; write(x)",
        input: "5 3",
    },
    Bug {
        name: "while-times-zero",
        description: "Multiplication by the constant 0 is dropped, like that by 1",
        change: Change::Assembly(drop_times_zero),
        witness: "read(a); write(a * 0)",
        input: "4",
    },
    Bug {
        name: "while-labelled-jump",
        description: "The jump over an `else` is lost if the `then` part ends in a label",
        change: Change::Assembly(drop_labelled_jumps),
        witness: "read(a); if a = 1 then (if a = 2 then write(1) else write(2)) else write(3)",
        input: "1",
    },
    Bug {
        name: "while-registers-wrap",
        description: "After R12 the registers are handed out again from R1",
        change: Change::Assembly(wrap_registers),
        witness: "read(a); write(a*14 - (a*13 - (a*12 - (a*11 - (a*10 - (a*9 - (a*8 - (a*7 - \
                  (a*6 - (a*5 - (a*4 - (a*3 - (a*2 - (a))))))))))))))",
        input: "7",
    },
];

fn ignore_case(tokens: &mut Tokens) {
    merge_names(tokens, str::to_ascii_lowercase);
}

/// What is between the quotes of a string.
fn contents(tokens: &Tokens, at: usize) -> String {
    let string = tokens.word(at);
    string[1..string.len() - 1].to_owned()
}

fn keep_doubled_quotes(tokens: &mut Tokens) {
    for at in tokens.positions_of_kind(Kind::String) {
        let doubled = contents(tokens, at).replace('\'', "''");
        tokens.replace(at, &format!("'{doubled}'"));
    }
}

fn strip_comments_in_strings(tokens: &mut Tokens) {
    for at in tokens.positions_of_kind(Kind::String) {
        let mut string = tokens.word(at).to_owned();
        while let Some(opening) = string.find('{')
            && let Some(length) = string[opening..].find('}')
        {
            string.replace_range(opening..=opening + length, "");
        }
        tokens.replace(at, &string);
    }
}

fn has_comment_over_lines(tokens: &Tokens) -> bool {
    tokens.comments.iter().any(|comment| comment.contains('\n'))
}

fn shorten_names(tokens: &mut Tokens) {
    respell_names(tokens, |name| name.len() > 8 && !name.contains('_'));
}

fn group_sums_to_the_right(tokens: &mut Tokens) {
    for at in tokens.positions_of("-") {
        let after_sum = tokens.after_operators(at + 1, tokens.level(at));
        tokens.wrap(at + 1..after_sum, "(", ")");
    }
}

fn extend_not(tokens: &mut Tokens) {
    for at in tokens.positions_of("!") {
        tokens.wrap(at + 1..tokens.after_operators(at + 1, 1), "(", ")");
    }
}

fn has_comparison_from_bracket(tokens: &Tokens) -> bool {
    let mut comparisons = tokens
        .positions()
        .filter(|&at| matches!(tokens.word(at), "=" | "<="));
    comparisons.any(|at| tokens.word(tokens.left_operand(at).start) == "(")
}

fn drop_after_missing_semicolon(tokens: &mut Tokens) {
    for at in tokens.positions() {
        let follows_statement =
            tokens.ends_operand(at - 1) || matches!(tokens.word(at - 1), "skip" | "writeln");
        let has_keyword = matches!(
            tokens.word(at),
            "if" | "while" | "read" | "write" | "writeln" | "skip"
        );
        if follows_statement && (has_keyword || tokens.word(at + 1) == ":=") {
            tokens.remove(at..tokens.end());
            return;
        }
    }
}

fn subtract_to_compare(tokens: &mut Tokens) {
    for at in tokens.positions_of("<=") {
        compare_by_difference(tokens, at);
    }
}

fn swap_constant_minus_name(tokens: &mut Tokens) {
    for at in tokens.positions_of("-") {
        if tokens.has_operands(at, Kind::Number, Kind::Name) {
            let swapped = format!("{} - {}", tokens.word(at + 1), tokens.word(at - 1));
            tokens.remove(at - 1..at + 2);
            tokens.replace(at, &swapped);
        }
    }
}

fn saturate_products(tokens: &mut Tokens) {
    for at in tokens.positions_of("*") {
        if tokens.has_operands(at, Kind::Number, Kind::Number)
            && let Ok(left) = tokens.word(at - 1).parse::<i32>()
            && let Ok(right) = tokens.word(at + 1).parse::<i32>()
        {
            tokens.remove(at - 1..at + 2);
            tokens.replace(at, &left.saturating_mul(right).to_string());
        }
    }
}

fn match_strings_by_prefix(tokens: &mut Tokens) {
    let mut table: Vec<String> = Vec::new();
    for at in tokens.positions_of_kind(Kind::String) {
        let string = contents(tokens, at);
        let starts_with_it = |earlier: &&String| !string.is_empty() && earlier.starts_with(&string);
        match table.iter().find(starts_with_it) {
            Some(earlier) => tokens.replace(at, &format!("'{earlier}'")),
            None => table.push(string),
        }
    }
}

fn overwrite_target(tokens: &mut Tokens) {
    for at in tokens.positions_of(":=") {
        let operator = at + 2;
        if tokens.level(operator) > 0
            && tokens.has_operands(operator, Kind::Name, Kind::Name)
            && tokens.word(operator + 1) == tokens.word(at - 1)
        {
            let left = tokens.word(operator - 1).to_owned();
            tokens.replace(operator + 1, &left);
        }
    }
}

fn drop_times_zero(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "MULI" && line.operand(3) == "0" {
            line.replace(&format!("ADDI {},{},0", line.operand(1), line.operand(2)));
        }
    }
}

fn drop_labelled_jumps(lines: &mut [Line]) {
    for at in 0..lines.len() {
        if lines[at].mnemonic() == "JMP" && !lines[at].label.is_empty() {
            let goes_forward = lines[at + 1..]
                .iter()
                .any(|line| line.has_label(lines[at].operand(1)));
            if goes_forward {
                lines[at].replace("NOP");
            }
        }
    }
}

fn wrap_registers(lines: &mut [Line]) {
    for line in lines {
        let operands: Vec<String> = line
            .operands()
            .iter()
            .map(|operand| wrap_register(operand))
            .collect();
        if operands != line.operands() {
            line.replace(&format!("{} {}", line.mnemonic(), operands.join(",")));
        }
    }
}

fn wrap_register(operand: &str) -> String {
    const LAST: u32 = 12;
    match operand.strip_prefix('R').map(str::parse::<u32>) {
        Some(Ok(number)) if number > LAST => format!("R{}", (number - 1) % LAST + 1),
        _ => operand.to_owned(),
    }
}
