    .text
_start:
    li a0, 7
    li t0, 24
    mul a0, t0
    li a7, 1
    ecall
    li a7, 10
    ecall
