//! What students write in uCode because another machine has it. `machine/advice.rs` explains the
//! rows.

use crate::machine::advice::{Habits, Row};

const RESULT_LAST: &str = "the destination comes last";
const ARITHMETIC: &str = "ADD SUB MUL DIV MOD";

pub const HABITS: Habits = Habits {
    rows: ROWS,
    comment_marks: &[";"],
    is_register,
};

fn is_register(word: &str) -> bool {
    let number = word.strip_prefix(['D', 'd']);
    word.eq_ignore_ascii_case("SP") || number.is_some_and(|digits| digits.parse::<u32>().is_ok())
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    // Operands of the wrong kind, or in the wrong order.
    Row::new("MOV", "m c", RESULT_LAST).fix("$0 $2 $1"),
    Row::new("MOV", "r c", RESULT_LAST).fix("$0 $2 $1"),
    Row::new(ARITHMETIC, "m ? c", RESULT_LAST).fix("$0 $2 $3 $1"),
    Row::new(ARITHMETIC, "r ? c", RESULT_LAST).fix("$0 $2 $3 $1"),
    Row::new(ARITHMETIC, "", "to work on the stack, write `$0S`").fix("$0S"),
    Row::new(ARITHMETIC, "? ?", "name two operands, and then the destination"),
    Row::new("WRT WRTLN RD", "", "name an operand; `WRTS` and `WRTLNS` print the top of the stack"),
    Row::new("WRTS", "?", "`WRTS` pops what it prints; for an operand, write `WRT`").fix("WRT $1"),
    Row::new("POP", "", "name a destination; to drop the value, write `SUB SP #1 SP`"),
    Row::new("ADDS SUBS MULS DIVS MODS", "?", "`$0` works on the stack, so `PUSH $1` first"),

    // Mnemonics of other machines.
    Row::new("JMP JUMP J B GOTO", "l", "`BR` branches always").fix("BR $1"),
    Row::new("HALT EXIT STOP END", "", "`HLT` stops the program").fix("HLT"),
    Row::new("READ IN", "?", "`RD` reads an integer").fix("RD $1"),
    Row::new("WRITE PRINT OUT WR", "?", "`WRT` prints an operand").fix("WRT $1"),
    Row::new("WRITELN PRINTLN", "?", "`WRTLN` prints an operand and a line end").fix("WRTLN $1"),
    Row::new("LOAD STORE LI MOVE", "*", "`MOV a d` copies any operand to a destination"),
    Row::new("INC", "?", "add 1 with `ADD`").fix("ADD $1 #1 $1"),
    Row::new("DEC", "?", "subtract 1 with `SUB`").fix("SUB $1 #1 $1"),
    Row::new("CMP", "*", "a branch compares by itself, as in `BEQ a b L1`"),
];
