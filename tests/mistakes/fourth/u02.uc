    RD D1
    RD D2
    PUSH D1
    MULS
    WRTLNS
    HLT
