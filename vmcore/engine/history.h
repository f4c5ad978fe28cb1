// A VM's past: checkpoints, and a log of all that reached it from outside.
//
// Any step between the first checkpoint and the furthest step can be had again, by restoring a
// checkpoint and executing forwards while the log is applied. The state at a step is the one after
// all the edits that were made there. Nothing here fails: short of memory, history gets shorter.
#ifndef MOTE_ENGINE_HISTORY_H
#define MOTE_ENGINE_HISTORY_H

#include "engine/vm.h"

// Zeroed, it is empty. It begins when the VM first moves, so a VM that is only loaded has none.
struct history {
    struct checkpoint **checkpoints; // in order of step
    size_t count;
    size_t checkpoint_bytes;
    uint64_t due_work; // when to see about the next checkpoint
    uint64_t last_step;

    struct buffer log;
    uint64_t log_first; // the offset of its first byte, counted from the start of history
    uint64_t log_next;  // the offset of the first event that has not been applied
};

void history_clear(struct vm *vm);
uint64_t history_first_step(const struct vm *vm);
uint64_t history_last_step(const struct vm *vm);
size_t history_footprint(const struct vm *vm);

// Call one before each leg and the other after it. The first takes a checkpoint if one is due, and
// gives the most steps that the leg may have. The second replays the edits of the step reached.
uint64_t history_depart(struct vm *vm);
void history_arrive(struct vm *vm);

// Each drops the future, and logs a change that the caller has just made.
void history_log_cpu(struct vm *vm);
void history_log_input(struct vm *vm);
void history_log_write(struct vm *vm, uint8_t space, uint16_t address, uint32_t size);

// Takes a checkpoint at the present step.
void history_mark(struct vm *vm);

// The step of the last checkpoint that is not after `step`. History must reach that far back.
uint64_t history_checkpoint_before(const struct vm *vm, uint64_t step);

// Restores a checkpoint, if `step` is behind the VM or that is the quicker way to it. `step` must
// not be before the first.
void history_approach(struct vm *vm, uint64_t step);

#endif
