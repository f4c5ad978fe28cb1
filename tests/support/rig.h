// A plain core on flat memory, with no engine in between.
#ifndef MOTE_TESTS_RIG_H
#define MOTE_TESTS_RIG_H

#include "program/program.h"

struct rig {
    struct isa_bus bus;
    const struct isa *isa;
    union isa_any_cpu state;
    struct isa_view view;
    uint64_t steps;
    struct buffer input; // not yet consumed
    int after_input;     // what a peek gives past it; ISA_INPUT_END at first
    struct buffer output;
    uint8_t spaces[ISA_MAX_SPACES][0x10000];
};

// Reset and zeroed. An access outside a space fails the test.
struct rig *rig_create(const struct isa *isa);
void rig_destroy(struct rig *rig);

// Loads and starts the program, with its name as the only argument.
void rig_load(struct rig *rig, const struct program *program);

// Runs up to `steps` instructions. Serves ISA_HOST, and goes on after ISA_SLEEP.
enum isa_stop rig_run(struct rig *rig, uint32_t steps);

int64_t rig_get(const struct rig *rig, const char *name);
void rig_set(struct rig *rig, const char *name, int64_t value);

// The kind of the fault that the core stopped with.
const char *rig_fault(const struct rig *rig);

#endif
