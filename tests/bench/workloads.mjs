// Endless programs for the engine's benchmark, beside those in programs/.
import { source } from '../e2e/support/client.mjs';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('\n');

// Calls, locals, arrays, comparisons and floats.
const FORTH = `
1000 constant limit
create crossed limit allot
create values 256 allot
variable seed

: random ( -- n ) seed @ 1103515245 * 12345 + dup seed ! 16 lsr ;
: fib { n -- n } n 2 < if n exit endif n 1- fib n 2 - fib + ;
: cross { prime | n -- }
    prime prime * to n
    n limit < if do true crossed n + c! n prime + to n n limit < while endif ;
: sieve ( -- )
    limit for 0 crossed i + 1- c! next
    limit 2 - for crossed limit i - + c@ 0= if limit i - cross endif next ;
: order { at | a b -- }
    at @ to a  at 4 + @ to b
    a b > if b at !  a at 4 + ! endif ;
: sort ( -- )
    64 for random values i 1- cells + ! next
    63 for i for values 63 i - cells + order next next ;
: root { x | guess -- y }
    x to guess  20 for x guess f/ guess f+ 0.5 f* to guess next  guess ;

do 15 fib drop sieve sort 100 for i tof. root drop next again
`;

// Each station has a clock, a latch, a timer, a counter and some arithmetic.
const station = (n) => `RUNG
    TCY Tclock${n} ${(n + 3) * 20000}
    COIL Rclock${n} 0 0 0
END
RUNG
    PARALLEL
        CONTACTS Rclock${n} 0
        CONTACTS Rbusy${n} 0
    END
    CONTACTS Rdone${n} 1
    COIL Rbusy${n} 0 0 0
END
RUNG
    CONTACTS Rbusy${n} 0
    TON Twork${n} ${(n + 5) * 30000}
    COIL Rdone${n} 0 0 0
END
RUNG
    CONTACTS Rdone${n} 0
    CTC Cparts${n} 99
END
RUNG
    GRT Cparts${n} 10
    PARALLEL
        MUL load${n} Cparts${n} 3
        ADD total load${n} ${n}
    END
END`;
const DIAGRAM = `LDmicro0.1\nCYCLE=10000\n\nIO LIST\nEND\n\nPROGRAM\n${times(8, station)}\n`;

// A state machine that fills most of memory, and takes its turns at random.
const STATES = 200;
const state = (n) => `
unsigned state${n}(unsigned x) {
    unsigned y = table[(x + ${n}) & 63];
    if (x & ${1 << (n % 11)})
        y += x >> ${1 + (n % 5)};
    else if (y > ${(n * 331) % 65536} && x != ${n})
        y ^= ${n * 77 + 1};
    else
        y -= total;
    switch (y & 3) {
    case 0: total += y; break;
    case 1: table[y & 63] = x; break;
    case 2: if (y < total) total = helper(y, ${n}); break;
    default: total--;
    }
    return y;
}`;
const BRANCHY = `
unsigned table[64], total;
unsigned helper(unsigned a, unsigned b) { return a > b ? a - b : b - a; }
${times(STATES, state)}
int main(void) {
    unsigned seed = 1;
    for (;;) {
        seed = seed * 25173 + 13849;
        switch ((seed >> 4) % ${STATES / 4}) {
${times(STATES / 4, (n) => `case ${n}: ${times(4, (k) => `total += state${4 * n + k}(seed + total);`)} break;`)}
        }
    }
}`;

// Each time round, it changes another instruction that it has just run.
const PATCHES = 2000;
const REWRITER = `
        ORG  $1000
start   LDI  #first
again   CALL patch
        LEAI 3,I
        TIA
        CMP  #first+${3 * PATCHES}
        JZ   again
        JMP  start
patch   TIA
        CALL visit
        LDB  1,I
        INC
        STB  1,I
        RET
visit   IJMP
first   EQU  *
${times(PATCHES, () => '        ADDB #1\n        RET')}
`;

// `gain` is how many times as fast as on the plain core each must run.
export const workloads = [
  { title: 'nibble', isa: 'nibble', file: source('mix.nib', FORTH), gain: 3 },
  { title: 'ladder', isa: 'ladder', file: source('plant.ld', DIAGRAM), gain: 3 },
  { title: 'large branchy C', isa: 'cflea', file: source('states.c', BRANCHY), gain: 3 },
  { title: 'self-modifying code', isa: 'cflea', file: source('patch.asm', REWRITER), gain: 0.5 },
];
