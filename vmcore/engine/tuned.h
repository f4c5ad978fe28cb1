// A tuned run loop: a faster way to do what a machine's plain core does.
//
// A loop only computes. It may come back before any instruction, and the engine then executes that
// one on the plain core and calls the loop again. So it leaves to the core whatever is rare or
// needs the bus: the console, host services, faults and other stops, and a block that the budget
// does not cover. The engine also keeps to the plain core for short runs, watchpoints and profiles.
#ifndef MOTE_ENGINE_TUNED_H
#define MOTE_ENGINE_TUNED_H

#include "isa/isa.h"

enum {
    TUNED_SPACE_SIZE = 1 << 16
};

struct tuned_run {
    struct isa_cpu *cpu;

    // Space n starts at n * TUNED_SPACE_SIZE, whatever its size. It stays put while a cache lives.
    uint8_t *memory;

    // The loop takes the steps that it did from this.
    uint32_t budget;

    // It never executes an instruction at one of these, not even as its first. The engine calls
    // `forget` for each address that joins or leaves them, so the loop need look only as it
    // decodes.
    const uint16_t *breakpoints;
    size_t breakpoint_count;

    // With `bounded`, it comes back no later than straight after the return that brings the CPU's
    // depth down to `floor`. It always starts deeper than that. Depths are compared in 16 bits, so
    // it also makes no call that would put the depth more than INT16_MAX above the floor.
    bool bounded;
    uint16_t floor;
};

// A cache holds what a loop has decoded. The engine makes one once a VM has run for a while, and
// destroys it when the VM rests, is reset, or takes another program.
struct tuned_loop {
    const struct isa *isa;

    void *(*create)(void); // NULL if memory ran out
    void (*destroy)(void *cache);
    size_t (*footprint)(const void *cache);

    // These bytes changed outside `run`: by an edit, a move in history, a host service or a step on
    // the plain core. It is called for each of the plain core's stores, so it should be quick where
    // nothing is decoded. The loop must notice its own stores into code by itself. Any register may
    // change between two runs without notice, the code space and the options too.
    void (*forget)(void *cache, uint8_t space, uint16_t address, uint32_t size);

    // Leaves the CPU and memory exactly as the plain core would after the same steps.
    void (*run)(void *cache, struct tuned_run *run);
};

// Every loop, then NULL. A machine without one runs on its plain core.
extern const struct tuned_loop *const tuned_registry[];

#endif
