; A light chaser: pins, a timer, a table and the console.
; Three lamps light in turn, for 250 ms each, until Xhold is on.

STEP_TIME = 25                  ; cycles of 10 ms
STEPS = 4

        .input  Xhold, 2
        .output Yleft, 11
        .output Ymiddle, 12
        .output Yright, 13
        .var16  timer
        .var8   step, lamps

        vmSkipIfBitClear Xhold
        vmEnd                   ; the next scan starts from the top

        vmIncTmr timer
        vmLoadA timer
        vmLoadB #STEP_TIME
        vmSub                   ; no destination: only R and the flags
        vmSkipIfFlagSet LT
        vmGoto  advance

show:   vmSelectTable patterns
        vmIndexA step
        vmLoadR $RegisterA
        vmStoreR lamps
        vmGetBit lamps:#2
        vmPutBit Yleft
        vmGetBit lamps:#1
        vmPutBit Ymiddle
        vmGetBit lamps:#0
        vmPutBit Yright
        vmEnd

advance:
        vmClear timer
        vmInc   step
        vmLoadA step
        vmLoadB #STEPS
        vmCall  $Mod
        vmStoreR step
        vmTxUART #'.'
        vmGoto  show

patterns:
        .word   2'100, 2'010, 2'001, 2'010
