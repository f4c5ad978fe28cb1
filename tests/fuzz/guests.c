#include "fuzz/guests.h"

#include <string.h>

#include "engine/breakpoint.h"
#include "engine/inspect.h"
#include "engine/profile.h"
#include "engine/snapshot.h"
#include "lang/image.h"
#include "support/building.h"

enum {
    SLICES = 4,
    CHILDREN = 4,
    OPENED_VALUES = 8,
    TRACED_STEPS = 8,
};

const struct program *guest_program(size_t index) {
    static const char *const examples[GUEST_COUNT][2] = {
        {"cflea", "examples/c/list.c"},           {"cflea", "examples/cflea/average.asm"},
        {"cm", "examples/cm/hanoi.asm"},          {"uvm", "examples/uvm/sort.asm"},
        {"uvm2", "examples/uvm2/reverse.asm"},    {"nibble", "examples/nibble/words.nib"},
        {"ladder", "examples/ladder/chaser.asm"}, {"ladder", "examples/ladder/thermostat.ld"},
        {"cflea", "examples/cflea/hello.asm"},    {"nibble", "examples/nibble/mandelbrot.nib"},
    };
    static const struct program *programs[GUEST_COUNT];
    if (!programs[index])
        programs[index] = must_build_file(examples[index][0], examples[index][1]);
    return programs[index];
}

struct vm *guest_load(const struct program *program) {
    struct vm *vm = vm_create(program->isa, &(struct vm_settings){VM_DEFAULT_HISTORY, 1 << 12});
    REQUIRE(vm);
    if (vm_load(vm, program, NULL, 0, &(struct vm_error){0}))
        return vm;
    vm_destroy(vm);
    return NULL;
}

void guest_move(struct vm *vm, enum vm_unit unit, uint64_t count, bool reverse) {
    if (!vm_begin(vm, &(struct vm_goal){unit, count, reverse, GUEST_STEPS}, &(struct vm_error){0}))
        return;
    for (int i = 0; i < SLICES && vm_state(vm).status == VM_RUNNING; i++)
        vm_advance(vm, &(struct vm_slice){GUEST_STEPS});
    vm_pause(vm);
    REQUIRE(isa_cpu_is_valid(vm_isa(vm), vm_view(vm)->cpu));
}

struct look {
    const struct vm *vm;
    size_t frame;
    size_t opened;
};

static void look_at_value(void *context, const char *name, const char *expression,
                          const struct vm_value *value) {
    struct look *look = context;
    REQUIRE(fuzz_is_utf8(name) && fuzz_is_utf8(value->type) && fuzz_is_utf8(value->text));
    if (value->child_count > 0 && look->opened++ < OPENED_VALUES)
        vm_each_child(look->vm, expression, look->frame, 0, CHILDREN, look_at_value, look,
                      &(struct vm_error){0});
}

static void look_around(const struct vm *vm) {
    struct vm_frame frames[VM_MAX_FRAMES];
    size_t count = vm_frames(vm, frames);
    REQUIRE(count >= 1 && count <= VM_MAX_FRAMES);
    for (enum vm_scope scope = VM_LOCALS; scope <= VM_OPERANDS; scope++) {
        struct look look = {vm, vm_state(vm).steps % count};
        vm_each_variable(vm, scope, look.frame, look_at_value, &look, &(struct vm_error){0});
    }
}

static void decode_step(void *isa, uint64_t step, const struct isa_view *view) {
    struct isa_instruction instruction = {0};
    (void)step;
    ((const struct isa *)isa)->decode(view, view->cpu->pc, &instruction);
    REQUIRE(instruction.size > 0);
}

static void check_snapshot(const struct vm *vm) {
    struct buffer first = {0};
    struct buffer second = {0};
    struct vm *copy = vm_create(vm_isa(vm), vm_settings(vm));
    vm_save(vm, &first);
    REQUIRE(copy && vm_restore(copy, first.data, first.size, true, &(struct vm_error){0}));
    vm_save(copy, &second);
    REQUIRE(first.size == second.size && memcmp(first.data, second.data, first.size) == 0);
    vm_destroy(copy);
    buffer_free(&first);
    buffer_free(&second);
}

void guest_debug(struct vm *vm) {
    static const char typed[] = "12 ab\n";
    struct vm_error error;
    vm_give_input(vm, (const uint8_t *)typed, strlen(typed), true, &error);
    vm_profile_start(vm, &error);
    guest_move(vm, VM_LINE, 3, false);
    look_around(vm);
    vm_break_set(vm, &(struct vm_break_request){.place.line = 9, .temporary = true}, &error);
    for (enum vm_unit unit = VM_RUN; unit <= VM_SCAN; unit++)
        guest_move(vm, unit, 1, false);
    guest_move(vm, VM_OVER, 1, true);
    look_around(vm);
    vm_trace(vm, TRACED_STEPS, decode_step, (void *)vm_isa(vm), &error);

    struct buffer report = {0};
    vm_write_lcov(vm, &report, &error);
    vm_write_callgrind(vm, &report, &error);
    buffer_free(&report);
    check_snapshot(vm);
}

void guest_try(const struct program *program) {
    for (const struct image_format *const *format = image_registry; *format; format++) {
        struct buffer image = {0};
        lang_write_image(program, (*format)->extensions[0], &image);
        buffer_free(&image);
    }
    struct vm *vm = guest_load(program);
    if (vm)
        guest_debug(vm);
    vm_destroy(vm);
}

const struct program *guest_build(const struct isa *isa, const struct lang_file *files,
                                  size_t count, const struct lang_options *options) {
    struct lang_result result = lang_build(isa, files, count, options);
    bool failed = false;
    for (size_t i = 0; i < result.diagnostic_count; i++) {
        const struct lang_diagnostic *diagnostic = &result.diagnostics[i];
        REQUIRE(fuzz_is_utf8(diagnostic->message) && fuzz_is_utf8(diagnostic->excerpt));
        failed |= diagnostic->severity == LANG_ERROR;
    }
    REQUIRE(failed == !result.program);
    const struct program *program = program_retain(result.program);
    lang_result_free(&result);
    return program;
}
