// The plain core of Dave Dunfield's C-FLEA, and the arithmetic that a tuned loop shares with it.
#ifndef MOTE_ISA_CFLEA_CORE_H
#define MOTE_ISA_CFLEA_CORE_H

#include "isa/cflea/opcodes.h"
#include "isa/core.h"

enum cflea_space {
    CFLEA_MEMORY, // data, and code too in the TINY model
    CFLEA_CODE,   // code in the SMALL model
    CFLEA_PORTS,
    CFLEA_DISK, // only the library uses it
};

// What CMP found, for ACC against the operand.
enum cflea_flag {
    CFLEA_EQUAL = 1,
    CFLEA_BELOW = 2,
    CFLEA_ABOVE = 4,
    CFLEA_LESS = 8,
    CFLEA_GREATER = 16,
    CFLEA_ALL_FLAGS = 31,
};

enum cflea_fault {
    CFLEA_BAD_OPCODE,
    CFLEA_BAD_MODE,
    CFLEA_DIVISION_BY_ZERO,
    CFLEA_ENDLESS_SWITCH,
    CFLEA_STACK_OVERFLOW,
    CFLEA_UNKNOWN_SERVICE,
    CFLEA_UNKNOWN_FUNCTION,
    CFLEA_FORBIDDEN_FUNCTION,
    CFLEA_LIBRARY_NOT_READY,
    CFLEA_BAD_BASE,
    CFLEA_MISSING_ARGUMENT,
    CFLEA_CALL_TOO_LARGE,
    CFLEA_DAMAGED_HEAP,
    CFLEA_BAD_FREE,
    CFLEA_FAULT_COUNT,
};

struct cflea_cpu {
    struct isa_cpu cpu;
    uint16_t acc;
    uint16_t index;
    uint16_t sp;
    uint16_t alt;
    uint16_t stack_limit; // the lowest address that a push may write; 0: any
    uint8_t flags;
    uint8_t dvm; // 1: a reset pushes argc and argv, as DVM's loader does

    // The library's.
    uint32_t clock_ms;
    uint16_t work_area;
    uint8_t library_ready;
    uint8_t capture; // the file that gets a copy of the console's output, or 0
};

enum {
    CFLEA_CALL_SIZE = 3,
    CFLEA_NO_INPUT = -1,
    // A longer table is left to the host, so that no step of the core takes long.
    CFLEA_QUICK_SWITCH_ENTRIES = 256,
};

// Each operation's `enum cflea_form`.
extern const ISA_ROM uint8_t cflea_forms[256];

// The jump that halts is not counted, so ISA_HALT may come with no step done.
isa_run_fn cflea_run;

// Executes the SWITCH at the PC. ISA_HOST: its table has more than `limit` entries.
enum isa_stop cflea_switch(struct cflea_cpu *cpu, struct isa_bus *bus, uint16_t limit);

// Words are little-endian, and wrap at the top of a space.
uint16_t cflea_fetch_word(struct isa_bus *bus, uint8_t space, uint16_t address);
uint16_t cflea_read_word(struct isa_bus *bus, uint16_t address);
void cflea_write_word(struct isa_bus *bus, uint16_t address, uint16_t value);

// An SP of 0 is the top of memory.
static inline bool cflea_stack_has_room(uint16_t sp, uint16_t limit, uint8_t size) {
    uint32_t top = sp ? sp : UINT32_C(0x10000);
    return limit == 0 || top >= (uint32_t)limit + size;
}

static inline uint8_t cflea_compare(uint16_t acc, uint16_t operand) {
    if (acc == operand)
        return CFLEA_EQUAL;
    return (acc < operand ? CFLEA_BELOW : CFLEA_ABOVE) |
           ((int16_t)acc < (int16_t)operand ? CFLEA_LESS : CFLEA_GREATER);
}

// The flags that make one of LT to UGE give 1.
static inline uint8_t cflea_condition(uint8_t opcode) {
    uint8_t or_equal = opcode & 1 ? CFLEA_EQUAL : 0;
    if (opcode < CFLEA_ULT)
        return or_equal | (opcode < CFLEA_GT ? CFLEA_LESS : CFLEA_GREATER);
    return or_equal | (opcode < CFLEA_UGT ? CFLEA_BELOW : CFLEA_ABOVE);
}

// Applies an operation that reads its operand. False, with nothing changed: a division by zero.
static inline bool cflea_apply(struct cflea_cpu *cpu, uint8_t operation, uint16_t operand) {
    unsigned acc = cpu->acc;
    switch (operation) {
    case CFLEA_LD:
    case CFLEA_LDB: acc = operand; break;
    case CFLEA_ADD:
    case CFLEA_ADDB: acc += operand; break;
    case CFLEA_SUB:
    case CFLEA_SUBB: acc -= operand; break;
    case CFLEA_MUL:
    case CFLEA_MULB: acc *= operand; break;
    case CFLEA_DIV:
    case CFLEA_DIVB:
        if (operand == 0)
            return false;
        cpu->alt = (uint16_t)(acc % operand);
        acc /= operand;
        break;
    case CFLEA_AND:
    case CFLEA_ANDB: acc &= operand; break;
    case CFLEA_OR:
    case CFLEA_ORB: acc |= operand; break;
    case CFLEA_XOR:
    case CFLEA_XORB: acc ^= operand; break;
    case CFLEA_CMP:
    case CFLEA_CMPB:
        cpu->flags = cflea_compare(cpu->acc, operand);
        acc = acc == operand;
        break;
    case CFLEA_SHR: acc = operand < 16 ? acc >> operand : 0; break;
    case CFLEA_SHL: acc = operand < 16 ? acc << operand : 0; break;
    default: cpu->index = operand; break; // LDI
    }
    cpu->acc = (uint16_t)acc;
    return true;
}

#endif
