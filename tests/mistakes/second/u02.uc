    PUSH #1.5
    PUSH #2.25
    ADDS
    WRTLNS
    HLT
