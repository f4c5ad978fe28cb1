// The plain core of the ladder machine, a 16-bit processor for PLC programs that runs in scans.
#ifndef MOTE_ISA_LADDER_CORE_H
#define MOTE_ISA_LADDER_CORE_H

#include "isa/core.h"
#include "isa/ladder/opcodes.h"

enum ladder_space {
    LADDER_CODE_SPACE,
    LADDER_RAM_SPACE,
    LADDER_IO_SPACE,
    LADDER_EXTERNAL_SPACE,
};

enum {
    LADDER_INSTRUCTION_SIZE = 3,
    LADDER_DEFAULT_CYCLE_US = 10000,
    LADDER_RAM_SIZE = 0x2000,
    LADDER_STACK = 0x1F00, // grows upwards to the end of RAM
    LADDER_STACK_WORDS = 128,

    LADDER_PINS = 24,
    LADDER_ADC_PINS = 8,
    LADDER_CHANNELS = 32, // of ADC and of PWM; those past the pins are only latches
    LADDER_ADC_MAX = 1023,
    LADDER_EEPROM_SIZE = 1024,
};

// Where the devices' latches are in the I/O space. Inputs and outputs are apart, so that a program
// can read back an output without turning its pin into an input.
enum {
    LADDER_INPUTS = 0x00,  // a bit for each pin
    LADDER_OUTPUTS = 0x04, // likewise
    LADDER_SPI_OUT = 0x08,
    LADDER_SPI_IN = 0x09,
    LADDER_ADC_VALUES = 0x10,      // a word for each channel
    LADDER_PWM_DUTIES = 0x60,      // a byte for each channel
    LADDER_PWM_FREQUENCIES = 0x80, // a word for each channel
    LADDER_EEPROM = 0x400,
};
#define LADDER_I2C_REGISTERS 0x8000U // 256 for each of 128 devices

struct ladder_cpu {
    struct isa_cpu common;

    // The special mode addresses the bytes from here up to `sp`.
    uint32_t cycle_us;
    int16_t a;
    int16_t b;
    int16_t r;
    uint16_t table;
    uint8_t status;
    int8_t ticks;

    uint16_t sp; // words on the stack
};

#define LADDER_SPECIAL_ADDRESS(member) \
    (offsetof(struct ladder_cpu, member) - offsetof(struct ladder_cpu, cycle_us))

enum ladder_fault {
    LADDER_INVALID_OPCODE,
    LADDER_INVALID_OPERAND,
    LADDER_DIVISION_BY_ZERO,
    LADDER_STACK_OVERFLOW,
    LADDER_STACK_UNDERFLOW,
    LADDER_UNKNOWN_ROUTINE,
    LADDER_BAD_CHANNEL,
    LADDER_BAD_EEPROM_ADDRESS,
    LADDER_BAD_I2C_ADDRESS,
    LADDER_FAULT_COUNT,
};

struct ladder_instruction {
    uint8_t opcode; // without mode and size
    uint8_t kind;   // of enum ladder_operand; 0 for an invalid opcode
    uint8_t mode;
    uint8_t size; // of a source or destination, in bytes
    uint16_t operand;
};

isa_run_fn ladder_run;

// Takes an instruction apart. False if the opcode is invalid or the operand is out of its range.
bool ladder_split(uint8_t byte, uint16_t operand, struct ladder_instruction *instruction);

// The space of an operand in memory.
static inline enum ladder_space ladder_space_of(uint8_t mode) {
    if (mode == LADDER_INTERNAL)
        return LADDER_RAM_SPACE;
    return mode == LADDER_IO ? LADDER_IO_SPACE : LADDER_EXTERNAL_SPACE;
}

// The core's other half, in core_devices.c.

// Executes a special instruction, from vmADC on. `*value` comes with its source and leaves with
// what is for its destination.
enum isa_stop ladder_use_device(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t opcode,
                                int16_t *value);

enum isa_stop ladder_call(struct ladder_cpu *cpu, struct isa_bus *bus, uint16_t routine);

// Little-endian values of one or two bytes.
uint16_t ladder_read(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t size);
void ladder_write(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t size,
                  uint16_t value);

static inline void ladder_set_flag(struct ladder_cpu *cpu, uint8_t flag, bool on) {
    cpu->status = on ? cpu->status | flag : cpu->status & ~flag;
}

#endif
