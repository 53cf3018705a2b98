//! What students write for Jouette because another machine has it. `machine/advice.rs` explains
//! the rows.

use super::tokens::Class;
use crate::machine::advice::{Habits, Row};

const ARITHMETIC: &str = "ADD SUB MUL DIV XOR";
const WITH_ZERO: &str = "a branch compares one register with 0: subtract first, and then use \
                         `BEQZ`, `BNEZ`, `BLTZ` or `BGEZ`";

pub const HABITS: Habits = Habits {
    rows: ROWS,
    comment_marks: &[";"],
    is_register: |word| matches!(Class::of(word), Class::Register),
};

#[rustfmt::skip]
const ROWS: &[Row] = &[
    // Operands of the wrong kind.
    Row::new(ARITHMETIC, "r r n", "for a constant, write `$0I`").fix("$0I $1,$2,$3"),
    Row::new(ARITHMETIC, "r r", "name the first register twice").fix("$0 $1,$1,$2"),
    Row::new("ADDI SUBI MULI DIVI XORI", "r n", "name the register twice").fix("$0 $1,$1,$2"),
    Row::new("LOAD STORE", "r r", "add an offset").fix("$0 $1,$2,0"),
    Row::new("LOAD STORE", "r m", "write the register and then the offset: `$0 $1,Ra,n`"),
    Row::new("LOAD STORE", "r ?", "an address is a register and an offset: `$0 $1,Ra,n`"),
    Row::new("JUMP J B BR GOTO", "l", "`JMP` goes to a label").fix("JMP $1"),
    Row::new("JMP", "r", "`JUMP` takes a register").fix("JUMP $1"),
    Row::new("WRS", "?", "`WRS` takes the address of a text, which `DATA` lines make byte by byte"),
    Row::new("WR", "n", "`WR` prints a register, so put the number in one first"),

    // Mnemonics of other machines.
    Row::new("MOV MOVE MV", "r r", "copy by adding 0").fix("ADDI $1,$2,0"),
    Row::new("MOV MOVE MOVI LI LOADI", "r n", "clear the register with `XOR $1,$1,$1`, and then \
        write `ADDI $1,$1,$2`"),
    Row::new("BEQ BNE BLT BLE BGT BGE BGTZ BLEZ BEQZ BNEZ BLTZ BGEZ", "r ? l", WITH_ZERO),
    Row::new("BEQ BNE BLT BGE", "r l", "to compare with 0, write `$0Z`").fix("$0Z $1,$2"),
    Row::new("BGTZ BLEZ", "*", "subtract 1, and then use `BGEZ` or `BLTZ`"),
    Row::new("CMP BEQ BNE BLT BLE BGT BGE JZ JNZ", "*", WITH_ZERO),
    Row::new("INC", "r", "add 1 with `ADDI`").fix("ADDI $1,$1,1"),
    Row::new("DEC", "r", "subtract 1 with `SUBI`").fix("SUBI $1,$1,1"),
    Row::new("READ IN", "r", "`RD` reads an integer").fix("RD $1"),
    Row::new("WRITE PRINT OUT WRT", "r", "`WR` prints an integer").fix("WR $1"),
    Row::new("MOD REM", "*", "work it out as a - a / b * b"),
    Row::new("HLT EXIT STOP END", "", "`HALT` stops the program").fix("HALT"),
];
