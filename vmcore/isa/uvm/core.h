// The plain cores of uVM, and of uvm2: the same machine with BIT, a new HLT and devices.
#ifndef MOTE_ISA_UVM_CORE_H
#define MOTE_ISA_UVM_CORE_H

#include "isa/uvm/opcodes.h"

enum uvm_space {
    UVM_MEMORY,
    UVM2_DISK,
};

enum uvm_fault {
    UVM_MISALIGNED,
    UVM_OUT_OF_BOUNDS,
    UVM_JUMP_TO_SELF,
    UVM2_BAD_BIT_OPERATION,
};

struct uvm_cpu {
    struct isa_cpu common;
    uint8_t r[UVM_NIBBLE_VALUES];
    uint8_t carry;
    uint8_t stuck;        // it has jumped to itself once, and the next time is a fault
    uint8_t check_bounds; // an address that would wrap is a fault
    uint8_t spare;
};

// Loads and stores at these addresses reach a device. Instruction fetches reach the memory beneath.
enum uvm2_port {
    UVM2_CONSOLE_STATUS = 0x10,
    UVM2_CONSOLE_DATA,

    UVM2_TIMER_CONTROL = 0x20,
    UVM2_TIMER_HIGH,
    UVM2_TIMER_LOW,

    UVM2_DISK_STATUS = 0x30,
    UVM2_DISK_DATA,
    UVM2_DISK_BLOCK,
    UVM2_DISK_BLOCK_COUNT,
    UVM2_DISK_SIZE_HIGH,
    UVM2_DISK_SIZE_LOW,
    UVM2_DISK_POSITION_HIGH,
    UVM2_DISK_POSITION_LOW,
};

enum {
    UVM2_BLOCK_SIZE = 512,
    UVM2_BLOCK_COUNT = 128,
};

struct uvm2_cpu {
    struct uvm_cpu base;
    uint8_t timer_control;
    uint8_t timer_high;
    uint8_t timer_low;
    uint8_t disk_failed;
    uint8_t disk_block;
    uint8_t disk_seek_high; // takes effect when the low byte is written
    uint16_t disk_position; // within the block
};

isa_run_fn uvm_run;
isa_run_fn uvm2_run;

// The two halves of a step, which uvm2 shares. `uvm_fetch` gives ISA_GO or ISA_FAULT.
enum isa_stop uvm_fetch(struct uvm_cpu *cpu, struct isa_bus *bus, uint16_t *word);
enum isa_stop uvm_execute(struct uvm_cpu *cpu, struct isa_bus *bus, uint16_t word);

static inline void uvm_put(struct uvm_cpu *cpu, uint8_t n, uint8_t value) {
    if (n != 0)
        cpu->r[n] = value;
}

static inline bool uvm2_is_port(uint16_t address) {
    return (address >= UVM2_CONSOLE_STATUS && address <= UVM2_CONSOLE_DATA) ||
           (address >= UVM2_TIMER_CONTROL && address <= UVM2_TIMER_LOW) ||
           (address >= UVM2_DISK_STATUS && address <= UVM2_DISK_POSITION_LOW);
}

// Where an LDA or STA points, before it wraps.
static inline uint32_t uvm_data_address(const struct uvm_cpu *cpu, uint16_t word) {
    uint8_t base = uvm_opcode_of(word) == UVM_LDA ? uvm_x(word) : uvm_d(word);
    return (uint32_t)uvm_wide(cpu->r, base) + uvm_y(word);
}

#endif
