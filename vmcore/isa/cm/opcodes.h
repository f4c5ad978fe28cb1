// The Cm instruction set: the tables behind its cores, assembler and disassembler.
#ifndef MOTE_ISA_CM_OPCODES_H
#define MOTE_ISA_CM_OPCODES_H

#include <stdbool.h>
#include <stdint.h>

// X(operation, words that it takes from the stack, words that it leaves, flow). Those that work on
// frames, and traps, see to the stack themselves.
#define CM_OPERATIONS(X)       \
    X(RESERVED, 0, 0, INVALID) \
    X(HALT, 0, 0, HALT)        \
    X(POP, 1, 0, NEXT)         \
    X(DUP, 1, 2, NEXT)         \
    X(EXIT, 0, 0, RETURN)      \
    X(RET, 1, 0, RETURN)       \
    X(NOT, 1, 1, NEXT)         \
    X(NEG, 1, 1, NEXT)         \
    X(INC, 1, 1, NEXT)         \
    X(DEC, 1, 1, NEXT)         \
    X(AND, 2, 1, NEXT)         \
    X(OR, 2, 1, NEXT)          \
    X(XOR, 2, 1, NEXT)         \
    X(ADD, 2, 1, NEXT)         \
    X(SUB, 2, 1, NEXT)         \
    X(MUL, 2, 1, NEXT)         \
    X(DIV, 2, 1, NEXT)         \
    X(REM, 2, 1, NEXT)         \
    X(SHL, 2, 1, NEXT)         \
    X(SHR, 2, 1, NEXT)         \
    X(TEQ, 2, 1, NEXT)         \
    X(TNE, 2, 1, NEXT)         \
    X(TLT, 2, 1, NEXT)         \
    X(TGT, 2, 1, NEXT)         \
    X(TLE, 2, 1, NEXT)         \
    X(TGE, 2, 1, NEXT)         \
    X(BR, 0, 0, JUMP)          \
    X(BRF, 1, 0, BRANCH)       \
    X(CALL, 0, 1, CALL)        \
    X(LDA, 0, 1, NEXT)         \
    X(LDC, 0, 1, NEXT)         \
    X(ENTER, 0, 0, NEXT)       \
    X(ADDV, 1, 0, NEXT)        \
    X(LDV, 0, 1, NEXT)         \
    X(STV, 1, 0, NEXT)         \
    X(INCV, 0, 0, NEXT)        \
    X(DECV, 0, 0, NEXT)        \
    X(TRAP, 0, 0, NEXT)

enum cm_operation {
#define X(operation, pops, pushes, flow) CM_##operation,
    CM_OPERATIONS(X)
#undef X
};

// An operand's width in bits, plus CM_SIGNED. One of under 8 bits is added to the opcode; a longer
// one follows it, high byte first.
enum cm_format {
    CM_NONE = 0,
    CM_SIGNED = 0x80,
    CM_U3 = 3,
    CM_U5 = 5,
    CM_U8 = 8,
    CM_U16 = 16,
    CM_U32 = 32,
    CM_I3 = CM_SIGNED | 3,
    CM_I5 = CM_SIGNED | 5,
    CM_I8 = CM_SIGNED | 8,
    CM_I16 = CM_SIGNED | 16,
    CM_I32 = CM_SIGNED | 32,
};

// X(opcode, operation, format, mnemonic, help). An operation's encodings go from the shortest up.
#define CM_SPECIFIED_OPCODES(X)                                                                  \
    X(0x00, HALT, NONE, "halt", "Stop the machine")                                              \
    X(0x01, POP, NONE, "pop", "Drop the top word")                                               \
    X(0x02, DUP, NONE, "dup", "Push a copy of the top word")                                     \
    X(0x03, EXIT, NONE, "exit", "Remove the frame that enter made, and return")                  \
    X(0x04, RET, NONE, "ret", "Pop an address and return to it; for functions with no frame")    \
    X(0x0C, NOT, NONE, "not", "Invert every bit of the top word")                                \
    X(0x0D, AND, NONE, "and", "a b -> a & b")                                                    \
    X(0x0E, OR, NONE, "or", "a b -> a | b")                                                      \
    X(0x0F, XOR, NONE, "xor", "a b -> a ^ b")                                                    \
    X(0x10, NEG, NONE, "neg", "Negate the top word")                                             \
    X(0x11, INC, NONE, "inc", "Add one to the top word")                                         \
    X(0x12, DEC, NONE, "dec", "Subtract one from the top word")                                  \
    X(0x13, ADD, NONE, "add", "a b -> a + b")                                                    \
    X(0x14, SUB, NONE, "sub", "a b -> a - b")                                                    \
    X(0x15, MUL, NONE, "mul", "a b -> a * b")                                                    \
    X(0x16, DIV, NONE, "div", "a b -> a / b, rounded towards zero")                              \
    X(0x17, REM, NONE, "rem", "a b -> the remainder of a / b, with the sign of a")               \
    X(0x18, SHL, NONE, "shl", "a b -> a << b")                                                   \
    X(0x19, SHR, NONE, "shr", "a b -> a >> b, keeping the sign")                                 \
    X(0x1A, TEQ, NONE, "teq", "a b -> 1 if a == b, else 0")                                      \
    X(0x1B, TNE, NONE, "tne", "a b -> 1 if a != b, else 0")                                      \
    X(0x1C, TLT, NONE, "tlt", "a b -> 1 if a < b, else 0")                                       \
    X(0x1D, TGT, NONE, "tgt", "a b -> 1 if a > b, else 0")                                       \
    X(0x1E, TLE, NONE, "tle", "a b -> 1 if a <= b, else 0")                                      \
    X(0x1F, TGE, NONE, "tge", "a b -> 1 if a >= b, else 0")                                      \
    X(0x30, BR, I5, "br.i5", "Branch to a label from -16 to 15 bytes away")                      \
    X(0x50, BRF, I5, "brf.i5", "Pop; if zero, branch to a label from -16 to 15 bytes away")      \
    X(0x70, ENTER, U5, "enter.u5", "Make a frame: 16 * returns + 4 * parameters + locals")       \
    X(0x90, LDC, I3, "ldc.i3", "Push a constant from -4 to 3")                                   \
    X(0x98, ADDV, U3, "addv.u3", "Pop, and add to a variable from 0 to 7")                       \
    X(0xA0, LDV, U3, "ldv.u3", "Push a variable from 0 to 7")                                    \
    X(0xA8, STV, U3, "stv.u3", "Pop into a variable from 0 to 7")                                \
    X(0xB0, ADDV, U8, "addv.u8", "Pop, and add to a variable")                                   \
    X(0xB1, LDV, U8, "ldv.u8", "Push a variable")                                                \
    X(0xB2, STV, U8, "stv.u8", "Pop into a variable")                                            \
    X(0xB3, INCV, U8, "incv.u8", "Add one to a variable")                                        \
    X(0xB4, DECV, U8, "decv.u8", "Subtract one from a variable")                                 \
    X(0xBF, ENTER, U8, "enter.u8", "Make a frame: 64 * returns + 8 * parameters + locals")       \
    X(0xD5, LDA, I16, "lda.i16", "Push the address of a label")                                  \
    X(0xD9, LDC, I8, "ldc.i8", "Push a constant from -128 to 127")                               \
    X(0xDA, LDC, I16, "ldc.i16", "Push a constant from -32768 to 32767")                         \
    X(0xDB, LDC, I32, "ldc.i32", "Push any constant")                                            \
    X(0xE0, BR, I8, "br.i8", "Branch to a label from -128 to 127 bytes away")                    \
    X(0xE1, BR, I16, "br.i16", "Branch to any label")                                            \
    X(0xE3, BRF, I8, "brf.i8", "Pop; if zero, branch to a label from -128 to 127 bytes away")    \
    X(0xE7, CALL, I16, "call.i16", "Push the return address, and branch to a label")             \
    X(0xFF, TRAP, U8, "trap",                                                                    \
      "Print: 0x80 boolean, 0x81 character, 0x82 signed, 0x83 unsigned, 0x85 string, 0x86 hex, " \
      "0x87 newline")

// The original machine runs these too, though its specification does not list them.
#define CM_UNLISTED_OPCODES(X)                                                     \
    X(0xD4, LDA, I8, "lda.i8", "Push the address of a label up to 127 bytes away") \
    X(0xD7, LDC, U8, "ldc.c8", "Push a character from 0 to 255")                   \
    X(0xD8, LDC, U16, "ldc.c16", "Push a character from 0 to 65535")               \
    X(0xDC, LDC, U8, "ldc.u8", "Push a constant from 0 to 255")                    \
    X(0xDD, LDC, U16, "ldc.u16", "Push a constant from 0 to 65535")                \
    X(0xDE, LDC, U32, "ldc.u32", "Push a constant from 0 to 4294967295")

#define CM_OPCODES(X) CM_SPECIFIED_OPCODES(X) CM_UNLISTED_OPCODES(X)

enum cm_trap {
    CM_PUT_BOOLEAN = 0x80,
    CM_PUT_CHARACTER = 0x81,
    CM_PUT_SIGNED = 0x82,
    CM_PUT_UNSIGNED = 0x83,
    CM_PUT_STRING = 0x85,
    CM_PUT_HEX = 0x86,
    CM_PUT_NEWLINE = 0x87,
};

enum {
    CM_CALL_SIZE = 3,
    // The opcodes that hold an operand: 5 bits wide from the first, then 3, up to the end.
    CM_FIRST_WITH_5_BITS = 0x30,
    CM_FIRST_WITH_3_BITS = 0x90,
    CM_END_OF_PACKED = 0xB0,
};

// The opcode without the operand that it may hold, as the table has it.
static inline uint8_t cm_base_opcode(uint8_t opcode) {
    if (opcode < CM_FIRST_WITH_5_BITS || opcode >= CM_END_OF_PACKED)
        return opcode;
    return opcode - (opcode - CM_FIRST_WITH_5_BITS) % (opcode < CM_FIRST_WITH_3_BITS ? 32 : 8);
}

static inline uint8_t cm_bits(uint8_t format) {
    return format & ~CM_SIGNED;
}

// Of the whole instruction.
static inline uint8_t cm_size(uint8_t format) {
    return 1 + cm_bits(format) / 8;
}

// The operand that `bits` stand for.
static inline uint32_t cm_extend(uint8_t format, uint32_t bits) {
    uint32_t sign = format & CM_SIGNED ? UINT32_C(1) << (cm_bits(format) - 1) : 0;
    return (bits ^ sign) - sign;
}

// Whether the operand is an offset from the instruction's own address.
static inline bool cm_is_relative(uint8_t operation) {
    return operation >= CM_BR && operation <= CM_LDA;
}

#endif
