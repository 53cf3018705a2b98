    MOV #3 D1
L1: WRTLN D1
    SUB D1 #1 D1
    BGT D1 #0 L1
    HLT
