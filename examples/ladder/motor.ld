LDmicro0.1
CYCLE=10000

IO LIST
    Xclear at 4
    Xstart at 2
    Xstop at 3
    Ymotor at 13
    Yready at 12
    Yservice at 11
END

PROGRAM
RUNG
    COMMENT Press Xstart: Ymotor holds itself on until Xstop.
END
RUNG
    PARALLEL
        CONTACTS Xstart 0
        CONTACTS Ymotor 0
    END
    CONTACTS Xstop 1
    COIL Ymotor 0 0 0
END
RUNG
    COMMENT The motor takes two seconds to reach its speed.
END
RUNG
    CONTACTS Ymotor 0
    TON Trunup 2000000
    COIL Yready 0 0 0
END
RUNG
    COMMENT The third start calls for a service, until Xclear.
END
RUNG
    CONTACTS Ymotor 0
    CTU Cstarts 3
    COIL Yservice 0 0 0
END
RUNG
    CONTACTS Xclear 0
    RES Cstarts
END
