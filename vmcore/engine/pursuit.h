// A goal being worked on: what run.c, reverse.c and mirror.c share.
#ifndef MOTE_ENGINE_PURSUIT_H
#define MOTE_ENGINE_PURSUIT_H

#include "engine/hit.h"
#include "engine/lines.h"

// Going back is done by going forwards: ever longer windows of the past are replayed, latest first,
// until one holds a place to stop. The last such place in it is then sought.
struct search {
    enum {
        SEARCH_APPROACHING,
        SEARCH_SCANNING,
        SEARCH_RETURNING,
    } phase;
    uint64_t from; // the window is the steps between these two
    uint64_t to;
    uint64_t span; // of the next window

    // The latest place to stop that the window has shown so far.
    bool found;
    uint64_t step;
    struct stop stop;
    uint16_t found_depth;
    uint16_t lowest_depth; // since then, or since the window's start
};

struct pursuit {
    enum vm_unit unit; // never VM_INSTRUCTION, which is a run with an end
    bool reverse;
    uint64_t count; // of units still to go
    uint64_t end_step;
    enum vm_reason end_reason;
    uint16_t address; // for VM_UNTIL
    uint16_t floor;   // for over and out: frames deeper than this are passed through
    bool free_running;
    bool under_way; // a leg has been judged
    bool break_at_start;
    bool resumes_over; // VM_LINE stands in for VM_OVER until the guest leaves a library
    struct line_walk walk;
    struct search search;

    // Where the present streak of polls began.
    struct {
        uint64_t steps;
        uint64_t scans;
        uint64_t printed;
    } streak;
};

// Ends the goal. A guest that has halted or faulted gives that as the reason instead.
enum vm_progress run_stop(struct vm *vm, const struct stop *stop);

// A leg of `steps` with the breakpoints and watches that the goal heeds.
struct vm_leg run_heeding_leg(struct vm *vm, uint64_t steps);

// Decides on a leg that went forwards and has been counted. `stop` comes from hit_watches.
enum vm_progress run_judge(struct vm *vm, const struct vm_leg_end *end, struct stop *stop);

void reverse_begin(struct vm *vm);
enum vm_progress reverse_advance(struct vm *vm);

// Moves to a step that history holds, as far as the slice allows. True once the VM is there, or has
// stopped for good.
bool reverse_seek(struct vm *vm, uint64_t step);

#endif
