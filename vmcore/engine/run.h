// Moving a VM, forwards or back: give it a goal, then advance it in slices until it stops.
#ifndef MOTE_ENGINE_RUN_H
#define MOTE_ENGINE_RUN_H

#include "engine/vm.h"

enum vm_unit {
    VM_RUN,
    VM_INSTRUCTION,
    VM_LINE,             // into calls; an instruction where there is no line map
    VM_OVER,             // a line, or an instruction where there is no line map, with its calls
    VM_OVER_INSTRUCTION, // an instruction with its call
    VM_OUT,
    VM_SCAN,
    VM_UNTIL, // to the address `count`
    VM_SEEK,  // to the step number `count`, in either direction, past all breakpoints
};

struct vm_goal {
    enum vm_unit unit;
    uint64_t count;
    bool reverse;
    uint64_t max_steps; // UINT64_MAX: no limit
};

// What a slice came to.
enum vm_progress {
    VM_MORE,    // advance it again
    VM_SLEEPS,  // advance it again; a clock-paced VM first lets vm_state's `time_us` come
    VM_POLLS,   // advance it again, but there is no hurry: it does little but poll an empty console
    VM_STOPPED, // it is no longer VM_RUNNING
};

struct vm_slice {
    uint64_t budget; // about how many instructions to execute, replayed ones included
    bool paced;      // end the slice when the guest sleeps or a scan ends
    uint64_t spent;  // set by vm_advance
};

enum {
    VM_SLICE_OUTPUT = 32 << 10 // a slice ends with the instruction that takes its output past this
};

// Replaces any goal and makes the VM VM_RUNNING. A halted or faulted VM that is sent forwards stays
// as it is, and that is no failure. A breakpoint at the PC does not stop the first instruction,
// except in a run from step 0 that has not stopped there yet.
bool vm_begin(struct vm *vm, const struct vm_goal *goal, struct vm_error *error);

// Works towards the goal. The time that it takes is bounded by the budget, whatever the guest,
// the breakpoints and the goal are. Between slices the VM is in a true state, to read or edit.
// On its way back it passes through earlier steps in no order, and an edit pauses it where it is.
enum vm_progress vm_advance(struct vm *vm, struct vm_slice *slice);

// Drops the goal of a running or waiting VM.
void vm_pause(struct vm *vm);

#endif
