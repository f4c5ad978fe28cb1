; 16-bit sums with ADC: puts 24 Fibonacci numbers in a table at 0x0100.
; uvm has no console. Look at the table, and at `last`, which is 46368.

$one    = R1
$count  = R2
$spare  = R3
$a_high = R4
$a_low  = R5
$b_high = R6
$b_low  = R7

        LDI $one, 1
        LDI $count, 24
        LDI $b_low, 1               ; a = 0, b = 1
        LDI R8, :table:h            ; RXC walks along the table
        LDI R9, :table:l

next:   STA [RXC], $b_high
        STA [RXC + 1], $b_low
        ADD R9, R9, $one
        ADD R9, R9, $one            ; ADD clears carry for the sum

        ADC $spare, $a_low, $b_low  ; ADC, as ADD would make no carry
        ADC RA, $a_high, $b_high
        ADD $a_high, $b_high, R0    ; adding R0 is how uVM copies
        ADD $a_low, $b_low, R0
        ADD $b_high, RA, R0
        ADD $b_low, $spare, R0

        SUB $count, $count, $one
        JNZ $count, :next

        LDI R8, :last:h
        LDI R9, :last:l
        STA [RXC], $a_high
        STA [RXC + 1], $a_low
        HLT 0

:data :last DW 0

:origin 0x100
:data :table DW 0
