# GNU's syntax with SysY's library: reads N, and prints the first N squares.
        .macro  print register
        mv      a0, \register
        call    putint
        li      a0, '\n'
        call    putch
        .endm

        .text
        .globl  main
main:   addi    sp, sp, -16
        sw      ra, 12(sp)
        sw      s0, 8(sp)
        sw      s1, 4(sp)
        call    getint
        mv      s1, a0
        li      s0, 1
.Lnext: bgt     s0, s1, .Ldone
        mul     t0, s0, s0
        print   t0
        addi    s0, s0, 1
        j       .Lnext
.Ldone: li      a0, 0
        lw      s1, 4(sp)
        lw      s0, 8(sp)
        lw      ra, 12(sp)
        addi    sp, sp, 16
        ret
