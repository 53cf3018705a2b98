    .text
_start:
    li t0, 250
    addi a0, t0, 5000
    li a7, 1
    ecall
    li a7, 10
    ecall
