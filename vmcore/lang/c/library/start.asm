* Where a C program begins. Only a jump stands at address 0, so that a store
* through a null pointer is unlikely to hit code that is still needed.
        JMP    __start
        ORG    $20
__start LD     #?heap
        LIB    $F0          the stack may come down as far as the heap
        CALL   main
?1      SJMP   ?1           halts, with main's result as the exit code
