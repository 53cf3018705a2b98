    .text
    READ R1 0
    READ R2 0
    ADD R3, R1, R2
    WRITE R3 0
    HALT
