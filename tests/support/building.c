#include "support/building.h"

#include <string.h>

#include "support/check.h"

struct lang_result build_bytes(const char *isa, const char *name, const void *data, size_t size) {
    assert_non_null(isa_find(isa));
    struct lang_file file = {name, data, size};
    // Sanitizers slow a build several times over.
    struct lang_options options = {.listing = true, .time_limit_ms = 60000};
    return lang_build(isa_find(isa), &file, 1, &options);
}

struct lang_result build_text(const char *isa, const char *name, const char *text) {
    return build_bytes(isa, name, text, strlen(text));
}

static const struct program *take_program(struct lang_result result) {
    if (!result.program)
        fail_msg("the build failed:\n%s", diagnostics_of(&result));
    const struct program *program = program_retain(result.program);
    lang_result_free(&result);
    return program;
}

const struct program *must_build(const char *isa, const char *name, const char *text) {
    return take_program(build_text(isa, name, text));
}

const struct program *must_build_file(const char *isa, const char *path) {
    struct buffer contents = read_file("%s", path);
    struct lang_result result = build_bytes(isa, path, contents.data, contents.size);
    buffer_free(&contents);
    return take_program(result);
}

const char *diagnostics_of(const struct lang_result *result) {
    static const char *const severities[] = {"error", "warning", "note"};
    static struct buffer text;
    buffer_truncate(&text, 0);
    for (size_t i = 0; i < result->diagnostic_count; i++) {
        const struct lang_diagnostic *diagnostic = &result->diagnostics[i];
        buffer_printf(&text, "%u:%u: %s: %s\n", diagnostic->line, diagnostic->column,
                      severities[diagnostic->severity], diagnostic->message);
    }
    return buffer_text(&text);
}

const char *errors_of(const char *isa, const char *name, const char *text) {
    struct lang_result result = build_text(isa, name, text);
    if (result.program)
        fail_msg("this should not build:\n%s", text);
    const char *errors = diagnostics_of(&result);
    lang_result_free(&result);
    return errors;
}
