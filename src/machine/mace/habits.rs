//! What students write for MACE because another machine has it. `machine/advice.rs` explains the
//! rows.

use crate::machine::advice::{Habits, Row};

const WITH_REGISTERS: &str = "ADD SUB MUL DIV ANDL ORL EORL ANDB ORB EORB SHL SHR ROTL ROTR";
const WITH_CONSTANT: &str =
    "ADDI SUBI MULI DIVI ANDLI ORLI EORLI ANDBI ORBI EORBI SHLI SHRI ROTLI ROTRI NOTL NOTB";
const BRANCHES: &str = "BEQ BNE BLT BLE BGT BGE BEQZ BNEZ BGEZ BLTZ";
const BY_FLAGS: &str = "a branch tests the flags: set them with `SUB R0 Ra Rb`, and then write \
                        just the branch and its label, as in `BEQ label`";

pub const HABITS: Habits = Habits {
    rows: ROWS,
    comment_marks: &["/", ";"],
    is_register,
};

fn is_register(word: &str) -> bool {
    let number = word.strip_prefix(['R', 'r']);
    number.is_some_and(|digits| digits.parse::<u32>().is_ok())
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    // Operands of the wrong kind.
    Row::new(WITH_REGISTERS, "r r c", "for a constant, write `$0I`").fix("$0I $1 $2 $3"),
    Row::new(WITH_REGISTERS, "r r n", "for a constant, write `$0I` and `#`").fix("$0I $1 $2 #$3"),
    Row::new(WITH_CONSTANT, "r r n", "a constant is written `#$3`").fix("$0 $1 $2 #$3"),
    Row::new(WITH_REGISTERS, "r r", "name the first register twice").fix("$0 $1 $1 $2"),
    Row::new(WITH_CONSTANT, "r c", "name the register twice").fix("$0 $1 $1 $2"),
    Row::new("READ WRITE SEQ SNE SLT SLE SGT SGE", "r", "add `0`: an address must be there, \
        though it is not used").fix("$0 $1 0"),
    Row::new("READ WRITE", "l", "`$0` works on a register; `LOAD` and `STORE` reach a variable"),
    Row::new("LOAD STORE MOVA", "l r", "the register comes first").fix("$0 $2 $1"),
    Row::new("LOAD MOV MOVE MOVI LI", "r c", "add the constant to `R0`, which is always 0")
        .fix("ADDI $1 R0 $2"),
    Row::new("ADD SUB MUL DIV ADDI SUBI MULI DIVI", "r r l", "only a number can follow `#`; \
        `LOAD` a variable into a register first"),
    Row::new(BRANCHES, "r l", BY_FLAGS),
    Row::new(BRANCHES, "r ? l", BY_FLAGS),

    // Mnemonics of other machines.
    Row::new("MOV MOVE MOVI LI", "r n", "add the constant to `R0`, which is always 0")
        .fix("ADDI $1 R0 #$2"),
    Row::new("MOV MOVE MV", "r r", "copy by adding `R0`, which is always 0").fix("ADD $1 $2 R0"),
    Row::new("JMP JUMP J B BR BRA GOTO", "l", "`BT` branches always").fix("BT $1"),
    Row::new("CMP", "r r", "subtract into `R0`, which keeps only the flags").fix("SUB R0 $1 $2"),
    Row::new("CMP CMPI", "r c", "subtract into `R0`, which keeps only the flags")
        .fix("SUBI R0 $1 $2"),
    Row::new("INC", "r", "add 1 with `ADDI`").fix("ADDI $1 $1 #1"),
    Row::new("DEC", "r", "subtract 1 with `SUBI`").fix("SUBI $1 $1 #1"),
    Row::new("PRINT OUT WR", "r", "`WRITE` prints a register").fix("WRITE $1 0"),
    Row::new("LW LD LDR", "r l", "`LOAD` reads memory").fix("LOAD $1 $2"),
    Row::new("SW ST STR", "r l", "`STORE` writes to memory").fix("STORE $1 $2"),
    Row::new("AND OR", "*", "write `$0B` to work bit by bit, or `$0L` for true and false"),
    Row::new("XOR", "*", "write `EORB` to work bit by bit, or `EORL` for true and false"),
    Row::new("MOD REM", "*", "work it out as a - a / b * b"),
    Row::new("HLT EXIT STOP END", "", "`HALT` stops the program").fix("HALT"),
];
