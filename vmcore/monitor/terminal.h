// The guest's console: output not yet reported, and a window on the input that the daemon holds.
//
// Both travel inside requests and replies, which is why no byte is lost or doubled.
#ifndef MOTE_MONITOR_TERMINAL_H
#define MOTE_MONITOR_TERMINAL_H

#include "link/message.h"

enum {
    TERMINAL_UNKNOWN = -100 // from terminal_peek: the byte is outside the window
};

void terminal_clear(void);

// True if there is now no room for another byte.
bool terminal_print(uint8_t byte);

// Whether there is output that has waited long enough for more to join it.
bool terminal_is_due(void);
bool terminal_has_output(void);

// As in struct isa_bus. After TERMINAL_UNKNOWN the next report asks for that byte.
int terminal_peek(uint16_t offset);
void terminal_consume(uint16_t count);

// Takes a LINK_INPUT item. False: it is malformed.
bool terminal_fill(const struct link_item *item);

void terminal_report(struct link_writer *writer);

// The host has the report.
void terminal_settle(void);

#endif
