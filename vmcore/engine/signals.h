// The values of chosen variables at the end of each scan, for a timing chart.
#ifndef MOTE_ENGINE_SIGNALS_H
#define MOTE_ENGINE_SIGNALS_H

#include "engine/vm.h"

enum {
    VM_MAX_SIGNALS = 32,
    VM_MAX_SIGNAL_SCANS = 512, // the latest are kept
};

// Starts a new recording, or with no names ends it. Each names a global number in memory, and is
// looked up again at each load; one that the new program lacks reads as 0.
bool vm_record_signals(struct vm *vm, const char *const *names, size_t count,
                       struct vm_error *error);

// A scan's number is the VM's count of scans once it has ended. Going back hides the later ones.
struct vm_signals {
    size_t count;
    uint64_t first_scan;
    size_t scan_count;
};

struct vm_signals vm_signals(const struct vm *vm);
const char *vm_signal_name(const struct vm *vm, size_t index);
int64_t vm_signal_value(const struct vm *vm, size_t index, uint64_t scan);

#endif
