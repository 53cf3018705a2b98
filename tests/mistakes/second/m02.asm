    .text
    READ R1 0
    MULI R2 R1 60
    WRITE R2 0
    HALT
