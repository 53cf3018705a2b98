    .text
_start:
    li t0, 12
    li t1, 30
    addi a0, t0, t1
    li a7, 1
    ecall
    li a7, 10
    ecall
