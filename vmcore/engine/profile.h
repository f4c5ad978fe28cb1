// What a program did: the latest instructions, coverage, and an exact profile.
#ifndef MOTE_ENGINE_PROFILE_H
#define MOTE_ENGINE_PROFILE_H

#include "engine/vm.h"

enum {
    VM_MAX_TRACE = 4096
};

// `view` is the machine just before step number `step` + 1.
typedef void vm_trace_visitor(void *context, uint64_t step, const struct isa_view *view);

// Replays the last `count` instructions, or those that history holds, and leaves the VM as it was.
bool vm_trace(struct vm *vm, size_t count, vm_trace_visitor *visit, void *context,
              struct vm_error *error);

// Counting starts from zero here and at each load or reset, and slows the VM. A step that is taken
// again after going back counts once.
bool vm_profile_start(struct vm *vm, struct vm_error *error);
void vm_profile_stop(struct vm *vm); // the counts stay
bool vm_is_profiling(const struct vm *vm);

struct vm_line_profile {
    uint16_t source;
    uint32_t line;
    uint64_t runs;     // times that it was entered
    uint64_t steps;    // instructions executed in it
    uint32_t branches; // two for each conditional instruction
    uint32_t branches_taken;
};

struct vm_function_profile {
    const char *name;
    uint16_t address;
    uint64_t calls;
    uint64_t own_steps;
    uint64_t total_steps; // with those of its callees
};

// Each fails if counting was never started. Lines come in order of source and line, unrun ones too.
bool vm_profile_lines(const struct vm *vm, void (*visit)(void *, const struct vm_line_profile *),
                      void *context, struct vm_error *error);
bool vm_profile_functions(const struct vm *vm,
                          void (*visit)(void *, const struct vm_function_profile *), void *context,
                          struct vm_error *error);
bool vm_write_lcov(const struct vm *vm, struct buffer *out, struct vm_error *error);
bool vm_write_callgrind(const struct vm *vm, struct buffer *out, struct vm_error *error);

#endif
