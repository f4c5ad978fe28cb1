#include "engine/signals.h"

#include <stdlib.h>
#include <string.h>

#include "engine/expression.h"
#include "engine/state.h"

struct recording {
    size_t count;
    struct buffer names;
    struct signal {
        size_t name_at;
        bool found;
        struct operand operand;
    } signals[VM_MAX_SIGNALS];

    uint64_t first_scan;
    uint64_t end_scan;
    int64_t values[]; // a ring of rows, one for each scan
};

static size_t recording_size(size_t count) {
    return sizeof(struct recording) + VM_MAX_SIGNAL_SCANS * count * sizeof(int64_t);
}

void recording_free(struct vm *vm) {
    if (vm->recording)
        buffer_free(&vm->recording->names);
    free(vm->recording);
    vm->recording = NULL;
}

size_t recording_footprint(const struct vm *vm) {
    return vm->recording ? recording_size(vm->recording->count) : 0;
}

static bool look_up(const struct vm *vm, const char *name, struct operand *operand,
                    struct vm_error *error) {
    struct evaluation evaluation;
    evaluation_start(&evaluation, vm, name, 0, error);
    evaluation.globals_only = true;
    *operand = expression_whole(&evaluation);
    if (!evaluation.failed && (operand->home != IN_MEMORY || !operand_is_scalar(operand)))
        return vm_fail(error, VM_BAD_VALUE, "'%s' is not a number in memory", name);
    operand_value(&evaluation, *operand);
    return !evaluation.failed;
}

void recording_restart(struct vm *vm) {
    struct recording *recording = vm->recording;
    if (!recording)
        return;
    recording->first_scan = recording->end_scan = vm->now.scans + 1;
    for (size_t i = 0; i < recording->count; i++) {
        struct signal *signal = &recording->signals[i];
        struct vm_error error;
        signal->found = look_up(vm, vm_signal_name(vm, i), &signal->operand, &error);
    }
}

bool vm_record_signals(struct vm *vm, const char *const *names, size_t count,
                       struct vm_error *error) {
    if (!vm->isa->scans)
        return vm_fail(error, VM_BAD_STATE, "%s does not run in scans", vm->isa->name);
    if (count > VM_MAX_SIGNALS)
        return vm_fail(error, VM_LIMIT, "at most %d signals can be recorded", VM_MAX_SIGNALS);
    for (size_t i = 0; i < count; i++)
        if (!look_up(vm, names[i], &(struct operand){0}, error))
            return false;
    if (count == 0) {
        recording_free(vm);
        return true;
    }

    struct recording *recording = calloc(1, recording_size(count));
    if (!recording)
        return vm_out_of_memory(error);
    recording->count = count;
    for (size_t i = 0; i < count; i++) {
        recording->signals[i].name_at = recording->names.size;
        buffer_append(&recording->names, names[i], strlen(names[i]) + 1);
    }
    if (recording->names.failed) {
        buffer_free(&recording->names);
        free(recording);
        return vm_out_of_memory(error);
    }
    recording_free(vm);
    vm->recording = recording;
    recording_restart(vm);
    return true;
}

void recording_drop_future(struct vm *vm) {
    if (vm->recording && vm->recording->end_scan > vm->now.scans + 1)
        vm->recording->end_scan = vm->now.scans + 1;
}

bool recording_reaches(const struct vm *vm, uint64_t scans) {
    return !vm->recording || scans < vm->recording->end_scan;
}

void recording_sample(struct vm *vm, uint64_t scan) {
    struct recording *recording = vm->recording;
    if (!recording)
        return;
    if (scan < recording->first_scan || scan > recording->end_scan)
        recording->first_scan = recording->end_scan = scan;
    if (scan < recording->end_scan)
        return;
    if (++recording->end_scan - recording->first_scan > VM_MAX_SIGNAL_SCANS)
        recording->first_scan++;

    int64_t *row = &recording->values[scan % VM_MAX_SIGNAL_SCANS * recording->count];
    for (size_t i = 0; i < recording->count; i++) {
        const struct operand *operand = &recording->signals[i].operand;
        row[i] = 0;
        if (recording->signals[i].found)
            row[i] = operand_decode(vm, operand, vm->view.spaces[operand->space] + operand->number)
                         .number;
    }
    vm->runner.spent += recording->count;
}

struct vm_signals vm_signals(const struct vm *vm) {
    const struct recording *recording = vm->recording;
    if (!recording)
        return (struct vm_signals){0};
    uint64_t end = lesser(recording->end_scan, vm->now.scans + 1);
    uint64_t first = lesser(recording->first_scan, end);
    return (struct vm_signals){recording->count, first, end - first};
}

const char *vm_signal_name(const struct vm *vm, size_t index) {
    return buffer_text(&vm->recording->names) + vm->recording->signals[index].name_at;
}

int64_t vm_signal_value(const struct vm *vm, size_t index, uint64_t scan) {
    return vm->recording->values[scan % VM_MAX_SIGNAL_SCANS * vm->recording->count + index];
}
