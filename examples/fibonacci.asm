/* MACE assembly: reads n and prints the nth Fibonacci number, by a routine that calls itself. */
        .text
        MOVA R31 4096           /* the stack grows down from the end of memory */
        READ R1 0
        JSR R31 fib
        WRITE R2 0
        HALT

/* Takes n in R1, which it keeps, and gives the result in R2. */
fib:    ADDI R2 R1 #0
        SUBI R0 R1 #2
        BLT done
        SUBI R1 R1 #1
        JSR R31 fib
        SUBI R31 R31 #1         /* push fib(n - 1) */
        ADD (R31) R0 R2
        SUBI R1 R1 #1
        JSR R31 fib
        ADD R2 R2 (R31)         /* and pop it into the sum */
        ADDI R31 R31 #1
        ADDI R1 R1 #2
done:   RET R31 0
