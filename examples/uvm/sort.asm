; Bubble sort of the eight bytes at 0x0100, with offsets in LDA and STA.
; uvm has no console. Watch the bytes at `values` change places.

$LAST = 7

$one     = R1
$left    = R2
$right   = R3
$swapped = R4
$end     = R5

        LDI $one, 1
        LDI $end, $LAST
        LDI R6, :values:h           ; RXB points at a pair of neighbours

pass:   LDI R7, 0
        LDI $swapped, 0

pair:   LDA $left, [RXB]
        LDA $right, [RXB + 1]
        JPC $left, GT, $right       ; out of order: skip the jump
        JMP :onward
        STA [RXB], $right
        STA [RXB + 1], $left
        LDI $swapped, 1

onward: ADD R7, R7, $one
        JPC R7, EQ, $end
        JMP :pair
        JNZ $swapped, :pass
        HLT 0

:origin 0x100
:data :values DX 0x5A03C81107FF2A10
