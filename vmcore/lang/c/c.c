#include "lang/c/c.h"

#include <string.h>

#include "lang/blank.h"
#include "lang/c/debug.h"
#include "lang/c/files.h"
#include "lang/c/link.h"
#include "lang/c/parse.h"

// Programs written without a linker include their other .c files, which are then no units.
static void note_includes(struct build *build, const struct source *source,
                          struct names *included) {
    static const char keyword[] = "include";
    for (size_t i = 0; i < source->line_count; i++) {
        const char *at = blank_skip(source->lines[i]);
        if (*at++ != '#')
            continue;
        at = blank_skip(at);
        if (strncmp(at, keyword, strlen(keyword)) != 0)
            continue;
        at += strlen(keyword);
        struct source *other = c_find_include(build, source, c_include_name(blank_skip(at)), false);
        if (other && other != source)
            names_put(build, included, span_of(other->name), other);
    }
}

static void add_sources(struct parts *parts) {
    struct build *build = parts->build;
    size_t count = build->source_count;
    struct names included = {0};
    for (size_t i = 0; i < count; i++)
        note_includes(build, build->sources[i], &included);

    for (size_t i = 0; i < count; i++) {
        struct source *source = build->sources[i];
        if (names_get(&included, span_of(source->name)))
            continue;
        if (c_has_extension(source->name, ".asm")) {
            c_add_assembly_file(parts, source);
        } else if (c_has_extension(source->name, ".c")) {
            size_t errors = build->error_count;
            struct unit *unit = c_parse(build, source);
            if (build->error_count == errors)
                c_add_unit(parts, unit);
        }
    }
}

static void compile(struct build *build) {
    struct parts parts = {build};
    add_sources(&parts);
    if (build->error_count > 0)
        return;
    struct part *start = c_link(&parts);
    if (build->error_count > 0)
        return;
    const struct output *out = c_write_output(&parts, start);
    if (build->error_count == 0)
        c_add_debug_information(out);
}

const struct language c_language = {
    .name = "c",
    .title = "C",
    .machines = (const char *const[]){"cflea", NULL},
    .extensions = (const char *const[]){".c", ".h", NULL},
    .includes_files = true,
    .line_comment = "//",
    .block_comment = {"/*", "*/"},
    .keywords = c_keywords,
    .keyword_count = C_KEYWORD_COUNT,
    .compile = compile,
};
