// nibble's instruction set, as lists from which the core, compiler and disassembler are made.
#ifndef MOTE_ISA_NIBBLE_OPCODES_H
#define MOTE_ISA_NIBBLE_OPCODES_H

// clang-format off

// A row is: name, byte, mnemonic, cells taken, cells given, help.

// Instructions whose low four bits are an operand.
#define NIBBLE_IMMEDIATES(X)                                                                       \
    X(LDC, 0x00, "ldc", 0, 1, "#n ( -- n ) Push 0 to 15")                                          \
    X(LDN, 0x10, "ldn", 0, 1, "#n ( -- n ) Push -16 to -1")                                        \
    X(LDE, 0x20, "lde", 1, 1, "#n ( a -- a:n ) Append four bits to the top cell")                  \
    X(LSL_BY, 0x30, "lsl", 1, 1, "#n ( a -- b ) Shift left by 1 to 16")                            \
    X(DIM, 0x40, "dim", 0, 0, "#n ( -- ) Reserve 1 to 16 zeroed locals")                           \
    X(LDL, 0x50, "ldl", 0, 1, "#n ( -- a ) Push local n")                                          \
    X(STL, 0x60, "stl", 1, 0, "#n ( a -- ) Store in local n")                                      \
    X(SYS, 0x70, "sys", 1, 0, "#n ( a -- ) Call system function a:n")                              \
    X(LEA, 0x80, "lea", 1, 1, "#n ( a -- address ) The address of offset a:n in the program")      \
    X(JUMP_TO, 0x90, "jump", 1, 0, "#n ( a -- ) Jump to offset a:n in the program")                \
    X(CALL_TO, 0xA0, "call", 1, 0, "#n ( a -- ) Call the function at offset a:n in the program")

#define NIBBLE_OPERATIONS(X)                                                                       \
    X(FADD, 0xC0, "add.", 2, 1, "( x y -- x+y ) Add floats")                                       \
    X(FSUB, 0xC1, "sub.", 2, 1, "( x y -- x-y ) Subtract floats")                                  \
    X(FMUL, 0xC2, "mul.", 2, 1, "( x y -- x*y ) Multiply floats")                                  \
    X(FDIV, 0xC3, "div.", 2, 1, "( x y -- x/y ) Divide floats")                                    \
    X(FSQRT, 0xC4, "sqrt.", 1, 1, "( x -- y ) Square root of a float")                             \
    X(TOF, 0xC5, "tof.", 1, 1, "( n -- x ) Signed integer to the nearest float")                   \
    X(TOI, 0xC6, "toi.", 1, 1, "( x -- n ) Float to integer; truncates and saturates")             \
    X(ADD, 0xD0, "add", 2, 1, "( a b -- a+b ) Add")                                                \
    X(SUB, 0xD1, "sub", 2, 1, "( a b -- a-b ) Subtract")                                           \
    X(MUL, 0xD2, "mul", 2, 1, "( a b -- a*b ) Multiply")                                           \
    X(DIV, 0xD3, "div", 2, 1, "( a b -- a/b ) Divide, unsigned")                                   \
    X(SDIV, 0xD4, "sdiv", 2, 1, "( a b -- a/b ) Divide, signed, rounding towards zero")            \
    X(LSL, 0xD5, "lsl", 2, 1, "( a n -- b ) Shift left")                                           \
    X(LSR, 0xD6, "lsr", 2, 1, "( a n -- b ) Shift right, filling with zeros")                      \
    X(ASR, 0xD7, "asr", 2, 1, "( a n -- b ) Shift right, keeping the sign")                        \
    X(ROR, 0xD8, "ror", 2, 1, "( a n -- b ) Rotate right")                                         \
    X(AND, 0xD9, "and", 2, 1, "( a b -- c ) Bitwise and")                                          \
    X(OR, 0xDA, "or", 2, 1, "( a b -- c ) Bitwise or")                                             \
    X(EOR, 0xDB, "eor", 2, 1, "( a b -- c ) Bitwise exclusive or")                                 \
    X(NOT, 0xDC, "not", 1, 1, "( a -- b ) Invert every bit")                                       \
    X(NEG, 0xDD, "neg", 1, 1, "( a -- -a ) Negate")                                                \
    X(INC, 0xDE, "inc", 1, 1, "( a -- a+1 ) Add one")                                              \
    X(DEC, 0xDF, "dec", 1, 1, "( a -- a-1 ) Subtract one")                                         \
    X(DUP, 0xE0, "dup", 1, 2, "( a -- a a ) Copy the top cell")                                    \
    X(DROP, 0xE1, "drop", 1, 0, "( a -- ) Discard the top cell")                                   \
    X(SWAP, 0xE2, "swap", 2, 2, "( a b -- b a ) Exchange the top two cells")                       \
    X(OVER, 0xE3, "over", 2, 3, "( a b -- a b a ) Copy the second cell")                           \
    X(ROT, 0xE4, "rot", 3, 3, "( a b c -- b c a ) Bring the third cell to the top")                \
    X(UNROT, 0xE5, "-rot", 3, 3, "( a b c -- c a b ) Put the top cell third")                      \
    X(FROM_R, 0xE6, "r", 0, 1, "( -- a ) Move a cell from the return stack")                       \
    X(TO_R, 0xE7, ">r", 1, 0, "( a -- ) Move a cell to the return stack")                          \
    X(COPY_R, 0xE8, "@r", 0, 1, "( -- a ) Copy the top of the return stack")                       \
    X(LD32, 0xE9, "ld32", 1, 1, "( address -- a ) Load four bytes")                                \
    X(ST32, 0xEA, "st32", 2, 0, "( a address -- ) Store four bytes")                               \
    X(LD16, 0xEB, "ld16", 1, 1, "( address -- a ) Load two bytes, unsigned")                       \
    X(ST16, 0xEC, "st16", 2, 0, "( a address -- ) Store two bytes")                                \
    X(LD8, 0xED, "ld8", 1, 1, "( address -- a ) Load a byte, unsigned")                            \
    X(ST8, 0xEE, "st8", 2, 0, "( a address -- ) Store a byte")                                     \
    X(NOP, 0xEF, "nop", 0, 0, "( -- ) Do nothing")                                                 \
    X(FOR, 0xF0, "for", 1, 0, "( n -- ) Run the words up to 'next' n times")                       \
    X(NEXT, 0xF1, "next", 0, 0, "( -- ) End a 'for' loop")                                         \
    X(DO, 0xF2, "do", 0, 0, "( -- ) Start a loop that ends with 'while', 'until' or 'again'")      \
    X(WHILE, 0xF3, "while", 1, 0, "( flag -- ) Go back to 'do' unless the flag is zero")           \
    X(UNTIL, 0xF4, "until", 1, 0, "( flag -- ) Go back to 'do' if the flag is zero")               \
    X(AGAIN, 0xF5, "again", 0, 0, "( -- ) Go back to 'do'")                                        \
    X(RP, 0xF6, "rp", 0, 1, "( -- address ) Push the return stack pointer")                        \
    X(TO_RP, 0xF7, ">rp", 1, 0, "( address -- ) Set the return stack pointer")                     \
    X(FLAG, 0xF8, "flag", 1, 1, "( a -- flag ) 0 for zero, else -1")                               \
    X(NFLAG, 0xF9, "nflag", 1, 1, "( a -- flag ) -1 for zero, else 0")                             \
    X(IF, 0xFA, "if", 1, 0, "( flag -- ) On zero, go past the matching 'else' or 'endif'")         \
    X(ELSE, 0xFB, "else", 0, 0, "( -- ) Go past the matching 'endif'")                             \
    X(ENDIF, 0xFC, "endif", 0, 0, "( -- ) End an 'if'")                                            \
    X(JUMP, 0xFD, "jump", 1, 0, "( address -- ) Jump")                                             \
    X(CALL, 0xFE, "call", 1, 0, "( address -- ) Call a function")                                  \
    X(RETURN, 0xFF, "return", 0, 0, "( -- ) Drop the locals and return; with no caller, halt")

// The operations that cannot fail, with their result from the cells `a` and, above it, `b`.
#define NIBBLE_UNARY(X)                                                                            \
    X(FSQRT, nibble_float_root(a))                                                                 \
    X(TOF, nibble_float_from_integer(a))                                                           \
    X(TOI, nibble_float_to_integer(a))                                                             \
    X(NOT, ~a)                                                                                     \
    X(NEG, 0 - a)                                                                                  \
    X(INC, a + 1)                                                                                  \
    X(DEC, a - 1)                                                                                  \
    X(FLAG, a ? UINT32_MAX : 0)                                                                    \
    X(NFLAG, a ? 0 : UINT32_MAX)

#define NIBBLE_FLOAT_BINARY(X)                                                                     \
    X(FADD, nibble_float_add(a, b))                                                                \
    X(FSUB, nibble_float_add(a, b ^ NIBBLE_SIGN))                                                  \
    X(FMUL, nibble_float_multiply(a, b))                                                           \
    X(FDIV, nibble_float_divide(a, b))

#define NIBBLE_BINARY(X)                                                                           \
    X(ADD, a + b)                                                                                  \
    X(SUB, a - b)                                                                                  \
    X(MUL, a * b)                                                                                  \
    X(LSL, a << b % 32)                                                                            \
    X(LSR, a >> b % 32)                                                                            \
    X(ASR, a & NIBBLE_SIGN ? ~(~a >> b % 32) : a >> b % 32)                                        \
    X(ROR, a >> b % 32 | a << (0 - b) % 32)                                                        \
    X(AND, a & b)                                                                                  \
    X(OR, a | b)                                                                                   \
    X(EOR, a ^ b)

// The system functions. Those from NIBBLE_FIRST_PORT_SERVICE on belong to the embedder or the board.
#define NIBBLE_SERVICES(X)                                                                         \
    X(HALT, 0, "halt", 1, 0, "( code -- ) End the program with an exit code")                      \
    X(EMIT, 1, "emit", 1, 0, "( char -- ) Print a byte")                                           \
    X(KEY, 2, "key", 0, 1, "( -- char ) Wait for a byte; -1 at the end of the input")              \
    X(PRINT, 3, ".", 1, 0, "( n -- ) Print a signed number and a space")                           \
    X(PRINT_FLOAT, 4, "f.", 1, 0, "( x -- ) Print a float and a space")                            \
    X(PRINT_UNSIGNED, 5, "u.", 1, 0, "( u -- ) Print an unsigned number and a space")              \
    X(PRINT_HEX, 6, "h.", 1, 0, "( u -- ) Print a number in hexadecimal, and a space")             \
    X(KEY_READY, 7, "key?", 0, 1, "( -- flag ) Whether 'key' would return at once")                \
    X(SLEEP, 8, "ms", 1, 0, "( n -- ) Wait for n milliseconds, an hour at most")

// clang-format on

enum nibble_opcode {
#define X(name, byte, mnemonic, takes, gives, help) NIBBLE_##name = byte,
    NIBBLE_IMMEDIATES(X) NIBBLE_OPERATIONS(X)
#undef X
};

enum nibble_service {
#define X(name, number, word, takes, gives, help) NIBBLE_SYS_##name = number,
    NIBBLE_SERVICES(X)
#undef X
};

enum {
    NIBBLE_TYPE_MASK = 0xF0,
    NIBBLE_OPERAND_MASK = 0x0F,
    NIBBLE_FIRST_PORT_SERVICE = 16,
};

#endif
