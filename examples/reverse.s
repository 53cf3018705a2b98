# Reads a count and that many numbers, and prints them in reverse, by recursion.
        .globl _start
        .text
_start: li a7, 5
        ecall
        call reverse
        li a7, 10
        ecall

# a0 is how many numbers are left.
reverse:
        blez a0, 1f
        addi sp, sp, -8
        sw ra, 0(sp)
        addi t0, a0, -1
        li a7, 5
        ecall
        sw a0, 4(sp)
        mv a0, t0
        call reverse
        lw a0, 4(sp)
        li a7, 1
        ecall
        li a0, 10               # a line end
        li a7, 11
        ecall
        lw ra, 0(sp)
        addi sp, sp, 8
1:      ret
