//! Bugs of compilers from uPascal to the uMachine.

use super::{merge_names, respell_names, share_level};
use crate::assembly::{Line, first_free_label};
use crate::entries::{Bug, Change};
use crate::tokens::{Kind, Tokens};

pub const BUGS: &[Bug] = &[
    Bug {
        name: "upascal-name-length",
        description: "Only the first 10 characters of a name count",
        change: Change::Source(cut_names),
        witness: "program p; var accumulator1, accumulator2: integer; begin accumulator1 := 1; \
                  write(accumulator1) end.",
        input: "",
    },
    Bug {
        name: "upascal-exponent-sign",
        description: "The minus of an exponent is lost",
        change: Change::Source(drop_exponent_signs),
        witness: "program p; begin write(2.5e-1) end.",
        input: "",
    },
    Bug {
        name: "upascal-underscores",
        description: "A name with a doubled or final underscore is accepted",
        change: Change::Accept(mend_underscores),
        witness: "program p; var a_: integer; begin a_ := 1; write(a_) end.",
        input: "",
    },
    Bug {
        name: "upascal-dangling-else",
        description: "An `else` goes to the outer of two `if`s",
        change: Change::Source(give_else_to_outer_if),
        witness: "program p; var a: integer; begin read(a); \
                  if a > 0 then if a > 5 then write(1) else write(2) end.",
        input: "3",
    },
    Bug {
        name: "upascal-and-level",
        description: "`and` binds no tighter than `or`",
        change: Change::Source(lower_and),
        witness: "program p; var a: integer; begin read(a); \
                  write((a = 1) or (a = 2) and (a = 3)) end.",
        input: "1",
    },
    Bug {
        name: "upascal-semicolon-until",
        description: "A `;` before `until` is refused",
        change: Change::Refuse(has_semicolon_before_until),
        witness: "program p; begin repeat write(1); until true end.",
        input: "",
    },
    Bug {
        name: "upascal-after-period",
        description: "Text after the final period is accepted",
        change: Change::Accept(drop_after_period),
        witness: "program p; begin write(1) end. write(2)",
        input: "",
    },
    Bug {
        name: "upascal-limit-recomputed",
        description: "A `for` reads its limit variable again on every trip",
        change: Change::Source(recompute_limits),
        witness: "program p; var i, n: integer; begin read(n); \
                  for i := 1 to n do begin n := n - 1; write(i) end end.",
        input: "4",
    },
    Bug {
        name: "upascal-counter-assigned",
        description: "An assignment to the counter of a `for` is accepted",
        change: Change::Accept(allow_assigned_counters),
        witness: "program p; var i: integer; begin for i := 1 to 4 do i := i + 1 end.",
        input: "",
    },
    Bug {
        name: "upascal-folded-quotient",
        description: "`/` of two integer constants is folded as `div`",
        change: Change::Source(fold_quotients_as_integers),
        witness: "program p; begin write(7 / 2) end.",
        input: "",
    },
    Bug {
        name: "upascal-positive-mod",
        description: "The divisor is added to a negative remainder",
        change: Change::Assembly(make_remainders_positive),
        witness: "program p; var a: integer; begin read(a); write(a mod 3) end.",
        input: "-7",
    },
    Bug {
        name: "upascal-rounding",
        description: "A float assigned to an integer is rounded",
        change: Change::Assembly(round_floats),
        witness: "program p; var a: integer; x: float; begin read(x); a := x; write(a) end.",
        input: "2.75",
    },
    Bug {
        name: "upascal-float-at-least",
        description: "`>=` on floats is `>`",
        change: Change::Assembly(make_float_comparison_strict),
        witness: "program p; var x: float; begin read(x); write(x >= 1.5) end.",
        input: "1.5",
    },
    Bug {
        name: "upascal-downto-once",
        description: "A `downto` loop with equal bounds does not run",
        change: Change::Assembly(skip_single_downto),
        witness: "program p; var i, n: integer; begin read(n); \
                  for i := n downto 1 do write(i) end.",
        input: "1",
    },
    Bug {
        name: "upascal-var-passed-on",
        description: "A `var` parameter is passed on by the address of its own cell",
        change: Change::Assembly(pass_address_of_address),
        witness: "program p; var a: integer; procedure inner(var y: integer); begin y := 2 end; \
                  procedure outer(var x: integer); begin inner(x) end; begin a := 1; outer(a); \
                  write(a) end.",
        input: "",
    },
    Bug {
        name: "upascal-recursive-frame",
        description: "A routine that calls itself does not restore the display",
        change: Change::Assembly(lose_display_in_recursion),
        witness: "program p; procedure down(n: integer); begin if n > 0 then down(n - 1); \
                  write(n) end; begin down(2) end.",
        input: "",
    },
];

fn cut_names(tokens: &mut Tokens) {
    merge_names(tokens, |name| name.chars().take(10).collect());
}

fn drop_exponent_signs(tokens: &mut Tokens) {
    for at in tokens.positions_of_kind(Kind::Number) {
        tokens.replace(at, &tokens.word(at).replace('-', ""));
    }
}

fn mend_underscores(tokens: &mut Tokens) {
    respell_names(tokens, |name| name.ends_with('_') || name.contains("__"));
}

fn give_else_to_outer_if(tokens: &mut Tokens) {
    for then in tokens.positions_of("then") {
        let inner = then + 1;
        if tokens.word(inner) != "if" {
            continue;
        }
        let after_branch = tokens.after_upascal_statement(tokens.find(inner, &["then"]) + 1);
        let outer_has_else = tokens.word(tokens.after_upascal_statement(inner)) == "else";
        if tokens.word(after_branch) == "else" && !outer_has_else {
            tokens.wrap(inner..after_branch, "begin", "end");
        }
    }
}

fn lower_and(tokens: &mut Tokens) {
    share_level(tokens, "or", &["and"]);
}

fn has_semicolon_before_until(tokens: &Tokens) -> bool {
    tokens
        .positions_of("until")
        .into_iter()
        .any(|at| tokens.word(at - 1) == ";")
}

fn drop_after_period(tokens: &mut Tokens) {
    tokens.remove(tokens.find(1, &["."]) + 1..tokens.end());
}

fn recompute_limits(tokens: &mut Tokens) {
    for at in tokens.positions_of("for") {
        let limit = tokens.find(at, &["to", "downto"]) + 1;
        if tokens.word(limit + 1) == "do" && body_assigns(tokens, at, tokens.word(limit)) {
            turn_into_while(tokens, at);
        }
    }
}

fn allow_assigned_counters(tokens: &mut Tokens) {
    for at in tokens.positions_of("for") {
        if body_assigns(tokens, at, tokens.word(at + 1)) {
            turn_into_while(tokens, at);
        }
    }
}

/// Whether the body of the `for` at `start` has an assignment statement to this name.
fn body_assigns(tokens: &Tokens, start: usize, name: &str) -> bool {
    let mut body = tokens.find(start, &["do"])..tokens.after_upascal_statement(start);
    body.any(|at| {
        tokens.word(at) == name && tokens.word(at + 1) == ":=" && tokens.word(at - 1) != "for"
    })
}

/// `for i := a to b do S` becomes `begin i := a; while i <= b do begin S; i := i + 1 end end`.
fn turn_into_while(tokens: &mut Tokens, start: usize) {
    let counter = tokens.word(start + 1).to_owned();
    let direction = tokens.find(start, &["to", "downto"]);
    let body = tokens.find(start, &["do"]) + 1..tokens.after_upascal_statement(start);
    let counts_up = tokens.word(direction) == "to";
    let test = if counts_up { "<=" } else { ">=" };
    let step = if counts_up { "+" } else { "-" };
    tokens.replace(start, "begin");
    tokens.replace(direction, &format!("; while {counter} {test}"));
    tokens.wrap(
        body,
        "begin",
        &format!("; {counter} := {counter} {step} 1 end end"),
    );
}

fn fold_quotients_as_integers(tokens: &mut Tokens) {
    for at in tokens.positions_of("/") {
        if tokens.has_operands(at, Kind::Number, Kind::Number)
            && let Ok(left) = tokens.word(at - 1).parse::<i32>()
            && let Ok(right) = tokens.word(at + 1).parse::<i32>()
            && let Some(quotient) = left.checked_div(right)
        {
            tokens.remove(at - 1..at + 2);
            tokens.replace(at, &format!("{quotient}.0"));
        }
    }
}

fn make_remainders_positive(lines: &mut [Line]) {
    let mut label = first_free_label(lines);
    for line in lines {
        if line.mnemonic() == "MODS" {
            // Popping erases nothing, so the divisor is still at 0(SP).
            line.replace(&format!(
                "MODS\nBGE -1(SP) #0 L{label}\nADD -1(SP) 0(SP) -1(SP)\nL{label}:"
            ));
            label += 1;
        }
    }
}

fn round_floats(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "CASTSI" {
            line.replace("ADDF -1(SP) #0.5 -1(SP)\nCASTSI");
        }
    }
}

fn make_float_comparison_strict(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "CMPGESF" {
            line.replace("CMPGTSF");
        }
    }
}

fn skip_single_downto(lines: &mut [Line]) {
    for line in lines {
        if line.mnemonic() == "BLT" && line.comment.ends_with("the limit") {
            line.replace(&format!("BLE {}", line.operands().join(" ")));
        }
    }
}

fn pass_address_of_address(lines: &mut [Line]) {
    for line in lines {
        if line.comment.starts_with("the address of")
            && let Some((offset, display)) = line.operand(1).trim_end_matches(')').split_once('(')
        {
            line.replace(&format!("PUSH {display}\nPUSH #{offset}\nADDS"));
        }
    }
}

fn lose_display_in_recursion(lines: &mut [Line]) {
    // The code of a routine is all in one piece, from its label to its RET.
    let mut start = 0;
    let mut calls_itself = false;
    for at in 0..lines.len() {
        match lines[at].mnemonic() {
            "CALL" => {
                let callee = lines[at].operand(1);
                if lines[start..at].iter().any(|line| line.has_label(callee)) {
                    calls_itself = true;
                }
            }
            "MOV" if calls_itself && lines[at].comment == "restore the display" => {
                lines[at].text.clear()
            }
            "RET" => {
                start = at;
                calls_itself = false;
            }
            _ => {}
        }
    }
}
