; Counts down from 10: BIT's MOD for the digits, the timer for pauses.

$CONSOLE = 0x11
$TIMER = 0x20
$SLEEP_MS = 0b101
$PAUSE = 300

$one     = R1
$console = R2
$timer   = R3
$count   = R4
$ten     = R5                       ; also the line feed
$zero    = R6                       ; the character
$char    = R7

        JMP :start

:origin 0x100
start:  LDI $one, 1
        LDI $ten, 10
        LDI $zero, 0x30
        LDI $console, $CONSOLE
        LDI $timer, $TIMER
        LDI $char, $PAUSE:h
        STA [RX3 + 1], $char
        LDI $char, $PAUSE:l
        STA [RX3 + 2], $char
        LDI $count, 10

next:   ADD $char, $zero, $one
        JPC $count, LT, $ten
        STA [RX2], $char            ; the tens
        ADD $char, $count, R0
        BIT $char, MOD, $ten
        BIT $char, OR, $zero
        STA [RX2], $char            ; the units
        STA [RX2], $ten

        LDI $char, $SLEEP_MS
        STA [RX3], $char
        SUB $count, $count, $one
        JNZ $count, :next
        HLT $count, 0
