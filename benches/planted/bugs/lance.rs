//! Bugs of compilers from the LanCE of ACSE 1 to MACE.

use super::{compare_by_difference, read_numbers_as_octal, share_level};
use crate::assembly::Line;
use crate::entries::{Bug, Change};
use crate::tokens::{Kind, Tokens};

const COMPARISONS: [&str; 4] = ["<", "<=", ">", ">="];

pub const BUGS: &[Bug] = &[
    Bug {
        name: "lance-octal",
        description: "A number with a leading zero is octal",
        change: Change::Source(read_numbers_as_octal),
        witness: "write(010);",
        input: "",
    },
    Bug {
        name: "lance-comment-stars",
        description: "A comment that ends in `**/` is refused",
        change: Change::Refuse(has_comment_ending_in_stars),
        witness: "/** note **/ write(1);",
        input: "",
    },
    Bug {
        name: "lance-leading-underscore",
        description: "A name that starts with an underscore is refused",
        change: Change::Refuse(has_leading_underscore),
        witness: "int _a; write(_a);",
        input: "",
    },
    Bug {
        name: "lance-unary-minus",
        description: "Unary minus binds as in C",
        change: Change::Source(tighten_unary_minus),
        witness: "int a; read(a); write(100 / -a * 2);",
        input: "5",
    },
    Bug {
        name: "lance-equality-level",
        description: "`<` and its kin bind no tighter than `==`",
        change: Change::Source(lower_comparisons),
        witness: "int a; read(a); write(0 == a < 5);",
        input: "3",
    },
    Bug {
        name: "lance-empty-array",
        description: "An array of size 0 is accepted",
        change: Change::Accept(enlarge_empty_arrays),
        witness: "int v[0]; write(1);",
        input: "",
    },
    Bug {
        name: "lance-initialiser-lost",
        description: "An initialiser is lost after an array in the same declaration",
        change: Change::Source(drop_initialisers_after_arrays),
        witness: "int v[2], a = 5; write(a);",
        input: "",
    },
    Bug {
        name: "lance-constant-compared",
        description: "A comparison with a constant on its left overflows",
        change: Change::Source(subtract_from_constants),
        witness: "int a; read(a); write(1 < a);",
        input: "-2147483648",
    },
    Bug {
        name: "lance-folded-at-most",
        description: "`<=` of two constants is folded as `<`",
        change: Change::Source(fold_at_most_as_less),
        witness: "write(3 <= 3);",
        input: "",
    },
    Bug {
        name: "lance-shift-amount",
        description: "The amount of `<<` is taken modulo 32",
        change: Change::Source(mask_shift_amounts),
        witness: "int a; read(a); write(1 << a);",
        input: "33",
    },
    Bug {
        name: "lance-do-tests-first",
        description: "A `do` loop tests its condition before the first trip",
        change: Change::Source(turn_do_into_while),
        witness: "int a; read(a); do write(a); while (a < 0);",
        input: "1",
    },
    Bug {
        name: "lance-nested-subscript",
        description: "`v[w[i]]` uses the inner subscript, not the inner element",
        change: Change::Source(skip_inner_element),
        witness: "int v[2], w[2]; v[1] = 7; w[0] = 1; write(v[w[0]]);",
        input: "",
    },
    Bug {
        name: "lance-and-immediate",
        description: "`&&` with a constant operand works bit by bit",
        change: Change::Assembly(make_immediate_and_bitwise),
        witness: "int a; read(a); write(a && 2);",
        input: "1",
    },
    Bug {
        name: "lance-divide-by-shift",
        description: "Division by a constant power of two is a shift",
        change: Change::Assembly(divide_by_shifting),
        witness: "int a; read(a); write(a / 4);",
        input: "-7",
    },
    Bug {
        name: "lance-large-constant",
        description: "The high half of a large constant ignores the sign of the low half",
        change: Change::Assembly(forget_carry_into_high_half),
        witness: "write(100000);",
        input: "",
    },
    Bug {
        name: "lance-shared-spill",
        description: "All spilled values share one word of memory",
        change: Change::Assembly(share_spill_slots),
        witness: "int a; read(a); write(a*35 - (a*34 - (a*33 - (a*32 - (a*31 - (a*30 - (a*29 - \
                  (a*28 - (a*27 - (a*26 - (a*25 - (a*24 - (a*23 - (a*22 - (a*21 - (a*20 - (a*19 \
                  - (a*18 - (a*17 - (a*16 - (a*15 - (a*14 - (a*13 - (a*12 - (a*11 - (a*10 - (a*9 \
                  - (a*8 - (a*7 - (a*6 - (a*5 - (a*4 - (a*3 - (a*2 - \
                  (a)))))))))))))))))))))))))))))))))));",
        input: "3",
    },
];

fn has_comment_ending_in_stars(tokens: &Tokens) -> bool {
    for comment in &tokens.comments {
        if let Some(rest) = comment.strip_prefix("/*")
            && rest.ends_with("**/")
        {
            return true;
        }
    }
    false
}

fn has_leading_underscore(tokens: &Tokens) -> bool {
    tokens
        .positions()
        .any(|at| tokens.word(at).starts_with('_'))
}

fn tighten_unary_minus(tokens: &mut Tokens) {
    for at in tokens.positions_of("-") {
        if tokens.is_sign(at) {
            let mut operand = at;
            while matches!(tokens.word(operand), "-" | "!") {
                operand += 1;
            }
            tokens.wrap(at..tokens.after_factor(operand), "(", ")");
        }
    }
}

fn lower_comparisons(tokens: &mut Tokens) {
    share_level(tokens, "==", &COMPARISONS);
}

fn enlarge_empty_arrays(tokens: &mut Tokens) {
    for start in tokens.positions_of("int") {
        for at in start..tokens.find(start, &[";"]) {
            if tokens.word(at - 1) == "[" && tokens.word(at).parse() == Ok(0) {
                tokens.replace(at, "1");
            }
        }
    }
}

fn drop_initialisers_after_arrays(tokens: &mut Tokens) {
    for start in tokens.positions_of("int") {
        for at in tokens.find(start, &["["])..tokens.find(start, &[";"]) {
            if tokens.word(at) == "=" {
                tokens.remove(at..at + 2);
            }
        }
    }
}

fn subtract_from_constants(tokens: &mut Tokens) {
    for at in tokens.positions() {
        if COMPARISONS.contains(&tokens.word(at))
            && tokens.has_operands(at, Kind::Number, Kind::Name)
        {
            compare_by_difference(tokens, at);
        }
    }
}

fn fold_at_most_as_less(tokens: &mut Tokens) {
    for at in tokens.positions_of("<=") {
        if tokens.has_operands(at, Kind::Number, Kind::Number) {
            tokens.replace(at, "<");
        }
    }
}

fn mask_shift_amounts(tokens: &mut Tokens) {
    for at in tokens.positions_of("<<") {
        tokens.wrap(tokens.right_operand(at), "((", ") & 31)");
    }
}

fn turn_do_into_while(tokens: &mut Tokens) {
    // Inner loops go first, since an outer one may put a brace after what is left of them.
    for at in tokens.positions_of("do").into_iter().rev() {
        let body = at + 1..tokens.after_lance_statement(at + 1);
        let semicolon = tokens.find(body.end, &[";"]);
        tokens.replace(at, &tokens.text(body.end..semicolon));
        tokens.remove(body.end..semicolon + 1);
        // Without braces, an `if` in the body could take an `else` that follows the loop.
        if tokens.word(body.start) != "{" {
            tokens.wrap(body, "{", "}");
        }
    }
}

fn skip_inner_element(tokens: &mut Tokens) {
    for at in tokens.positions_of("[") {
        if tokens.word(at + 2) == "[" && tokens.closing(at + 2) + 1 == tokens.closing(at) {
            let inner_closing = tokens.closing(at + 2);
            tokens.remove(at + 1..at + 3);
            tokens.replace(inner_closing, "");
        }
    }
}

fn make_immediate_and_bitwise(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "ANDLI" {
            line.replace(&format!("ANDBI {}", line.operands().join(" ")));
        }
    }
}

fn divide_by_shifting(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "DIVI"
            && let Some(divisor) = line.constant(3)
            && divisor > 1
            && divisor.count_ones() == 1
        {
            line.replace(&format!(
                "SHRI {} {} #{}",
                line.operand(1),
                line.operand(2),
                divisor.ilog2()
            ));
        }
    }
}

fn forget_carry_into_high_half(lines: &mut [Line]) {
    for at in 2..lines.len() {
        let [first, shift, last] = &mut lines[at - 2..=at] else {
            continue;
        };
        let register = first.operand(1);
        let loads_high = first.mnemonic() == "ADDI" && first.operand(2) == "R0";
        let shifts = shift.mnemonic() == "SHLI" && shift.operands() == [register, register, "#16"];
        let adds_low = last.mnemonic() == "ADDI" && last.operand(2) == register;
        if loads_high
            && shifts
            && adds_low
            && last.constant(3).is_some_and(|low| low < 0)
            && let Some(high) = first.constant(3)
        {
            first.replace(&format!("ADDI {register} R0 #{}", (high - 1) as i16));
        }
    }
}

/// Lancet keeps a scalar in memory only when it has run out of registers.
fn share_spill_slots(lines: &mut [Line]) {
    let mut shared_slot = None;
    for line in lines {
        if matches!(line.mnemonic(), "LOAD" | "STORE") {
            let slot = shared_slot.get_or_insert(line.operand(2).to_owned());
            line.replace(&format!("{} {} {slot}", line.mnemonic(), line.operand(1)));
        }
    }
}
