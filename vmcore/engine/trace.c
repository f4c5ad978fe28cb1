// The latest instructions, had again from history.
#include "engine/profile.h"
#include "engine/state.h"

bool vm_trace(struct vm *vm, size_t count, vm_trace_visitor *visit, void *context,
              struct vm_error *error) {
    if (vm->settings.history_bytes == 0)
        return vm_fail(error, VM_BAD_STATE, "this VM keeps no history, so it has no trace");
    if (count > VM_MAX_TRACE)
        return vm_fail(error, VM_LIMIT, "a trace has at most %d instructions", VM_MAX_TRACE);

    // A replay stops short of a fault, and of a halt that was no step.
    struct moment present = vm->now;
    vm->runner.budget = vm->runner.output_end = UINT64_MAX;
    vm->runner.spent = 0;
    vm->runner.paced = false;
    reverse_seek(vm, present.steps - lesser(count, present.steps - history_first_step(vm)));
    for (uint64_t step = vm->now.steps; step < present.steps; step++) {
        visit(context, step, &vm->view);
        execute_leg(vm, &(struct vm_leg){.steps = 1}, NULL);
    }
    vm->now = present;
    return true;
}
