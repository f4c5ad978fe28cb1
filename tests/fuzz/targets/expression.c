// A byte for the guest, and an expression, which goes wherever a debugger takes one.
#include "engine/breakpoint.h"
#include "engine/inspect.h"
#include "engine/signals.h"
#include "fuzz/guests.h"

enum {
    STEPS_BEFORE = 300,
    STEPS_AFTER = 20,
    CHILDREN = 8,
};

static void check_value(void *context, const char *name, const char *expression,
                        const struct vm_value *value) {
    (void)context, (void)name, (void)expression;
    REQUIRE(fuzz_is_utf8(value->type) && fuzz_is_utf8(value->text));
}

static void break_with(struct vm *vm, const char *text) {
    struct vm_place here = {.address = vm_view(vm)->cpu->pc};
    const struct vm_break_request requests[] = {
        {VM_BREAK_CODE, here, .log = text},
        {VM_BREAK_CODE, here, .condition = text},
        {VM_BREAK_CODE, {.symbol = text}},
        {VM_BREAK_ACCESS, {.symbol = text}},
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        vm_break_set(vm, &requests[i], &(struct vm_error){0});
    guest_move(vm, VM_INSTRUCTION, STEPS_AFTER, true);
    guest_move(vm, VM_INSTRUCTION, 2 * STEPS_AFTER, false);

    struct buffer log = {0};
    vm_take_log(vm, &log);
    REQUIRE(fuzz_is_utf8(buffer_text(&log)));
    buffer_free(&log);
}

static void use(struct vm *vm, const char *text) {
    struct vm_value value;
    struct vm_error error;
    for (size_t frame = 0; frame < 2; frame++) {
        if (vm_evaluate(vm, text, frame, &value, &error))
            check_value(NULL, text, text, &value);
        vm_each_child(vm, text, frame, 0, CHILDREN, check_value, NULL, &error);
    }
    vm_record_signals(vm, &text, 1, &error);
    break_with(vm, text);
    vm_assign(vm, &(struct vm_assignment){text, -1}, 1, 0, &error);
    guest_move(vm, VM_INSTRUCTION, 1, false);
}

static void run(const struct fuzz_target *target, struct reader input) {
    (void)target;
    const struct program *program = guest_program(fuzz_choose(&input, GUEST_COUNT));
    struct buffer text = {0};
    buffer_append(&text, input.next, input.left);

    // JSON lets nothing else through.
    if (fuzz_is_utf8(buffer_text(&text))) {
        struct vm *vm = guest_load(program);
        guest_move(vm, VM_INSTRUCTION, STEPS_BEFORE, false);
        use(vm, buffer_text(&text));
        vm_destroy(vm);
    }
    buffer_free(&text);
}

// Each form around some of each guest's own names.
static void sow_expressions(const struct fuzz_target *target, fuzz_sower *sow) {
    static const char *const forms[] = {
        "%s",
        "*&%s",
        "%s[1] + 0x10 * -'a' / (pc % 3)",
        "%s->next.value",
        "at {%s} {{",
        "!%s || $pc << 2 >= ~0b1 && 1 ? 2 : 3",
        "sizeof %s",
        "data[%s]",
    };
    (void)target;
    for (size_t guest = 0; guest < GUEST_COUNT; guest++) {
        const struct program *program = guest_program(guest);
        for (size_t i = 0; i < COUNT_OF(forms); i++) {
            const char *form = forms[i];
            struct buffer seed = {0};
            buffer_append_le(&seed, guest, 1);
            for (; *form != '%'; form++)
                buffer_append(&seed, form, 1);
            buffer_append_text(&seed, i < program->variable_count ? program->variables[i].name
                                      : i < program->symbol_count ? program->symbols[i].name
                                                                  : "pc");
            buffer_append_text(&seed, form + 2);
            sow(seed.data, seed.size);
            buffer_free(&seed);
        }
    }
}

const struct fuzz_target expression_targets[] = {{"expression", run, sow_expressions}, {0}};
