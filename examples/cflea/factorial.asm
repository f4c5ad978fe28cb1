; Factorials by recursion, with C's calls: watch the call stack grow.

CONSOLE EQU  0
LAST    EQU  8                  ; 9! needs more than 16 bits

        ORG  $1000
start   LD   n
        PUSHA
        CALL print_number
        LDB  #' '
        OUT  CONSOLE
        CALL factorial          ; n is still on the stack
        ST   0,S
        CALL print_number
        FREE 2                  ; the caller drops the arguments
        LDB  #10
        OUT  CONSOLE

        LD   n
        INC
        ST   n
        CMPB #LAST
        UGT
        SJZ  start
        CLR
stop    SJMP stop

; unsigned factorial(unsigned n). n is at 2,S, above the return address.
factorial
        LD   2,S
        SJZ  one
        DEC
        PUSHA
        CALL factorial
        FREE 2
        MUL  2,S
        RET
one     INC
        RET

; void print_number(unsigned n). Recurses for all digits but the last.
print_number
        LD   2,S
        DIVB #10
        SJZ  last_digit
        PUSHA
        CALL print_number
        FREE 2
last_digit
        LD   2,S
        DIVB #10
        ALT                     ; the remainder
        ADDB #'0'
        OUT  CONSOLE
        RET

n       FDB  1
