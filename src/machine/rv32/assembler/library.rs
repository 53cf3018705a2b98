//! What a program in GNU's dialect gets if it lacks it: start-up code, SysY's library, and the two
//! routines of C's that compilers call of their own accord.
//!
//! Numbers are read and printed by system calls that only Lancet has, so that a program's count of
//! instructions is nearly all its own. Each routine changes only `t` and `a` registers.

pub const START_UP: &str = "
    .globl _start
_start: call main
    li a7, 93
    ecall";

/// Each name, with the assembly that defines it.
pub const ROUTINES: &[(&str, &str)] = &[
    (
        "getint",
        ".globl getint; getint: li a7, 0x53590001; ecall; ret",
    ),
    (
        "getch",
        ".globl getch; getch: li a7, 0x53590002; ecall; ret",
    ),
    (
        "putint",
        ".globl putint; putint: li a7, 0x53590003; ecall; ret",
    ),
    (
        "putch",
        ".globl putch; putch: li a7, 0x53590004; ecall; ret",
    ),
    (
        "starttime",
        ".globl starttime; starttime: li a7, 0x53590005; ecall; ret",
    ),
    (
        "stoptime",
        ".globl stoptime; stoptime: li a7, 0x53590006; ecall; ret",
    ),
    (
        "_sysy_starttime",
        ".globl _sysy_starttime; _sysy_starttime: li a7, 0x53590005; ecall; ret",
    ),
    (
        "_sysy_stoptime",
        ".globl _sysy_stoptime; _sysy_stoptime: li a7, 0x53590006; ecall; ret",
    ),
    ("getarray", GET_ARRAY),
    ("putarray", PUT_ARRAY),
    ("memset", SET_MEMORY),
    ("memcpy", COPY_MEMORY),
];

/// `getarray(a)` reads a count, and then that many numbers into `a`. It returns the count.
const GET_ARRAY: &str = "
    .globl getarray
getarray:
    mv t0, a0
    li a7, 0x53590001
    ecall
    mv t1, a0               # the count
    mv t2, a0               # how many are left
1:  blez t2, 2f
    ecall
    sw a0, 0(t0)
    addi t0, t0, 4
    addi t2, t2, -1
    j 1b
2:  mv a0, t1
    ret";

/// `putarray(3, a)` prints `3: 10 -20 30` and a line end.
const PUT_ARRAY: &str = "
    .globl putarray
putarray:
    mv t0, a0               # how many are left
    li t1, 0x53590003       # the call that prints a number
    li t2, 0x53590004       # the call that prints a byte
    mv a7, t1; ecall
    li a0, ':'; mv a7, t2; ecall
1:  blez t0, 2f
    li a0, ' '; mv a7, t2; ecall
    lw a0, 0(a1); mv a7, t1; ecall
    addi a1, a1, 4
    addi t0, t0, -1
    j 1b
2:  li a0, 10; mv a7, t2; ecall
    ret";

/// Whole words go first. Lancet lets them be at any address.
const SET_MEMORY: &str = "
    .globl memset
memset:
    mv t0, a0
    add t1, a0, a2          # the end
    andi a2, a2, -4
    add t2, a0, a2          # the end of the whole words
    andi a1, a1, 255
    li t3, 0x01010101
    mul a1, a1, t3
    beq t0, t2, 2f
1:  sw a1, 0(t0)
    addi t0, t0, 4
    bne t0, t2, 1b
2:  beq t0, t1, 3f
    sb a1, 0(t0)
    addi t0, t0, 1
    j 2b
3:  ret";

const COPY_MEMORY: &str = "
    .globl memcpy
memcpy:
    mv t0, a0
    add t1, a0, a2          # the end
    andi a2, a2, -4
    add t2, a0, a2          # the end of the whole words
    beq t0, t2, 2f
1:  lw t3, 0(a1)
    sw t3, 0(t0)
    addi a1, a1, 4
    addi t0, t0, 4
    bne t0, t2, 1b
2:  beq t0, t1, 3f
    lbu t3, 0(a1)
    sb t3, 0(t0)
    addi a1, a1, 1
    addi t0, t0, 1
    j 2b
3:  ret";
