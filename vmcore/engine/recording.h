// The engine's side of signals.h. Each function does nothing for a VM that records no signals.
#ifndef MOTE_ENGINE_RECORDING_H
#define MOTE_ENGINE_RECORDING_H

#include "engine/vm.h"

void recording_free(struct vm *vm);
size_t recording_footprint(const struct vm *vm);

// For a new start, and for a new future.
void recording_restart(struct vm *vm);
void recording_drop_future(struct vm *vm);

// Scan number `scan` has just ended.
void recording_sample(struct vm *vm, uint64_t scan);

// False if the recording lacks scans that a leap forwards to this count of scans would pass.
bool recording_reaches(const struct vm *vm, uint64_t scans);

#endif
