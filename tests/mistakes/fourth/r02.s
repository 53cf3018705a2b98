    .text
_start:
    li a7, 5
    ecall
    subi a0, a0, 1
    li a7, 1
    ecall
    li a7, 10
    ecall
