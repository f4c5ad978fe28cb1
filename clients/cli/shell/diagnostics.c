#include "cli/shell/diagnostics.h"

#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

#define BOLD "\033[1m"
#define RED "\033[1;31m"
#define GREEN "\033[1;32m"
#define MAGENTA "\033[1;35m"
#define CYAN "\033[1;36m"
#define PLAIN "\033[0m"

enum {
    TAB_WIDTH = 8
};

static void append_heading(struct buffer *out, const json_t *diagnostic, bool colour) {
    const char *severity = field_text_or(diagnostic, "severity", "error");
    const char *tint = member_is(diagnostic, "severity", "warning") ? MAGENTA
                       : member_is(diagnostic, "severity", "note")  ? CYAN
                                                                    : RED;
    const char *file = field_text(diagnostic, "file");
    buffer_append_text(out, colour ? BOLD : "");
    text_append_safe(out, *file ? file : "mote", "");
    if (field_number(diagnostic, "line") > 0)
        buffer_printf(out, ":%lld", field_number(diagnostic, "line"));
    if (field_number(diagnostic, "column") > 0)
        buffer_printf(out, ":%lld", field_number(diagnostic, "column"));
    buffer_printf(out, ": %s", colour ? tint : "");
    text_append_safe(out, severity, "");
    buffer_printf(out, ":%s ", colour ? PLAIN : "");
    text_append_safe(out, field_text(diagnostic, "message"), "");
    buffer_append_text(out, "\n");
}

// Tabs become spaces, so that the caret is right behind the margin and after escapes.
static void append_excerpt(struct buffer *out, const json_t *diagnostic, bool colour) {
    const char *text = field_text(diagnostic, "excerpt");
    json_int_t column = field_number(diagnostic, "column");
    size_t width = 0;
    size_t caret = 0;

    buffer_printf(out, "%5lld | ", field_number(diagnostic, "line"));
    for (json_int_t at = 1; *text; at++) {
        char character[8] = "";
        size_t size = text_character_size(text);
        snprintf(character, sizeof character, "%.*s", (int)size, text);
        size_t start = out->size;
        if (*text == '\t')
            buffer_printf(out, "%*s", (int)(TAB_WIDTH - width % TAB_WIDTH), "");
        else
            text_append_safe(out, character, "");
        width += text_width(buffer_text(out) + start, out->size - start);
        if (at < column)
            caret = width;
        text += size;
    }
    buffer_append_text(out, "\n");
    if (column > 0)
        buffer_printf(out, "      | %*s%s\n", (int)caret, "", colour ? GREEN "^" PLAIN : "^");
}

void diagnostics_append(struct buffer *out, json_t *diagnostics, bool colour) {
    FOR_EACH (diagnostic, diagnostics) {
        append_heading(out, diagnostic, colour);
        if (*field_text(diagnostic, "excerpt"))
            append_excerpt(out, diagnostic, colour);
    }
}

void diagnostics_print(json_t *diagnostics) {
    struct buffer text = {0};
    diagnostics_append(&text, diagnostics, print_has_colour(stderr));
    fflush(stdout);
    fputs(buffer_text(&text), stderr);
    buffer_free(&text);
}
