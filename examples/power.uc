; uCode: reads a base and an exponent, and prints the power, by a function that calls itself.
RD D0
RD D1
PUSH D1
CALL L1
WRT #"The power is "
WRTLNS
HLT

; Replaces the exponent, which is under the return address, by D0 to that power.
L1:
BGT -2(SP) #0 L2
MOV #1 -2(SP)
RET
L2:
PUSH -2(SP)
PUSH #1
SUBS
CALL L1
PUSH D0
MULS
POP -2(SP)
RET
