#include "farm/diff.h"

#include <string.h>

#include "bytes/utf8.h"

enum {
    WINDOW = 200, // lines of each text that are aligned
    CONTEXT = 2,
    MAX_LINES = 40,
    MAX_RUN = MAX_LINES / 3, // lines in a row with one mark, so that they cannot hide the other
    MAX_COLUMNS = 160,
    MAX_CHARACTER_SIZE = 4,

    // A difference past the first of these columns is shown with the second number before it.
    FAR_COLUMN = MAX_COLUMNS * 3 / 4,
    LEAD_COLUMNS = MAX_COLUMNS / 4,
};

// With its LF, if it has one.
struct line {
    const char *text;
    size_t size;
};

struct window {
    struct line lines[WINDOW];
    size_t count;
    bool has_more;
};

// The lines of both texts in order, each with its mark.
struct script {
    struct line lines[2 * WINDOW];
    char marks[2 * WINDOW];
    size_t count;
};

size_t diff_common_size(const struct buffer *a, const struct buffer *b) {
    size_t size = 0;
    while (size < a->size && size < b->size && a->data[size] == b->data[size])
        size++;
    return size;
}

// Whether valid UTF-8 starts with one of U+0080 to U+009F, which a terminal may obey.
static bool starts_with_high_control(const char *text) {
    return (uint8_t)text[0] == 0xC2 && (uint8_t)text[1] < 0xA0;
}

void diff_append_line(struct buffer *out, char mark, const char *text, size_t size) {
    size_t shown = size < MAX_COLUMNS ? size : MAX_COLUMNS;
    while (shown < size && shown > MAX_COLUMNS - MAX_CHARACTER_SIZE &&
           utf8_is_continuation(text[shown]))
        shown--;
    bool is_utf8 = utf8_valid_size(text, shown) == shown;
    buffer_printf(out, "%c ", mark);
    for (size_t i = 0; i < shown; i++) {
        uint8_t byte = text[i];
        if (byte == '\t' || byte == '\r')
            buffer_append_text(out, byte == '\t' ? "\\t" : "\\r");
        else if (is_utf8 && starts_with_high_control(&text[i]))
            buffer_printf(out, "\\x%02x\\x%02x", byte, (uint8_t)text[++i]);
        else if (byte < ' ' || byte == 0x7F || (byte > 0x7F && !is_utf8) ||
                 (byte == ' ' && i + 1 == size))
            buffer_printf(out, "\\x%02x", byte);
        else
            buffer_append(out, &byte, 1);
    }
    buffer_append_text(out, shown < size ? "...\n" : "\n");
}

static void fill_window(struct window *window, const struct buffer *text, size_t at) {
    const char *bytes = buffer_text(text);
    for (window->count = 0; at < text->size && window->count < WINDOW; window->count++) {
        const char *end = memchr(bytes + at, '\n', text->size - at);
        size_t size = end ? (size_t)(end - bytes) + 1 - at : text->size - at;
        window->lines[window->count] = (struct line){bytes + at, size};
        at += size;
    }
    window->has_more = at < text->size;
}

static bool is_same(struct line a, struct line b) {
    return a.size == b.size && memcmp(a.text, b.text, a.size) == 0;
}

// Pairs the lines by their longest common subsequence. `common[i][j]` is the length of that from
// line i of one text and line j of the other.
static void align(const struct window *expected, const struct window *actual,
                  struct script *script) {
    uint8_t common[WINDOW + 1][WINDOW + 1] = {0};
    for (size_t i = expected->count; i-- > 0;) {
        for (size_t j = actual->count; j-- > 0;) {
            uint8_t best =
                common[i + 1][j] > common[i][j + 1] ? common[i + 1][j] : common[i][j + 1];
            common[i][j] =
                is_same(expected->lines[i], actual->lines[j]) ? common[i + 1][j + 1] + 1 : best;
        }
    }

    size_t i = 0;
    size_t j = 0;
    for (script->count = 0; i < expected->count || j < actual->count; script->count++) {
        if ((i == expected->count && expected->has_more) ||
            (j == actual->count && actual->has_more))
            break;
        char mark = '+';
        if (i < expected->count && j < actual->count &&
            is_same(expected->lines[i], actual->lines[j]))
            mark = ' ';
        else if (i < expected->count &&
                 (j == actual->count || common[i + 1][j] >= common[i][j + 1]))
            mark = '-';
        script->marks[script->count] = mark;
        script->lines[script->count] = mark == '+' ? actual->lines[j] : expected->lines[i];
        i += mark != '+';
        j += mark != '-';
    }
}

static bool is_near_change(const struct script *script, size_t index) {
    for (size_t i = index > CONTEXT ? index - CONTEXT : 0; i <= index + CONTEXT; i++)
        if (i < script->count && script->marks[i] != ' ')
            return true;
    return false;
}

// A line that is longer than `skipped` bytes is shown without those.
static void append_entry(struct buffer *out, char mark, struct line line, size_t skipped) {
    bool ended = line.text[line.size - 1] == '\n';
    size_t size = line.size - ended;
    size_t start = size > skipped ? skipped : 0;
    while (start > 0 && utf8_is_continuation(line.text[start]))
        start--;
    if (start > 0)
        buffer_printf(out, "  (from column %zu)\n", start + 1);
    diff_append_line(out, mark, line.text + start, size - start);
    if (!ended && mark != ' ')
        buffer_append_text(out, "  (no newline at the end)\n");
}

static void append_script(struct buffer *out, const struct script *script, size_t skipped) {
    size_t shown = 0;
    size_t run = 0;
    bool skipping = false;
    for (size_t i = 0; i < script->count && shown <= MAX_LINES; i++) {
        run = i > 0 && script->marks[i] == script->marks[i - 1] ? run + 1 : 0;
        bool shows = is_near_change(script, i) && run < MAX_RUN && shown < MAX_LINES;
        if (shows)
            append_entry(out, script->marks[i], script->lines[i], skipped);
        else if (!skipping)
            buffer_append_text(out, "  ...\n");
        skipping = !shows;
        shown += shows;
    }
}

static size_t line_start(const char *text, size_t at) {
    while (at > 0 && text[at - 1] != '\n')
        at--;
    return at;
}

void diff_append(struct buffer *out, const struct buffer *expected, const struct buffer *actual) {
    const char *text = buffer_text(expected);
    size_t first = diff_common_size(expected, actual);
    size_t start = line_start(text, first);
    size_t column = first - start;
    for (int i = 0; i < CONTEXT && start > 0; i++)
        start = line_start(text, start - 1);

    struct window expected_lines;
    struct window actual_lines;
    struct script script;
    fill_window(&expected_lines, expected, start);
    fill_window(&actual_lines, actual, start);
    align(&expected_lines, &actual_lines, &script);
    append_script(out, &script, column > FAR_COLUMN ? column - LEAD_COLUMNS : 0);
}
