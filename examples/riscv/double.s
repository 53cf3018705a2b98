# Venus: prints twice 21, with a routine from another file.
.import twice.s

.globl main
.text
main:   addi sp sp -4
        sw ra 0(sp)
        li a0 21
        jal twice
        mv a1 a0
        li a0 1
        ecall
        li a0 11
        li a1 '\n'
        ecall
        li a0 0
        lw ra 0(sp)
        addi sp sp 4
        ret
