// Compiles a C program for C-FLEA, runs it to a breakpoint twice, back once, and to its end.
//
//     cc run.c $(pkg-config --cflags --libs mote-vmcore) -o run
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <engine/breakpoint.h>
#include <engine/inspect.h>
#include <engine/run.h>
#include <lang/lang.h>

enum {
    MAX_STEPS = 1000000,
    SLICE_STEPS = 10000,
    OUTPUT_BYTES = 4096,
};

enum direction {
    FORWARDS,
    BACKWARDS,
};

static const char source[] = "#include <stdio.h>\n"
                             "int total;\n"
                             "int main(void) {\n"
                             "    int i;\n"
                             "    for (i = 1; i <= 10; i++)\n"
                             "        total += i;\n"
                             "    printf(\"the sum is %d\\n\", total);\n"
                             "    return 0;\n"
                             "}\n";

// Runs until the VM stops, and shows the guest's variable.
static bool run(struct vm *vm, enum direction direction, struct vm_error *error) {
    struct vm_goal goal = {
        .unit = VM_RUN, .reverse = direction == BACKWARDS, .max_steps = MAX_STEPS};
    if (!vm_begin(vm, &goal, error))
        return false;
    // A host with other work to do would do it between the slices.
    while (vm_advance(vm, &(struct vm_slice){.budget = SLICE_STEPS}) != VM_STOPPED)
        continue;

    struct vm_value value;
    if (!vm_evaluate(vm, "total", 0, &value, error))
        return false;
    printf("total = %s\n", value.text);
    return true;
}

static void show_output(const struct vm *vm) {
    uint8_t bytes[OUTPUT_BYTES];
    struct vm_output output = vm_output(vm);
    size_t size = output.end - output.first;
    vm_copy_output(vm, output.first, size, bytes);
    fwrite(bytes, 1, size, stdout);
}

static bool debug(struct vm *vm, const struct program *program, struct vm_error *error) {
    struct vm_break_request request = {.place = {.line = 6}, .condition = "i == 5 || i == 8"};
    if (!vm_load(vm, program, NULL, 0, error))
        return false;
    const struct vm_breakpoint *breakpoint = vm_break_set(vm, &request, error);
    if (!breakpoint)
        return false;
    uint32_t id = breakpoint->id;

    static const enum direction moves[] = {FORWARDS, FORWARDS, BACKWARDS};
    for (size_t i = 0; i < sizeof moves / sizeof *moves; i++)
        if (!run(vm, moves[i], error))
            return false;
    return vm_break_clear(vm, id, error) && run(vm, FORWARDS, error);
}

int main(void) {
    const struct isa *isa = isa_find("cflea");
    struct lang_file file = {
        .name = "sum.c", .data = (const uint8_t *)source, .size = strlen(source)};
    struct lang_result built = lang_build(isa, &file, 1, &(struct lang_options){0});
    for (size_t i = 0; i < built.diagnostic_count; i++)
        fprintf(stderr, "line %u: %s\n", built.diagnostics[i].line, built.diagnostics[i].message);

    struct vm_settings settings = {.history_bytes = VM_DEFAULT_HISTORY,
                                   .output_bytes = OUTPUT_BYTES};
    struct vm *vm = vm_create(isa, &settings);
    struct vm_error error = {.message = "the build failed, or memory ran out"};
    bool succeeded = vm && built.program && debug(vm, built.program, &error);
    if (succeeded)
        show_output(vm);
    else
        fprintf(stderr, "%s\n", error.message);

    vm_destroy(vm);
    lang_result_free(&built);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
