; A light sweeps the lamps on port 2. The switches on port 1 invert it.

CONSOLE  EQU 0
SWITCHES EQU 1
LAMPS    EQU 2
PAUSE_MS EQU 100

INIT    EQU  0                  ; library functions
DELAY   EQU  $50

        ORG  $1000
start   LDI  #work
        LIB  INIT

sweep   IN   SWITCHES
        XORB light
        OUT  LAMPS
        CALL draw
        LD   #PAUSE_MS
        PUSHA
        LIB  DELAY
        FREE 2

        LDB  light
        SHL  #1
        STB  light
        LDB  light              ; zero, once the bit has left the byte
        SJNZ sweep
stop    SJMP stop

; Draws the lamps on the console. IN gives what a port was last sent.
draw    LDB  #$80
next    PUSHA                   ; the mask
        IN   LAMPS
        AND  0,S
        SJZ  dark
        LDB  #'*'
        SJMP put
dark    LDB  #'.'
put     OUT  CONSOLE
        LD   S+
        SHR  #1
        SJNZ next
        LDB  #10
        OUT  CONSOLE
        RET

light   FCB  1
work    RMB  6
