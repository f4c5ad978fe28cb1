// Programs for the targets to start from, and what a user would do to one that a fuzzer made.
#ifndef MOTE_TESTS_FUZZ_GUESTS_H
#define MOTE_TESTS_FUZZ_GUESTS_H

#include "engine/run.h"
#include "fuzz/fuzz.h"
#include "lang/lang.h"

enum {
    GUEST_COUNT = 10,
    GUEST_STEPS = 1500, // for one goal
};

// Examples in every language and for every machine, each built once.
const struct program *guest_program(size_t index);

// A VM with history. NULL if the program does not load.
struct vm *guest_load(const struct program *program);

// Pursues a goal for a bounded time. It may be refused.
void guest_move(struct vm *vm, enum vm_unit unit, uint64_t count, bool reverse);

// Steps it both ways, looks at all that a debugger shows, and saves and restores it.
void guest_debug(struct vm *vm);

// The same for a program, which is also written in every format.
void guest_try(const struct program *program);

// Builds the files, checks the diagnostics and gives the program, or NULL. The caller releases it.
const struct program *guest_build(const struct isa *isa, const struct lang_file *files,
                                  size_t count, const struct lang_options *options);

#endif
