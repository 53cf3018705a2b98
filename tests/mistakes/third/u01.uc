    MOV D1 #100
    RD D2
    SUB D1 D2 D3
    WRTLN D3
    HLT
