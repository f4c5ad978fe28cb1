// A build's sources, and places in them.
#include <string.h>

#include "lang/driver.h"

static struct source *make_source(struct build *build, const char *name, const char *text) {
    struct source *source = build_alloc(build, sizeof *source);
    *source = (struct source){name, text, strlen(text)};

    size_t breaks = 0;
    for (const char *at = text; *at; at++)
        breaks += *at == '\n';
    source->lines = build_alloc(build, (breaks + 1) * sizeof *source->lines);
    for (const char *at = text; *at; at++)
        if (at == text || at[-1] == '\n')
            source->lines[source->line_count++] = at;
    return source;
}

struct source *source_decode(struct build *build, const struct lang_file *file,
                             struct decoding *decoding) {
    struct buffer *text = build_scratch(build);
    *decoding = decode_text(file->data, file->size, text);
    if (decoding->problem)
        buffer_append_text(text, "\n");
    if (text->failed)
        build_exhausted(build);
    return make_source(build, file->name, build_copy(build, span_of(buffer_text(text))));
}

// The first character beyond ASCII that follows a quote on its line, or NULL. A wrong guess at the
// code page does no harm in a comment, but in a string it changes the program.
static const char *quoted_beyond_ascii(const char *text) {
    bool quoted = false;
    for (const char *at = text; *at; at++) {
        if (quoted && (uint8_t)*at >= 0x80)
            return at;
        quoted = *at != '\n' && quoted != (*at == '"' || *at == '\'');
    }
    return NULL;
}

bool source_admit(struct build *build, struct source *source, const struct decoding *decoding) {
    *BUILD_PUSH(build, build->sources, build->source_count) = source;
    const char *end = source->text + source->size;
    if (decoding->problem) {
        build_error(build, end - 1, "%s", decoding->problem);
        return false;
    }

    const char *doubtful = decoding->legacy ? quoted_beyond_ascii(source->text) : NULL;
    if (doubtful)
        build_warning(build, doubtful,
                      "this character was read as Windows-1252; if that is wrong, save the file "
                      "as UTF-8");
    if (decoding->cut)
        build_warning(build, end, "a Ctrl-Z ends the text here, and what follows it is ignored");
    return true;
}

struct source *build_add_library(struct build *build, const char *name, const char *text) {
    struct source *source = make_source(build, name, text);
    source->library = true;
    *BUILD_PUSH(build, build->sources, build->source_count) = source;
    return source;
}

static uint32_t line_of(const struct source *source, const char *at) {
    size_t low = 1, high = source->line_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (source->lines[middle] <= at)
            low = middle + 1;
        else
            high = middle;
    }
    return (uint32_t)low;
}

struct source *build_locate(const struct build *build, const char *at, uint32_t *line) {
    for (size_t i = 0; i < build->source_count; i++) {
        struct source *source = build->sources[i];
        if ((uintptr_t)at - (uintptr_t)source->text <= source->size) {
            *line = line_of(source, at);
            return source;
        }
    }
    return NULL;
}
