// A VM's console: two streams of bytes, numbered from the load, with marks that history can move.
#ifndef MOTE_ENGINE_CONSOLE_H
#define MOTE_ENGINE_CONSOLE_H

#include "bytes/buffer.h"

struct console_marks {
    uint64_t given; // input that has arrived
    uint64_t taken; // input that the guest has consumed
    bool closed;    // no more input will arrive
    uint64_t printed;
};

// Zeroed, with `output_limit` set, it is empty. Either stream may hold bytes past its marks: those
// of the recorded future.
struct console {
    struct console_marks marks;

    struct buffer input;
    uint64_t input_first;

    uint8_t *ring;
    size_t ring_size; // 0 or a power of two
    size_t output_limit;
    uint64_t output_first;
    uint64_t output_end;
};

// Leaves it empty.
void console_clear(struct console *console);

// Appends at the `given` mark. False if memory ran out.
bool console_give(struct console *console, const uint8_t *data, size_t size);

// The input from the `taken` mark on. There must be some.
const uint8_t *console_unread(const struct console *console);

// Lets go of the input before `offset`.
void console_release_input(struct console *console, uint64_t offset);

// Drops the oldest output when the limit is reached or memory runs out.
void console_print(struct console *console, uint8_t byte);
void console_copy_output(const struct console *console, uint64_t offset, size_t size, uint8_t *out);

// Moves to marks that it has had before. Output that it no longer holds counts as dropped.
void console_move(struct console *console, const struct console_marks *marks);
void console_drop_future(struct console *console);

#endif
