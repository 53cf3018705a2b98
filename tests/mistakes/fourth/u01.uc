    RD D1
    MOD D1 #2 D2
    WRT #"remainder "
    WRTLN D2
    HALT
