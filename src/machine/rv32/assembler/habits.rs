//! What students write in RV32IM because MIPS, ARM or x86 has it. `machine/advice.rs` explains the
//! rows.

use crate::machine::advice::{Habits, Row};
use crate::machine::rv32::Register;

const BRANCHES: &str = "beq bne blt bge bgt ble bltu bgeu bgtu bleu";
const ACCESSES: &str = "lw lh lb lhu lbu sw sh sb";
const LOAD_FIRST: &str = "`$0` takes only registers: `li` the constant into one first, \
                          as in `li t6, $3`";
const NO_FLAGS: &str = "there are no flags: a branch compares two registers, \
                        as in `blt t0, t1, label`";
const BY_ECALL: &str = "input, output and exit are system calls: put the call's number in a \
                        register, and use `ecall`";

pub const HABITS: Habits = Habits {
    rows: ROWS,
    comment_marks: &["#", "//", "/*", ";"],
    is_register: |word| Register::named(word).is_some(),
};

#[rustfmt::skip]
const ROWS: &[Row] = &[
    // Operands of the wrong kind, or in the wrong order.
    Row::new("add and or xor slt sll srl sra", "r r n", "for a constant, write `$0i`")
        .fix("$0i $1, $2, $3"),
    Row::new("sltu", "r r n", "for a constant, write `sltiu`").fix("sltiu $1, $2, $3"),
    Row::new("sub subi", "r r n", "use `addi` with the number negated").fix("addi $1, $2, $-3"),
    Row::new("addi andi ori xori slti", "r r n", "for a larger constant, `li` it into a register \
        first, and use the instruction without the `i`"),
    Row::new("addi", "r r r", "for a register, write `add`").fix("add $1, $2, $3"),
    Row::new("addi add", "r n", "name the register twice, as the result and as an operand")
        .fix("addi $1, $1, $2"),
    Row::new("add sub mul div rem and or xor", "r r", "name the first register twice")
        .fix("$0 $1, $1, $2"),
    Row::new("mul div rem divu remu mulh", "r r n", LOAD_FIRST),
    Row::new("muli divi remi", "*", "put the number in a register with `li` first"),
    Row::new(BRANCHES, "r n l", "a branch compares two registers: `li` the constant into one \
        first, as in `li t6, $2`; for 0 there is the register `zero`"),
    Row::new(BRANCHES, "l", NO_FLAGS),
    Row::new("beq bne", "r l", "to compare with 0, write `$0z`").fix("$0z $1, $2"),
    Row::new("mv mov move", "r n", "for a number, write `li`").fix("li $1, $2"),
    Row::new("li mov move", "r r", "to copy a register, write `mv`").fix("mv $1, $2"),
    Row::new("mv mov move", "r m", "to read memory, write `lw`").fix("lw $1, $2"),
    Row::new("mv mov move", "m r", "to write to memory, write `sw`").fix("sw $2, $1"),
    Row::new(ACCESSES, "m r", "the register comes first, and then the address").fix("$0 $2, $1"),
    Row::new(ACCESSES, "r r", "an address is an offset and a register").fix("$0 $1, 0($2)"),
    Row::new(ACCESSES, "r r n", "an address is an offset and a register").fix("$0 $1, $3($2)"),
    Row::new("sw sh sb", "n m", "only a register can be stored: `li` the constant into one first"),
    Row::new("add sub mul div and or xor", "r r m", "`lw` the value into a register first"),

    // Mnemonics of other machines.
    Row::new("sgt", "r r r", "write `slt`, with the operands swapped").fix("slt $1, $3, $2"),
    Row::new("sgtu", "r r r", "write `sltu`, with the operands swapped").fix("sltu $1, $3, $2"),
    Row::new("sle sge", "*", "use `slt` for the opposite test, and then `xori rd, rd, 1`"),
    Row::new("seq sne", "*", "subtract, and then test the difference with `sltiu` or `sltu`"),
    Row::new("jmp jump b br bra goto", "l", "to jump always, write `j`").fix("j $1"),
    Row::new("cmp test je jne jz jnz jl jg jle jge", "*", NO_FLAGS),
    Row::new("inc", "r", "add 1 with `addi`").fix("addi $1, $1, 1"),
    Row::new("dec", "r", "add -1 with `addi`").fix("addi $1, $1, -1"),
    Row::new("mod", "r r r", "the remainder is `rem`").fix("rem $1, $2, $3"),
    Row::new("mult mflo mfhi", "*", "`mul rd, rs1, rs2` puts the product straight into a register"),
    Row::new("addiu", "r r n", "no addition traps, so write `addi`").fix("addi $1, $2, $3"),
    Row::new("addu", "r r r", "no addition traps, so write `add`").fix("add $1, $2, $3"),
    Row::new("syscall", "", "a system call is `ecall`").fix("ecall"),
    Row::new("load ldr ld", "r m", "to load a word, write `lw`").fix("lw $1, $2"),
    Row::new("store str sd", "r m", "to store a word, write `sw`").fix("sw $1, $2"),
    Row::new("push", "r", "write `addi sp, sp, -4`, and then `sw $1, 0(sp)`"),
    Row::new("pop", "r", "write `lw $1, 0(sp)`, and then `addi sp, sp, 4`"),
    Row::new("halt hlt exit print write read", "*", BY_ECALL),
];
