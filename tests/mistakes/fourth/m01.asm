    .text
    READ R1 0
    MUL R0 R1 R1
    WRITE R0 0
    HALT
