# RARS: reads a number, and prints it in hexadecimal.
.eqv READ_INTEGER 5
.eqv PRINT_CHARACTER 11
.eqv PRINT_HEXADECIMAL 34

.macro system (%number)
        li a7, %number
        ecall
.end_macro

.text
        system (READ_INTEGER)
        system (PRINT_HEXADECIMAL)
        li a0, '\n'
        system (PRINT_CHARACTER)
