// Errors, warnings and notes, each with its place.
#include <stdio.h>
#include <string.h>

#include "bytes/utf8.h"
#include "lang/driver.h"

enum {
    MAX_MESSAGE_SIZE = 400,
    MAX_EXCERPT_SIZE = 1000,

    // Warnings leave room for errors.
    MAX_BEFORE_WARNING = LANG_MAX_DIAGNOSTICS / 2,
};

// A copy for the result that is valid UTF-8 and cannot command a terminal, whatever it quotes.
static const char *keep_text(struct build *build, const char *text, size_t size) {
    struct span repaired = build_repair(build, (struct span){text, size});
    char *copy = build_keep(build, repaired.length + 1);
    for (size_t i = 0; i < repaired.length; i++) {
        uint8_t byte = (uint8_t)repaired.start[i];
        copy[i] = (char)((byte < ' ' && byte != '\t') || byte == '\x7F' ? '?' : byte);
    }
    return copy;
}

static void add(struct build *build, enum lang_severity severity, const char *at,
                const char *message) {
    struct lang_diagnostic diagnostic = {.severity = severity, .excerpt = ""};
    diagnostic.message = keep_text(build, message, strlen(message));

    const struct source *source = build_locate(build, at, &diagnostic.line);
    const char *file = source ? source->name : build->file_name;
    diagnostic.file = keep_text(build, file, strlen(file));
    if (source) {
        const char *start = source->line_count ? source->lines[diagnostic.line - 1] : at;
        size_t size = strcspn(start, "\n");
        diagnostic.column = 1;
        for (const char *c = start; c < at && *c != '\n'; c++)
            diagnostic.column += !utf8_is_continuation((uint8_t)*c);
        diagnostic.excerpt =
            keep_text(build, start, size < MAX_EXCERPT_SIZE ? size : MAX_EXCERPT_SIZE);
    }

    struct lang_result *result = &build->result;
    if (!result->diagnostics)
        result->diagnostics = build_keep(build, LANG_MAX_DIAGNOSTICS * sizeof diagnostic);
    result->diagnostics[result->diagnostic_count++] = diagnostic;
}

void build_vreport(struct build *build, enum lang_severity severity, const char *at,
                   const char *format, va_list arguments) {
    size_t count = build->result.diagnostic_count;
    bool last = count == LANG_MAX_DIAGNOSTICS - 1;
    if (severity != LANG_NOTE)
        build->drops_notes = severity == LANG_WARNING && count >= MAX_BEFORE_WARNING;
    if (severity != LANG_ERROR && (build->drops_notes || last))
        return;

    build->error_count += severity == LANG_ERROR;
    if (last) {
        add(build, LANG_ERROR, at, "too many errors; stopping here");
        build_abandon(build);
    }

    char message[MAX_MESSAGE_SIZE];
    if (vsnprintf(message, sizeof message, format, arguments) >= MAX_MESSAGE_SIZE)
        memcpy(message + sizeof message - sizeof "...", "...", sizeof "...");
    add(build, severity, at, message);
    if (severity == LANG_ERROR && build->error_count == 1 && build->suspicion)
        build_report(build, LANG_NOTE, NULL, "%s", build->suspicion);
}

void build_report(struct build *build, enum lang_severity severity, const char *at,
                  const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    build_vreport(build, severity, at, format, arguments);
    va_end(arguments);
}
