// A plain core: the definition of a machine, and the only part of it that a board carries.
//
// A core has no libc, heap or globals, and is right where `int` has 16 bits. All that a guest can
// observe is in its CPU state and its address spaces, device registers and disks included. So
// history, snapshots and paging need to know nothing about any machine.
#ifndef MOTE_ISA_CORE_H
#define MOTE_ISA_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Marks a core's constant tables, which an AVR would otherwise copy into its 2 KB of RAM.
#ifdef __AVR__
#define ISA_ROM __flash
#else
#define ISA_ROM
#endif

enum {
    ISA_MAX_SPACES = 4,
    ISA_MAX_CPU_SIZE = 48,
};

// The first member of every machine's CPU state. That state is made of fixed-width integers with no
// implicit padding, so its bytes mean the same on the host and on a board.
struct isa_cpu {
    uint32_t result; // of the last stop: an exit code, a fault's detail, or microseconds to wait
    uint16_t pc;
    uint16_t depth;     // calls minus returns, modulo 65536
    uint8_t code_space; // where instructions are fetched
    uint8_t fault;      // after ISA_FAULT, an index into the descriptor's faults
    uint16_t spare;
};

// Why a core came back. The values travel on the serial link and never change.
enum isa_stop {
    // The instruction completed and counts as a step.
    ISA_GO,    // the budget is spent
    ISA_HALT,  // `result` is the exit code
    ISA_SLEEP, // the guest wants `result` microseconds to pass
    ISA_SCAN,  // a scan ended; the next starts `result` microseconds after this one started

    // The instruction changed nothing and the PC is still on it.
    ISA_FAULT,
    ISA_INPUT, // it needs console input
    ISA_HOST,  // it needs the descriptor's `serve`, which boards leave to the host
};

// What `peek` gives in place of a byte.
enum {
    ISA_INPUT_EMPTY = -1, // nothing yet: a poll says so, a blocking read stops with ISA_INPUT
    ISA_INPUT_END = -2,   // nothing ever again
    ISA_INPUT_LATER = -3, // nothing yet, and even a poll must stop with ISA_INPUT
};

// Real hardware behind a guest's devices, with the meaning of `channel`.
enum isa_device {
    ISA_PORT,          // eight pins as one byte; the port's number
    ISA_PIN,           // its Arduino number
    ISA_ADC,           // 0 to 1023; the analogue input
    ISA_PWM,           // duty in percent; the pin
    ISA_PWM_FREQUENCY, // in hertz; the pin
    ISA_I2C,           // one register of a device; its address times 256, plus the register
    ISA_SPI,           // `drive` exchanges a byte, `sense` gives the answer to it; 0
    ISA_EEPROM,        // a byte; its address
    ISA_TICKS,         // cycles that passed between the starts of the last two scans; 0
};

// The world, as a core sees it. An address is always inside its space.
struct isa_bus {
    uint8_t (*fetch)(struct isa_bus *bus, uint8_t space,
                     uint16_t address); // sets off no watchpoint
    uint8_t (*read)(struct isa_bus *bus, uint8_t space, uint16_t address);
    void (*write)(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value);

    // The console. An instruction peeks until it knows that it can finish, and only then consumes.
    void (*print)(struct isa_bus *bus, uint8_t byte);
    int (*peek)(struct isa_bus *bus, uint16_t offset);
    void (*consume)(struct isa_bus *bus, uint16_t count);

    // A core keeps each device's value in a latch in one of its spaces, where clients read and set
    // it. Where there is hardware, `sense` gives the value to latch before a read (false: no such
    // device) and `drive` hears of each write. Both are NULL in the simulator.
    bool (*sense)(struct isa_bus *bus, enum isa_device device, uint16_t channel, uint16_t *value);
    void (*drive)(struct isa_bus *bus, enum isa_device device, uint16_t channel, uint16_t value);

    // Runs a service that an embedder or a board's port registered. False, or NULL: no such
    // service.
    bool (*system)(struct isa_bus *bus, struct isa_cpu *cpu, uint8_t number);
};

// Runs until `*budget` steps are done or the guest stops, and takes the steps done from `*budget`.
typedef enum isa_stop isa_run_fn(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget);

// Executes one instruction.
typedef enum isa_stop isa_step_fn(struct isa_cpu *cpu, struct isa_bus *bus);

// The loop that every core's run function shares.
static inline enum isa_stop isa_run_steps(isa_step_fn *step, struct isa_cpu *cpu,
                                          struct isa_bus *bus, uint32_t *budget) {
    enum isa_stop stop = ISA_GO;
    while (stop == ISA_GO && *budget > 0) {
        stop = step(cpu, bus);
        if (stop < ISA_FAULT)
            --*budget;
    }
    return stop;
}

static inline enum isa_stop isa_fault(struct isa_cpu *cpu, uint8_t fault, uint32_t detail) {
    cpu->fault = fault;
    cpu->result = detail;
    return ISA_FAULT;
}

#endif
