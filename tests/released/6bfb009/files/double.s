        .global _start
        .text
_start:
        # line 2: read(a);
        li a7, 5
        ecall
        addi s0, a0, 0
        # line 3: write(a * 2);
        slli s0, s0, 1
        li a7, 1
        addi a0, s0, 0
        ecall
        li a7, 11
        li a0, 10
        ecall
        li a7, 10
        ecall
