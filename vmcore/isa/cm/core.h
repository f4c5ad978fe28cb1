// The plain core of Michel de Champlain's Cm machine, and what a tuned loop shares with it.
#ifndef MOTE_ISA_CM_CORE_H
#define MOTE_ISA_CM_CORE_H

#include "isa/cm/opcodes.h"
#include "isa/core.h"

// The last two hold little-endian words.
enum cm_space {
    CM_MEMORY,
    CM_STACK,
    CM_VARIABLES, // of code outside any frame
};

enum cm_fault {
    CM_RESERVED_OPCODE,
    CM_STACK_OVERFLOW,
    CM_STACK_UNDERFLOW,
    CM_BAD_VARIABLE,
    CM_DIVISION_BY_ZERO,
    CM_BAD_RETURN,
    CM_MISSING_ARGUMENTS,
    CM_MISSING_RESULT,
    CM_NO_FRAME,
    CM_DAMAGED_FRAME,
    CM_BAD_STRING,
    CM_FAULT_COUNT,
};

enum {
    CM_WORD_SIZE = 4,
    CM_DEFAULT_STACK_WORDS = 1024,
    CM_MAX_STACK_WORDS = 16384,
    CM_OUTER_VARIABLES = 256,

    // A frame holds parameters, locals and then these words, given by their distance below BP.
    CM_INFO_SLOT = 2,
    CM_RETURN_SLOT = 1,
    CM_LINK_SLOT = 0,
    CM_FRAME_WORDS = 3,
};

#define CM_NOWHERE UINT16_MAX // -1: SP of an empty stack, and BP outside any frame

struct cm_cpu {
    struct isa_cpu cpu;
    uint16_t sp; // the top word's number
    uint16_t bp;
    uint16_t stack_words;
    uint8_t info; // the current frame's, as enter.u8 takes it
    uint8_t spare;
};

struct cm_encoding {
    uint8_t operation;
    uint8_t format;
};

// By base opcode.
extern const ISA_ROM struct cm_encoding cm_encodings[256];

isa_run_fn cm_run;

// A frame's information is, from bit 6 down: returns a value (1), parameters (3), locals (3).
static inline uint8_t cm_info_of(uint8_t format, uint8_t operand) {
    if (format == CM_U8)
        return operand & 0x7F;
    return (uint8_t)((operand & 0x10) << 2 | (operand & 0x0C) << 1 | (operand & 0x03));
}

static inline uint8_t cm_results(uint8_t info) {
    return info >> 6 & 1;
}

static inline uint8_t cm_parameters(uint8_t info) {
    return info >> 3 & 7;
}

static inline uint8_t cm_variables(uint8_t info) {
    return cm_parameters(info) + (info & 7);
}

// The stack slot of variable 0.
static inline uint16_t cm_frame_start(uint16_t bp, uint8_t info) {
    return (uint16_t)(bp - CM_INFO_SLOT - cm_variables(info));
}

static inline uint16_t cm_slot_address(uint16_t slot) {
    return (uint16_t)(slot * CM_WORD_SIZE);
}

static inline uint32_t cm_unary(uint8_t operation, uint32_t value) {
    switch (operation) {
    case CM_NOT: return ~value;
    case CM_NEG: return 0 - value;
    case CM_INC: return value + 1;
    default: return value - 1; // CM_DEC
    }
}

// `right` is not zero in a division.
static inline uint32_t cm_binary(uint8_t operation, uint32_t left, uint32_t right) {
    int32_t a = (int32_t)left;
    int32_t b = (int32_t)right;
    switch (operation) {
    case CM_AND: return left & right;
    case CM_OR: return left | right;
    case CM_XOR: return left ^ right;
    case CM_ADD: return left + right;
    case CM_SUB: return left - right;
    case CM_MUL: return left * right;
    // INT32_MIN / -1 would trap on the host.
    case CM_DIV: return b == -1 ? 0 - left : (uint32_t)(a / b);
    case CM_REM: return b == -1 ? 0 : (uint32_t)(a % b);
    case CM_SHL: return left << right % 32;
    case CM_SHR: return (uint32_t)(a >> right % 32);
    case CM_TEQ: return a == b;
    case CM_TNE: return a != b;
    case CM_TLT: return a < b;
    case CM_TGT: return a > b;
    case CM_TLE: return a <= b;
    default: return a >= b; // CM_TGE
    }
}

#endif
