    MOV SP D0
    PUSH #17
    WRTLN (D0)
    HLT
