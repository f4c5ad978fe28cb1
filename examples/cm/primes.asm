; The primes below 50: loops, variables, and a function with a result.

; Outside any frame there are 256 variables. Here, 0 is the candidate.
Main    ldc     2
        stv     0
Next    ldv     0
        call    IsPrime
        brf     Skip
        ldv     0
        trap    0x82
        trap    0x87
Skip    incv    0
        ldv     0
        ldc     50
        tge
        brf     Next
        halt

; bool IsPrime(int n) { int d; ... }. Variable 0 is n, and 1 is d.
IsPrime enter   0b10101         ; a result, one parameter, one local
        ldc     2
        stv     1
Try     ldv     1
        dup
        mul
        ldv     0
        tle
        brf     Yes             ; d * d > n
        ldv     0
        ldv     1
        rem
        brf     No              ; d divides n
        incv    1
        br      Try
Yes     ldc     1
        exit
No      ldc     0
        exit
