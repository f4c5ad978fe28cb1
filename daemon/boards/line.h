// One connection to a serial line: a local tty, or a port that a server offers over TCP.
//
// Events never come from within these functions, and none comes after line_close.
#ifndef MOTE_BOARDS_LINE_H
#define MOTE_BOARDS_LINE_H

#include <stdbool.h>
#include <stdint.h>

#include <uv.h>

struct line_events {
    void (*opened)(void *owner);
    void (*received)(void *owner, const uint8_t *data, size_t size);
    void (*failed)(void *owner, const char *problem); // the line must still be closed
};

struct line;

// NULL if the device's name and the rate can be used; else a constant text that says why not.
const char *line_check(const char *device, uint32_t baud);

// Starts to open a device that passed that check. NULL if memory ran out.
struct line *line_open(uv_loop_t *loop, const char *device, uint32_t baud,
                       const struct line_events *events, void *owner);

// Both need an open line, and give NULL or the problem. Nothing is queued: no driver sends more
// than a frame without an answer, so a line that has no room for one is dead.
const char *line_send(struct line *line, const uint8_t *data, size_t size);
const char *line_set_dtr(struct line *line, bool raised);

// In any state. Takes NULL.
void line_close(struct line *line);

#endif
