// A VM's state as a file. docs/snapshots.md has the layout.
//
// A snapshot holds the program, CPU, spaces, console, counters and breakpoints, but no history.
#ifndef MOTE_ENGINE_SNAPSHOT_H
#define MOTE_ENGINE_SNAPSHOT_H

#include "engine/vm.h"

// Writes into the empty `out`, whose `failed` tells of a lack of memory.
void vm_save(const struct vm *vm, struct buffer *out);

// The machine that a whole, undamaged snapshot is for; NULL on failure.
const struct isa *vm_snapshot_isa(const uint8_t *data, size_t size, struct vm_error *error);

// Takes on the snapshot's state, not running, with history starting there. The VM keeps its
// settings, and its own breakpoints unless `with_breakpoints` is set.
bool vm_restore(struct vm *vm, const uint8_t *data, size_t size, bool with_breakpoints,
                struct vm_error *error);

#endif
