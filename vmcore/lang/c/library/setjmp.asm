* A jmp_buf holds SP as it was inside setjmp, setjmp's return address, and the
* count of calls that the debugger keeps.
setjmp  LDI    2,S
        TSA
        ST     I
        LD     0,S
        ST     2,I
        LIB    $F4
        ST     4,I
        CLR
        RET

longjmp LDI    4,S
        LD     2,S
        SJNZ   ?1
        INC                 setjmp must not seem to return 0 again
?1      ST     ?2
        LD     I
        TAS
        LD     2,I
        ST     0,S
        LD     4,I
        LIB    $F3
        LD     ?2
        RET
?2      RMB    2
