; Prints a string and a sum: constants, the operand stack, and traps.

        lda     Greeting
        trap    0x85            ; print a string
        ldc     40              ; [40]
        ldc     2               ; [40, 2]
        add                     ; [42]
        trap    0x82            ; print a signed number
        trap    0x87            ; print a newline
        halt

Greeting .cstring "Hello, Cm!\n40 + 2 = "
