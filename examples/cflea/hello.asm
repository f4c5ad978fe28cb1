; Prints a string: a subroutine, INDEX, the console, and how to halt.

CONSOLE EQU  0

        ORG  $1000
start   LDI  #greeting
        CALL print
        CLR                     ; the exit code
stop    SJMP stop               ; a jump to itself halts

; Prints the string at INDEX.
print   LDB  I
        SJZ  printed
        OUT  CONSOLE
        LEAI 1,I
        SJMP print
printed RET

greeting FCC "Hello, C-FLEA!"
        FCB  10,0
