; Prints a string on the console, a byte at a time.

$CONSOLE = 0x11

$one  = R1
$port = R2
$char = R3

        JMP :start                  ; the devices are at 0x10 to 0x37

:origin 0x100
start:  LDI $one, 1
        LDI $port, $CONSOLE
        LDI R4, :text:h             ; RXA walks along the string
        LDI R5, :text:l

next:   LDA $char, [RXA]
        JPC $char, ~EQ, R0
        JMP :done
        STA [RX2], $char
        ADD R5, R5, $one
        JMP :next

done:   LDI $char, 10
        STA [RX2], $char
        HLT R0, 0

:data :text STZ "Hello from uVM"
