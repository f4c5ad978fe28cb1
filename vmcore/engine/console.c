#include "engine/console.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_RING_SIZE = 64
};

void console_clear(struct console *console) {
    buffer_free(&console->input);
    free(console->ring);
    *console = (struct console){.output_limit = console->output_limit};
}

bool console_give(struct console *console, const uint8_t *data, size_t size) {
    struct buffer *input = &console->input;
    size_t at = console->marks.given - console->input_first;
    if (size == 0)
        return true;
    if (at + size > input->size && !buffer_extend(input, at + size - input->size)) {
        input->failed = false;
        return false;
    }
    memcpy(input->data + at, data, size);
    console->marks.given += size;
    return true;
}

const uint8_t *console_unread(const struct console *console) {
    return console->input.data + (console->marks.taken - console->input_first);
}

void console_release_input(struct console *console, uint64_t offset) {
    // Waiting until half can go keeps the cost of moving the rest in line with the input's size.
    size_t size = offset - console->input_first;
    if (size < console->input.size / 2)
        return;
    buffer_consume(&console->input, size);
    console->input_first = offset;
    if (console->input.size == 0)
        buffer_free(&console->input);
}

static void grow_ring(struct console *console) {
    size_t size = console->ring_size ? 2 * console->ring_size : FIRST_RING_SIZE;
    uint8_t *ring = malloc(size);
    if (!ring)
        return;
    for (uint64_t offset = console->output_first; offset < console->output_end; offset++)
        ring[offset & (size - 1)] = console->ring[offset & (console->ring_size - 1)];
    free(console->ring);
    console->ring = ring;
    console->ring_size = size;
}

void console_print(struct console *console, uint8_t byte) {
    if (console->marks.printed++ < console->output_end)
        return;

    size_t held = console->output_end - console->output_first;
    if (held == console->ring_size && held < console->output_limit)
        grow_ring(console);
    if (held == console->ring_size || held == console->output_limit)
        console->output_first++;
    if (console->ring)
        console->ring[console->output_end & (console->ring_size - 1)] = byte;
    console->output_end++;
}

void console_copy_output(const struct console *console, uint64_t offset, size_t size,
                         uint8_t *out) {
    if (size == 0)
        return;
    size_t start = offset & (console->ring_size - 1);
    size_t part = size < console->ring_size - start ? size : console->ring_size - start;
    memcpy(out, console->ring + start, part);
    memcpy(out + part, console->ring, size - part);
}

void console_move(struct console *console, const struct console_marks *marks) {
    console->marks = *marks;
    if (marks->printed < console->output_first || marks->printed > console->output_end)
        console->output_first = console->output_end = marks->printed;
}

void console_drop_future(struct console *console) {
    buffer_truncate(&console->input, console->marks.given - console->input_first);
    console->output_end = console->marks.printed;
}
