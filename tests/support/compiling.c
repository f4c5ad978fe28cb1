#include "support/compiling.h"

#include <string.h>

#include "support/building.h"
#include "support/check.h"

enum {
    MOST_STEPS = 20000000
};

struct lang_result compile_files(const char *const *files, struct lang_options options) {
    struct lang_file list[LANG_MAX_FILES];
    size_t count = 0;
    for (; *files; files += 2)
        list[count++] = (struct lang_file){files[0], (const uint8_t *)files[1], strlen(files[1])};
    options.time_limit_ms = 60000; // sanitizers slow a build several times over
    return lang_build(isa_find("cflea"), list, count, &options);
}

static const struct program *compile(const char *const *files, struct lang_options options,
                                     bool may_warn) {
    struct lang_result result = compile_files(files, options);
    if (!result.program || (result.diagnostic_count > 0 && !may_warn))
        fail_msg("%s\nin %s", diagnostics_of(&result), files[1]);
    const struct program *program = program_retain(result.program);
    lang_result_free(&result);
    return program;
}

const struct program *must_compile(const char *const *files, struct lang_options options) {
    return compile(files, options, true);
}

struct rig *run_program(const struct program *program, const char *input, enum isa_stop expected) {
    struct rig *rig = rig_create(program->isa);
    rig_load(rig, program);
    buffer_append_text(&rig->input, input);
    enum isa_stop stop = rig_run(rig, MOST_STEPS);
    if (stop != expected)
        fail_msg("stopped with %d %s at $%04X, after printing:\n%s", stop,
                 stop == ISA_FAULT ? rig_fault(rig) : "", rig->state.cpu.pc,
                 buffer_text(&rig->output));
    return rig;
}

void check_files_print(const char *const *files, const char *input, const char *output) {
    for (int unoptimised = 0; unoptimised < 2; unoptimised++) {
        const struct program *program =
            compile(files, (struct lang_options){.unoptimised = unoptimised}, false);
        struct rig *rig = run_program(program, input, ISA_HALT);
        assert_string_equal(buffer_text(&rig->output), output);
        rig_destroy(rig);
        program_release(program);
    }
}

void check_prints(const char *text, const char *output) {
    struct buffer source = {0};
    buffer_printf(&source, "#include <cflea.h>\n#define show(n) printf(\"%%d \", (int)(n))\n%s",
                  text);
    check_files_print(FILES("test.c", buffer_text(&source)), "", output);
    buffer_free(&source);
}
