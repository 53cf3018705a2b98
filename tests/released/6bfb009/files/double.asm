        .text
        /* line 2: read(a); */
        READ R1 0
        /* line 3: write(a * 2); */
        MULI R1 R1 #2
        WRITE R1 0
        HALT
