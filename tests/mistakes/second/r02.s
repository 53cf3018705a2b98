    .text
_start:
    li t0, 5
    li a0, 0
loop:
    add a0, a0, t0
    addi t0, t0, -1
    bnez t0, lopo
    li a7, 1
    ecall
    li a7, 10
    ecall
