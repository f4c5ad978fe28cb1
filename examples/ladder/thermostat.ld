LDmicro0.2
CYCLE=10000 us

IO LIST
    Asensor at 14 0 0
    Pfan at 9 0 0
    Xup at 2 0 0
    Yheater at 13 0 0
END

PROGRAM
RUNG 1
    COMMENT A thermostat. Asensor's 0 to 1023 means -10 to 50 degrees.
END
RUNG 2
    READ_ADC Asensor
    PIECEWISE_LINEAR degrees Asensor 3 0 -10 512 20 1023 50
END
RUNG 3
    COMMENT Xup steps the target from 18 to 25. EEPROM keeps it.
END
RUNG 4
    PERSIST Craise
END
RUNG 5
    CONTACTS Xup 0 0
    CTC Craise 7 0 /
END
RUNG 6
    ADD target Craise 18
    SUB excess degrees target
END
RUNG 7
    COMMENT The heater starts below the target and stops above it.
END
RUNG 8
    PARALLEL
        SERIES
            LES excess 0
            COIL Yheater 0 1 0 0
        END
        SERIES
            GRT excess 0
            COIL Yheater 0 0 1 0
        END
    END
END
RUNG 9
    COMMENT The fan gains 10 percent for each degree too many.
END
RUNG 10
    MUL duty excess 10
    SET_PWM duty 1000 Pfan
END
RUNG 11
    COMMENT A report each second.
END
RUNG 12
    TCY Treport 500000 -1
    FORMATTED_STRING degrees 9 92 45 51 32 67 92 114 92 110
END
