#include "engine/mirror.h"

#include <string.h>

#include "engine/state.h"

bool vm_judge_needs_memory(const struct vm *vm, const struct vm_leg_end *end) {
    return end->stop == ISA_HOST || end->touched || hit_code_evaluates(vm);
}

void vm_mirror_touch(struct vm *vm, uint8_t space, uint16_t address, enum vm_access access) {
    hit_touch(vm, space, address, access);
}

// The service is one more step of the same leg.
static void serve(struct vm *vm, struct vm_leg_end *end) {
    vm->runner.watching = vm->pursuit.unit != VM_SEEK;
    vm->breaks.access_pc = vm->view.cpu->pc;
    end->stop = execute_service(vm);
    end->steps += end->stop < ISA_FAULT;
    vm->runner.watching = false;
}

enum vm_progress vm_judge(struct vm *vm, const struct vm_leg_end *end) {
    struct vm_leg_end whole = *end;
    vm->breaks.access_pc = end->pc;
    if (end->touched)
        hit_touch(vm, end->space, end->address, end->access);
    if (end->stop == ISA_HOST && vm->isa->serve)
        serve(vm, &whole);

    // A halt or a fault overwrites the length of the wait, so the last one known stands in.
    uint64_t waits = whole.scans + (whole.stop == ISA_SLEEP);
    if (waits > 0 && whole.stop != ISA_HALT && whole.stop != ISA_FAULT)
        vm->mirrored_wait_us = vm->view.cpu->result;
    vm->now.time_us += waits * vm->mirrored_wait_us;
    vm_count_leg(vm, &whole);
    struct stop stop = {VM_REASON_RUN};
    hit_watches(vm, &whole, &stop);
    enum vm_progress progress = run_judge(vm, &whole, &stop);
    return progress == VM_MORE && whole.stop == ISA_SLEEP ? VM_SLEEPS : progress;
}

bool vm_mirror_cpu(struct vm *vm, const uint8_t *bytes, size_t size) {
    union isa_any_cpu state = {0};
    if (size != vm->isa->cpu_size)
        return false;
    memcpy(state.bytes, bytes, size);
    if (!isa_cpu_is_valid(vm->isa, &state.cpu))
        return false;
    vm->now.state = state;
    return true;
}

bool vm_mirror_memory(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data,
                      size_t size) {
    struct vm_error error;
    if (!vm_check_range(vm, space, address, size, &error))
        return false;

    // During a goal these are the guest's own stores, which watchpoints must see as changes.
    bool stale = vm->breaks.stale || (vm->status != VM_RUNNING && vm->status != VM_WAITING);
    vm_store(vm, space, address, data, size);
    vm->breaks.stale = stale;
    return true;
}

struct isa_bus *vm_mirror_bus(struct vm *vm) {
    return &vm->bus;
}
