# Gives twice a0. `double.s` imports it.
.globl twice
.text
twice:  slli a0 a0 1
        ret
