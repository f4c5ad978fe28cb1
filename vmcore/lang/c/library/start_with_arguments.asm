* As start.asm, for a main with parameters: argc is 0, and argv[0] is NULL.
        JMP    __start_with_arguments
        ORG    $20
__start_with_arguments
        LD     #?heap
        LIB    $F0
        CLR
        PUSHA               argv[0]
        LEAI   0,S
        PUSHA               argc
        PUSHI               argv
        CALL   main
?1      SJMP   ?1
