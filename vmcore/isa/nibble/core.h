// The plain core of nibble, a 32-bit stack machine with one-byte instructions.
#ifndef MOTE_ISA_NIBBLE_CORE_H
#define MOTE_ISA_NIBBLE_CORE_H

#include "isa/core.h"
#include "isa/nibble/opcodes.h"

// The memory map. Both stacks grow upwards. These are macros as they do not fit an AVR's int.
#define NIBBLE_MEMORY_SIZE 0x10000UL
#define NIBBLE_DATA_STACK 0xC000U
#define NIBBLE_RETURN_STACK 0xD000U
#define NIBBLE_RETURN_STACK_END 0xFFFCU

#define NIBBLE_SIGN ((uint32_t)0x80000000)
#define NIBBLE_INFINITY ((uint32_t)0x7F800000)
#define NIBBLE_NAN ((uint32_t)0x7FC00000)

enum {
    NIBBLE_CELL = 4,
    NIBBLE_LINK_SIZE = 2 * NIBBLE_CELL, // a call pushes PC, then LP
    NIBBLE_MAX_BLOCK = 4096,            // how far a control word looks for its partner
};

struct nibble_cpu {
    struct isa_cpu common;
    uint16_t dp;
    uint16_t rp;
    uint16_t lp;
    uint16_t load_address;
};

enum nibble_fault {
    NIBBLE_RESERVED_OPCODE,
    NIBBLE_STACK_UNDERFLOW,
    NIBBLE_STACK_OVERFLOW,
    NIBBLE_RETURN_UNDERFLOW,
    NIBBLE_RETURN_OVERFLOW,
    NIBBLE_DIVISION_BY_ZERO,
    NIBBLE_BAD_ADDRESS,
    NIBBLE_BAD_LOCAL,
    NIBBLE_BAD_FRAME,
    NIBBLE_BAD_RETURN_POINTER,
    NIBBLE_UNMATCHED,
    NIBBLE_UNKNOWN_SERVICE,
    NIBBLE_FAULT_COUNT,
};

isa_run_fn nibble_run;

// A byte without its operand, if it has one.
static inline uint8_t nibble_opcode_of(uint8_t byte) {
    return byte < NIBBLE_FADD ? byte & NIBBLE_TYPE_MASK : byte;
}

// `b` is not zero. The lowest number divided by -1 wraps.
static inline uint32_t nibble_divide_signed(uint32_t a, uint32_t b) {
    uint32_t quotient = (a & NIBBLE_SIGN ? 0 - a : a) / (b & NIBBLE_SIGN ? 0 - b : b);
    return (a ^ b) & NIBBLE_SIGN ? 0 - quotient : quotient;
}

// Finds the address after the partner of the IF, ELSE, FOR, WHILE, UNTIL or AGAIN at `address`.
// False if there is none within NIBBLE_MAX_BLOCK bytes. It uses only the bus's `fetch`.
bool nibble_match(struct isa_bus *bus, uint16_t address, uint16_t *target);

// IEEE 754 single precision on bit patterns, rounding to nearest even. Integers do the work, as
// boards' libraries differ from the standard. Every NaN that comes out is NIBBLE_NAN.
uint32_t nibble_float_add(uint32_t a, uint32_t b);
uint32_t nibble_float_multiply(uint32_t a, uint32_t b);
uint32_t nibble_float_divide(uint32_t a, uint32_t b);
uint32_t nibble_float_root(uint32_t a);
uint32_t nibble_float_from_integer(uint32_t a);
uint32_t nibble_float_to_integer(uint32_t a); // NaN gives 0

#endif
