// Inside a VM. Only the engine's own files include this.
//
// The engine's words, from the largest unit of work down:
// - A goal is what a user asks for: a run, a step over, a seek. A pursuit is a goal under way.
// - A slice is one call of vm_advance, which works on the goal until a budget of steps is spent.
// - A leg is a run of instructions whose end is simple enough for a board to test. After each leg
//   the engine judges whether a breakpoint or the goal stops the VM.
// - A step is one completed instruction.
#ifndef MOTE_ENGINE_STATE_H
#define MOTE_ENGINE_STATE_H

#include "engine/console.h"
#include "engine/counts.h"
#include "engine/error.h"
#include "engine/execute.h"
#include "engine/history.h"
#include "engine/memory.h"
#include "engine/pursuit.h"
#include "engine/recording.h"

// With memory and the console, all of the state that history brings back.
struct moment {
    union isa_any_cpu state;
    enum isa_stop ended; // ISA_HALT, ISA_FAULT, or else ISA_GO
    uint64_t steps;
    uint64_t scans;
    uint64_t time_us;
    uint64_t work; // the steps, and what host services and long instructions cost besides
};

struct vm {
    struct isa_bus bus; // first, so that its hooks can find the VM
    const struct isa *isa;
    struct vm_settings settings;
    struct isa_view view;

    const struct program *program;
    struct buffer arguments; // each with its NUL
    struct moment now;
    struct memory memory;
    struct console console;

    enum vm_status status;
    struct stop stop;
    bool left_start; // a breakpoint at step 0 has had its turn
    uint32_t mirrored_wait_us;
    struct pursuit pursuit;
    struct runner runner;
    struct history history;
    struct break_table breaks;
    struct counts *counts;       // NULL until a profile is started
    struct recording *recording; // or NULL
};

void vm_set_status(struct vm *vm, enum vm_status status, enum vm_reason reason);

// Adds a leg's steps and scans to the counters, and notes a halt or a fault.
void vm_count_leg(struct vm *vm, const struct vm_leg_end *end);

bool vm_check_range(const struct vm *vm, uint8_t space, uint64_t address, uint64_t size,
                    struct vm_error *error);

// Takes the program, arguments, moment, memory and console of `other`, and destroys it. Loading and
// restoring are tried on such a spare VM, so that a failure leaves the real one as it was.
void vm_adopt(struct vm *vm, struct vm *other, enum vm_reason reason);

// Negative once the guest has returned from a frame of that depth.
static inline int depth_above(const struct isa_cpu *cpu, uint16_t depth) {
    return (int16_t)(cpu->depth - depth);
}

static inline uint64_t lesser(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

#endif
