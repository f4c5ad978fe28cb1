#include "support/driving.h"

#include <string.h>

#include "engine/snapshot.h"
#include "support/building.h"
#include "support/check.h"

enum {
    USUAL_BUDGET = 100000,
    MOST_STEPS = 50000000, // a test that goes wrong must still end
};

const struct vm_settings usual_settings = {VM_DEFAULT_HISTORY, VM_DEFAULT_OUTPUT};

struct vm *load_text_with(const struct vm_settings *settings, const char *isa, const char *name,
                          const char *text) {
    const struct program *program = must_build(isa, name, text);
    struct vm *vm = vm_create(program->isa, settings);
    struct vm_error error;
    assert_non_null(vm);
    if (!vm_load(vm, program, NULL, 0, &error))
        fail_msg("%s", error.message);
    program_release(program);
    return vm;
}

struct vm *load_text(const char *isa, const char *name, const char *text) {
    return load_text_with(&usual_settings, isa, name, text);
}

struct vm_state pursue(struct vm *vm, struct vm_goal goal, uint64_t budget) {
    struct vm_error error;
    if (!vm_begin(vm, &goal, &error))
        fail_msg("%s", error.message);
    struct vm_slice slice = {budget};
    while (vm_advance(vm, &slice) != VM_STOPPED)
        continue;
    return vm_state(vm);
}

struct vm_state go(struct vm *vm, enum vm_unit unit, uint64_t count) {
    return pursue(vm, (struct vm_goal){unit, count, false, MOST_STEPS}, USUAL_BUDGET);
}

struct vm_state go_back(struct vm *vm, enum vm_unit unit, uint64_t count) {
    return pursue(vm, (struct vm_goal){unit, count, true, UINT64_MAX}, USUAL_BUDGET);
}

uint32_t set_break(struct vm *vm, struct vm_break_request request) {
    struct vm_error error;
    const struct vm_breakpoint *breakpoint = vm_break_set(vm, &request, &error);
    if (!breakpoint)
        fail_msg("%s", error.message);
    return breakpoint ? breakpoint->id : 0;
}

int64_t value_of(const struct vm *vm, const char *expression) {
    struct vm_error error;
    struct vm_value value;
    if (!vm_evaluate(vm, expression, 0, &value, &error))
        fail_msg("%s: %s", expression, error.message);
    assert_true(value.scalar);
    return value.number;
}

void assign(struct vm *vm, const char *target, int64_t value) {
    struct vm_error error;
    if (!vm_assign(vm, &(struct vm_assignment){target, value}, 1, 0, &error))
        fail_msg("%s: %s", target, error.message);
}

void give_text(struct vm *vm, const char *text) {
    struct vm_error error;
    if (!vm_give_input(vm, (const uint8_t *)text, strlen(text), false, &error))
        fail_msg("%s", error.message);
}

uint32_t line_of(const struct vm *vm) {
    const struct program_line *row = program_line_at(vm_program(vm), vm_view(vm)->cpu->pc);
    return row ? row->line : 0;
}

const char *output_of(const struct vm *vm) {
    static struct buffer text;
    struct vm_output output = vm_output(vm);
    size_t size = output.end - output.first;
    buffer_truncate(&text, 0);
    vm_copy_output(vm, output.first, size, buffer_extend(&text, size));
    return buffer_text(&text);
}

void assert_same_state(const struct vm *a, const struct vm *b) {
    struct buffer first = {0};
    struct buffer second = {0};
    vm_save(a, &first);
    vm_save(b, &second);
    assert_int_equal(first.size, second.size);
    assert_true(memcmp(first.data, second.data, first.size) == 0);
    buffer_free(&first);
    buffer_free(&second);
}
