// Counting what a guest executes, for coverage and profiles.
#ifndef MOTE_ENGINE_COUNTS_H
#define MOTE_ENGINE_COUNTS_H

#include "engine/vm.h"

enum {
    COUNTS_PAGE = 256,
    COUNTS_MAX_ARCS = 1 << 14,
};

// What happened at one code address.
struct site {
    uint64_t runs;
    uint64_t runs_to_first; // those that went on to `first_next`
    uint16_t first_next;
    bool ended;        // the guest halted or faulted here, in what was no step
    uint16_t last_arc; // of the calls made here, from 1; or 0

    // As the start of a function.
    uint32_t open_calls;
    uint64_t calls;
    uint64_t total_steps; // in outermost calls that have returned
};

// The calls from one site to one function.
struct arc {
    uint16_t callee;
    uint16_t earlier; // from the same site
    uint64_t calls;
    uint64_t steps; // in those that have returned
};

struct open_call {
    uint16_t arc; // from 1
    uint16_t depth;
    bool outermost; // of its function's
    uint64_t began;
};

struct counts {
    bool running;
    bool incomplete;    // memory or arcs ran out
    uint64_t next_step; // steps before this have been counted, or never will be
    uint64_t steps;
    struct site *pages[(1 << 16) / COUNTS_PAGE];
    struct buffer arcs;
    struct buffer stack; // of open calls
};

// These take NULL.
void counts_free(struct counts *counts);
size_t counts_footprint(const struct counts *counts);

// The first step that is still to be counted; UINT64_MAX when nothing is.
uint64_t counts_next_step(const struct vm *vm);

// Counts the step just taken from `pc`, at `depth`.
void counts_step(struct vm *vm, uint16_t pc, uint16_t depth);

// Notes that the instruction at `pc` was reached, and ended the guest without being a step.
void counts_end(struct vm *vm, uint16_t pc);

// For a new start, and for a new future.
void counts_restart(struct vm *vm);
void counts_drop_future(struct vm *vm);

// The counts as if every open call returned now.
struct site counts_site(const struct counts *counts, uint16_t address);
struct arc counts_arc(const struct counts *counts, uint16_t number);

#endif
