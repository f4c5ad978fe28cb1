# Run with `mote test examples/ladder`. Times are virtual: none waits.
version: 1
machine: ladder
cases:
  - name: the motor seals itself in
    program: motor.ld
    timeline:
      - { ms: 100, expect: { Ymotor: 0 }, set: { Xstart: 1 } }
      - { ms: 200, expect: { Ymotor: 1 }, set: { Xstart: 0 } }
      - { ms: 2000, expect: { Ymotor: 1, Yready: 0 } }
      - { ms: 2200, expect: { Yready: 1 }, set: { Xstop: 1 } }
      - { ms: 2300, expect: { Ymotor: 0, Yready: 0 } }

  - name: the third start calls for a service
    program: motor.ld
    set: { Xstart: 1 }
    timeline:
      - { scan: 2, set: { Xstop: 1 } }
      - { scan: 4, set: { Xstop: 0 } }
      - { scan: 6, expect: { Cstarts: 2, Yservice: 0 }, set: { Xstop: 1 } }
      - { scan: 8, set: { Xstop: 0 } }
      - { scan: 10, expect: { Yservice: 1 }, set: { Xclear: 1 } }
      - { scan: 12, expect: { Yservice: 0 } }

  - name: the button stops the traffic
    program: crossing.ld
    timeline:
      - { ms: 500, set: { Xbutton: 1 } }
      - { ms: 600, set: { Xbutton: 0 } }
      - { ms: 2900, expect: { Ygreen: 1, Ywalk: 0 } }
      - { ms: 3500, expect: { Ygreen: 0, Yamber: 1 } }
      - { ms: 4500, expect: { Yred: 1, Ywalk: 1 } }
      - { ms: 8500, expect: { Ygreen: 1, Ywalk: 0 } }

  - name: the thermostat heats, then cools
    program: thermostat.ld
    set: { Asensor: 0 }
    timeline:
      - { ms: 1200, expect: { degrees: -10, Yheater: 1 }, set: { Asensor: 512 } }
      - { ms: 2200, expect: { degrees: 20, Yheater: 0, duty: 20 } }
    expect:
      pattern: |
        -*10 C
        ...
        * 20 C

  - name: the chaser holds still
    program: chaser.asm
    set: { Xhold: 1 }
    timeline:
      - { ms: 1000, expect: { timer: 0, step: 0 }, set: { Xhold: 0 } }
      - { ms: 1600, expect: { step: 2 } }
