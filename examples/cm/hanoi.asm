; The towers of Hanoi: recursion with enter.u8. Watch the call stack.

Main    ldc     3
        ldc     'A'
        ldc     'C'
        ldc     'B'
        call    Move
        halt

; void Move(int discs, char from, char to, char via): variables 0 to 3.
Move    enter.u8 0b0100000      ; no result, four parameters, no locals
        ldv     0
        brf     Done
        decv    0

        ldv     0               ; Move(discs - 1, from, via, to)
        ldv     1
        ldv     3
        ldv     2
        call    Move

        ldv     1
        trap    0x81
        call    Arrow
        ldv     2
        trap    0x81
        trap    0x87

        ldv     0               ; Move(discs - 1, via, to, from)
        ldv     3
        ldv     2
        ldv     1
        call    Move
Done    exit

; A function without a frame ends with ret.
Arrow   lda     ArrowText
        trap    0x85
        ret

ArrowText .cstring " -> "
