    .data
result: .word 0
    .text
_start:
    la t0, result
    li t1, 99
    sw 0(t0), t1
    li a7, 10
    ecall
