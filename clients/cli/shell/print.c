#include "cli/shell/print.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/shell/text.h"

static void print_safely(FILE *stream, const char *before, const char *after, const char *format,
                         va_list arguments) {
    struct buffer text = {0};
    struct buffer safe = {0};
    buffer_vprintf(&text, format, arguments);
    text_append_safe_bytes(&safe, &text, "\n\t");
    if (stream != stdout)
        fflush(stdout);
    fprintf(stream, "%s%s%s", before, buffer_text(&safe), after);
    buffer_free(&text);
    buffer_free(&safe);
}

void print(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_safely(stdout, "", "", format, arguments);
    va_end(arguments);
}

void print_bytes(const struct buffer *bytes) {
    struct buffer safe = {0};
    text_append_safe_bytes(&safe, bytes, "\n\t");
    fputs(buffer_text(&safe), stdout);
    buffer_free(&safe);
}

void print_error(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_safely(stderr, "", "", format, arguments);
    va_end(arguments);
}

void print_notice(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_safely(stderr, "mote: ", "\n", format, arguments);
    va_end(arguments);
}

void print_json(const json_t *value) {
    json_dumpf(value, stdout, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_ENCODE_ANY);
    putchar('\n');
}

bool print_has_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(refusal && *refusal) && terminal &&
           strcmp(terminal, "dumb") != 0;
}
