        .data
bonus:  .word 25
        .text
        READ R1 0
        ADDI R1 R1 #bonus
        WRITE R1 0
        HALT
