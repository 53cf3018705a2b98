        ; line 3: begin
        MOV SP D0
        ADD SP #2 SP                ; room for the variables
        ; line 4: read(x);
        RDF 1(D0)                   ; x
        ; line 5: writeln(x / 2.0)
        PUSH 1(D0)                  ; x
        PUSH #2.0
        DIVSF
        WRTLNS
        ; line 6: end.
        HLT
