; Reads a line onto the disk, then seeks to print it backwards.

$CONSOLE = 0x10
$STATUS = 0
$DATA = 1
$DISK = 0x30
$POSITION_LOW = 7

$one     = R1
$console = R2
$disk    = R3
$newline = R4
$char    = R5
$length  = R6                       ; up to 255

        JMP :start

:origin 0x100
start:  LDI $one, 1
        LDI $newline, 10
        LDI $console, $CONSOLE
        LDI $disk, $DISK

wait:   LDA $char, [RX2 + $STATUS]  ; reads never wait: poll for input
        BIT $char, AND, $one
        JPC $char, EQ, $one
        JMP :wait
        LDA $char, [RX2 + $DATA]
        JPC $char, ~EQ, $newline
        JMP :back
        STA [RX3 + $DATA], $char    ; the disk moves on by itself
        ADD $length, $length, $one
        JMP :wait

print:  SUB $length, $length, $one
        STA [RX3 + $POSITION_LOW], $length
        LDA $char, [RX3 + $DATA]
        STA [RX2 + $DATA], $char
back:   JNZ $length, :print
        STA [RX2 + $DATA], $newline
        HLT R0, 0
