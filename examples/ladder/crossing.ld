LDmicro0.1
CYCLE=10000

IO LIST
    Xbutton at 2
    Yamber at 9
    Ygreen at 10
    Yred at 8
    Ywalk at 13
END

PROGRAM
RUNG
    COMMENT A crossing: Xbutton turns green (phase 0) to amber and red.
END
RUNG
    CONTACTS Xbutton 0
    COIL Rwaiting 0 1 0
END
RUNG
    EQU phase 0
    TON Tgreen 3000000
    CONTACTS Rwaiting 0
    MOVE phase 1
END
RUNG
    EQU phase 1
    TON Tamber 1000000
    MOVE phase 2
END
RUNG
    EQU phase 2
    TON Tred 4000000
    PARALLEL
        MOVE phase 0
        COIL Rwaiting 0 0 1
    END
END
RUNG
    COMMENT Each lamp follows from the phase.
END
RUNG
    PARALLEL
        SERIES
            EQU phase 0
            COIL Ygreen 0 0 0
        END
        SERIES
            EQU phase 1
            COIL Yamber 0 0 0
        END
        SERIES
            EQU phase 2
            PARALLEL
                COIL Yred 0 0 0
                COIL Ywalk 0 0 0
            END
        END
    END
END
