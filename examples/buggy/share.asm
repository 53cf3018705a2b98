/* Divides by zero when there are no guests. */
        .data
_guests: .WORD 0
_share: .WORD 0
        .text
        READ R1 0           /* line 2 */
        ADDI R2 R0 #60      /* line 3 */
        DIV R2 R2 R1
        STORE R1 _guests
        WRITE R2 0          /* line 4 */
        STORE R2 _share
        HALT
