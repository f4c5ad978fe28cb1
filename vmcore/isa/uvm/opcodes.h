// uVM's instructions. An instruction is a big-endian word of four nibbles: opcode, d, x and y.
#ifndef MOTE_ISA_UVM_OPCODES_H
#define MOTE_ISA_UVM_OPCODES_H

#include "isa/core.h"

// How the operands are written, and which nibbles they fill.
enum uvm_form {
    UVM_FORM_CODE,      // dxy
    UVM_FORM_IMMEDIATE, // Rd, xy
    UVM_FORM_LOAD,      // Rd, [RXx + y]
    UVM_FORM_STORE,     // [RXd + y], Rx
    UVM_FORM_THREE,     // Rd, Rx, Ry
    UVM_FORM_UNARY,     // Rd, which is x too
    UVM_FORM_SHIFT,     // Rd, y; d is x too
    UVM_FORM_BIT,       // Rd, operation y, Rx
    UVM_FORM_JUMP,      // dxy words
    UVM_FORM_FAR,       // [RXd + xy words]
    UVM_FORM_BRANCH,    // Rd, xy words
    UVM_FORM_SKIP,      // Rd, test y, Rx
};

// Each as: mnemonic, opcode, form, help.
#define UVM_SHARED_OPCODES(X)                                                    \
    X(LDA, 0x1, LOAD, "LDA d, [RXn + 0..15]: load a byte")                       \
    X(STA, 0x2, STORE, "STA [RXn + 0..15], x: store a byte")                     \
    X(LDI, 0x3, IMMEDIATE, "LDI d, value: load a constant")                      \
    X(ADD, 0x4, THREE, "ADD d, x, y: d = x + y; clears carry")                   \
    X(ADC, 0x5, THREE, "ADC d, x, y: d = x + y + carry; sets carry on overflow") \
    X(SUB, 0x6, THREE, "SUB d, x, y: d = x - y; clears carry")                   \
    X(SBC, 0x7, THREE, "SBC d, x, y: d = x - y - carry; sets carry on a borrow") \
    X(NOT, 0x8, UNARY, "NOT d: invert every bit")                                \
    X(SHL, 0xA, SHIFT, "SHL d, 0..15: shift left")                               \
    X(SHR, 0xB, SHIFT, "SHR d, 0..15: shift right, filling with zeros")          \
    X(JMP, 0xC, JUMP, "JMP :label: jump")                                        \
    X(JPF, 0xD, FAR, "JPF [RXn + words]: jump to the address in a register")     \
    X(JNZ, 0xE, BRANCH, "JNZ d, :label: jump unless d is zero")                  \
    X(JPC, 0xF, SKIP, "JPC d, test, x: skip the next instruction if the test is true")

#define UVM1_OWN_OPCODES(X)                                  \
    X(HLT, 0x0, CODE, "HLT 0..4095: stop with an exit code") \
    X(AND, 0x9, THREE, "AND d, x, y: d = x & y")

#define UVM2_OWN_OPCODES(X)                                                   \
    X(HLT, 0x0, IMMEDIATE, "HLT d, value: stop with the exit code d + value") \
    X(BIT, 0x9, BIT, "BIT d, AND|OR|XOR|MOD, x: combine x into d")

// clang-format off
enum uvm_opcode {
#define X(name, opcode, form, help) UVM_##name = opcode,
    UVM_SHARED_OPCODES(X)
    UVM1_OWN_OPCODES(X)
#undef X
#define X(name, opcode, form, help) UVM2_##name = opcode,
    UVM2_OWN_OPCODES(X)
#undef X
};
// clang-format on

// JPC's y: any of the comparisons that it selects, and then perhaps the opposite.
enum uvm_test {
    UVM_EQUAL = 1,
    UVM_LESS = 2,
    UVM_GREATER = 4,
    UVM_NEGATE = 8,
};

// BIT's y.
enum uvm_bit_operation {
    UVM_BIT_AND = 0,
    UVM_BIT_OR = 1,
    UVM_BIT_XOR = 2,
    UVM_BIT_MOD = 4,
};

enum {
    UVM_WORD_SIZE = 2,
    UVM_NIBBLE_VALUES = 16,
    UVM_FIRST_PAIR = 0xA, // RXA is R4:R5, and so on up to RXF
};

static inline uint8_t uvm_opcode_of(uint16_t word) {
    return (uint8_t)(word >> 12);
}

static inline uint8_t uvm_d(uint16_t word) {
    return word >> 8 & 0xF;
}

static inline uint8_t uvm_x(uint16_t word) {
    return word >> 4 & 0xF;
}

static inline uint8_t uvm_y(uint16_t word) {
    return word & 0xF;
}

static inline uint16_t uvm_dxy(uint16_t word) {
    return word & 0xFFF;
}

// The distance of a jump in bytes: JMP's, and that of JPF and JNZ.
static inline int uvm_long_distance(uint16_t word) {
    return UVM_WORD_SIZE * ((int)(uvm_dxy(word) ^ 0x800) - 0x800);
}

static inline int uvm_short_distance(uint16_t word) {
    return UVM_WORD_SIZE * (int8_t)word;
}

// The value of RXn.
static inline uint16_t uvm_wide(const uint8_t *registers, uint8_t n) {
    if (n < UVM_FIRST_PAIR)
        return registers[n];
    const uint8_t *pair = &registers[2 * n - UVM_NIBBLE_VALUES];
    return (uint16_t)((unsigned)pair[0] << 8 | pair[1]);
}

static inline bool uvm_passes(uint8_t test, uint8_t left, uint8_t right) {
    uint8_t outcome = left == right ? UVM_EQUAL : left < right ? UVM_LESS : UVM_GREATER;
    return ((test & outcome) != 0) != ((test & UVM_NEGATE) != 0);
}

// False for an operation that does not exist.
static inline bool uvm_combine(uint8_t operation, uint8_t left, uint8_t right, uint8_t *result) {
    switch (operation) {
    case UVM_BIT_AND: *result = left & right; return true;
    case UVM_BIT_OR: *result = left | right; return true;
    case UVM_BIT_XOR: *result = left ^ right; return true;
    case UVM_BIT_MOD: *result = right ? left % right : 0; return true;
    default: return false;
    }
}

#endif
