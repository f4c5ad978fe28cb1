; DVM's library: averages numbers, one a line, with scanf and printf.

INIT    EQU  $00
EXIT    EQU  $01
PRINTF  EQU  $13
SCANF   EQU  $16

        ORG  0
start   LDI  #work
        LIB  INIT

read    LD   #number_format     ; arguments go from left to right
        PUSHA
        LD   #number
        PUSHA
        LDB  #2                 ; the number of arguments, in ACC
        LIB  SCANF
        FREE 4
        CMPB #1
        SJZ  report             ; no number, or no more input
        LD   total
        ADD  number
        ST   total
        LD   count
        INC
        ST   count
        SJMP read

report  LD   count
        SJZ  finish
        LD   #report_format
        PUSHA
        LD   count
        PUSHA
        LD   total
        DIV  count
        PUSHA
        LDB  #3
        LIB  PRINTF
        FREE 6
finish  CLR
        LIB  EXIT

number_format
        FCCZ "%u"
report_format
        FCC  "%u numbers, average %u"
        FCB  10,0

number  RMB  2
total   RMB  2
count   RMB  2
work    RMB  6                  ; the library's; its heap follows
