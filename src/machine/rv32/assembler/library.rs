//! What a program in GNU's dialect gets if it lacks it: start-up code, SysY's library, the
//! routines that C compilers call of their own accord, and the labels that a linker defines.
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
    ("memmove", MOVE_MEMORY),
    ("memcmp", COMPARE_MEMORY),
    ("strlen", MEASURE_STRING),
    ("__divdi3", DIVIDE_PAIRS),
    ("__moddi3", DIVIDE_PAIRS),
    ("__udivdi3", DIVIDE_PAIRS),
    ("__umoddi3", DIVIDE_PAIRS),
    ("__ashldi3", SHIFT_PAIRS),
    ("__ashrdi3", SHIFT_PAIRS),
    ("__lshrdi3", SHIFT_PAIRS),
    // Start-up code loads this into `gp`. Lancet makes no access through that, so any will do.
    (
        "__global_pointer$",
        ".data; .globl __global_pointer$; __global_pointer$:",
    ),
    // A section that is named last is laid out last.
    ("_end", ".section .bss._end; .balign 4; .globl _end; _end:"),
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

/// It copies backwards if a forward copy would overwrite bytes that it has yet to read.
const MOVE_MEMORY: &str = "
    .globl memmove
memmove:
    li t0, 0                # the index
    li t1, 1                # its step
    bleu a0, a1, 1f
    addi t0, a2, -1
    li t1, -1
1:  bgeu t0, a2, 2f         # -1 is past the end too
    add t2, a1, t0
    lbu t3, 0(t2)
    add t2, a0, t0
    sb t3, 0(t2)
    add t0, t0, t1
    j 1b
2:  ret";

const COMPARE_MEMORY: &str = "
    .globl memcmp
memcmp:
    mv t0, a0
    add t1, a0, a2          # the end
    li a0, 0
1:  beq t0, t1, 2f
    lbu t2, 0(t0)
    lbu t3, 0(a1)
    sub a0, t2, t3
    addi t0, t0, 1
    addi a1, a1, 1
    beqz a0, 1b
2:  ret";

const MEASURE_STRING: &str = "
    .globl strlen
strlen:
    mv t0, a0
1:  lbu t1, 0(t0)
    beqz t1, 2f
    addi t0, t0, 1
    j 1b
2:  sub a0, t0, a0
    ret";

/// Division of C's `long long`, which is a pair of registers: `a1:a0` by `a3:a2`. The names are
/// weak, since a program may define some of them itself.
const DIVIDE_PAIRS: &str = r"
    .weak __divdi3, __moddi3, __udivdi3, __umoddi3
    .macro negate high, low
    snez t0, \low
    neg \low, \low
    neg \high, \high
    sub \high, \high, t0
    .endm

    # a4 says whether the remainder is wanted, and a5 has the sign of the result.
__udivdi3:
    li a4, 0; li a5, 0; j 2f
__umoddi3:
    li a4, 1; li a5, 0; j 2f
__divdi3:
    li a4, 0; xor a5, a1, a3; j 0f
__moddi3:
    li a4, 1; mv a5, a1
0:  bgez a1, 1f
    negate a1, a0
1:  bgez a3, 2f
    negate a3, a2

    # Long division. Each round moves a bit from the top of a1:a0 to the remainder, t2:t1, and
    # puts a bit of the quotient at the bottom.
2:  li t1, 0; li t2, 0; li t3, 64
3:  srli t0, t1, 31; slli t2, t2, 1; or t2, t2, t0
    srli t0, a1, 31; slli t1, t1, 1; or t1, t1, t0
    srli t0, a0, 31; slli a1, a1, 1; or a1, a1, t0
    slli a0, a0, 1
    bltu t2, a3, 5f
    bne t2, a3, 4f
    bltu t1, a2, 5f
4:  sltu t0, t1, a2; sub t1, t1, a2; sub t2, t2, a3; sub t2, t2, t0
    ori a0, a0, 1
5:  addi t3, t3, -1
    bnez t3, 3b

    beqz a4, 6f
    mv a0, t1; mv a1, t2
6:  bgez a5, 7f
    negate a1, a0
7:  ret";

/// Shifts of `a1:a0` by `a2`, a bit at a time.
const SHIFT_PAIRS: &str = "
    .weak __ashldi3, __ashrdi3, __lshrdi3
1:  srli t0, a0, 31; slli a1, a1, 1; or a1, a1, t0; slli a0, a0, 1
    addi a2, a2, -1
__ashldi3:
    bgtz a2, 1b
    ret
2:  slli t0, a1, 31; srli a0, a0, 1; or a0, a0, t0; srai a1, a1, 1
    addi a2, a2, -1
__ashrdi3:
    bgtz a2, 2b
    ret
3:  slli t0, a1, 31; srli a0, a0, 1; or a0, a0, t0; srli a1, a1, 1
    addi a2, a2, -1
__lshrdi3:
    bgtz a2, 3b
    ret";
