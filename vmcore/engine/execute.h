// Running a leg in the simulator, on the tuned loop where that can be and else on the plain core.
#ifndef MOTE_ENGINE_EXECUTE_H
#define MOTE_ENGINE_EXECUTE_H

#include "engine/hit.h"
#include "engine/tuned.h"

enum {
    POLL_STREAK = 512,   // polls of an empty console, after which a leg is interrupted
    BYTES_PER_STEP = 64, // copying or comparing these costs about as much as an instruction
};

struct runner {
    const struct tuned_loop *loop; // or NULL
    void *cache;                   // or NULL
    struct buffer cached_breakpoints;
    uint64_t cold_steps; // on the plain core, for want of a cache

    // The present slice. Work other than executing is charged as the steps that it is worth.
    uint64_t budget;
    uint64_t spent;
    uint64_t output_end; // printing past this interrupts a leg
    bool paced;

    bool watching;
    bool interrupted;  // the leg ends with the present instruction
    uint32_t polls;    // of an empty console, in the present streak
    uint32_t accesses; // to memory and the console, by the present instruction
};

// Sets up the bus and the runner of a new VM.
void execute_prepare(struct vm *vm);

// Frees the tuned loop's cache.
void execute_rest(struct vm *vm);

// Runs as much of the leg as the slice and history allow, but at least one step, and counts it.
// ISA_HOST never comes back. A watchpoint that stops the VM fills in `stop`, which may be NULL for
// a leg without watches.
struct vm_leg_end execute_leg(struct vm *vm, const struct vm_leg *leg, struct stop *stop);

// Executes the instruction that stopped with ISA_HOST, without counting the step.
enum isa_stop execute_service(struct vm *vm);

// Changes memory from outside the guest.
void vm_store(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data, size_t size);

#endif
