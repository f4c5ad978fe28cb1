; A subroutine without a stack: Euclid's algorithm, returning with JPF.
; uvm has no console. gcd(gcd(252, 105), 91) = 7 ends up in `result`.

$a = R1
$b = R2

        LDI $a, 252
        LDI $b, 105
        LDI RE, :second:h           ; RXF holds the return address
        LDI RF, :second:l
        JMP :gcd

second: LDI $b, 91
        LDI RE, :done:h
        LDI RF, :done:l
        JMP :gcd

done:   LDI R3, :result
        STA [RX3], $a               ; RX3 is just R3: the first page
        HLT 0

; a = gcd(a, b). JPC skips one instruction when its test is true.
gcd:    JPC $a, ~EQ, $b
        JPF [RXF]
        JPC $a, LT, $b
        SUB $a, $a, $b
        JPC $a, GTE, $b
        SUB $b, $b, $a
        JMP :gcd

:data :result DB 0
