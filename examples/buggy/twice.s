# Should print 2 * 20 + 1, but prints 60.
_start: li s0, 1
        li a0, 20
        call twice
        add a0, a0, s0
        li a7, 1
        ecall
        li a7, 10
        ecall

twice:  mv s0, a0
        add a0, a0, s0
        ret
