// What a monitor says of itself when it is greeted.
#ifndef MOTE_BOARDS_MONITOR_HELLO_H
#define MOTE_BOARDS_MONITOR_HELLO_H

#include "boards/driver.h"
#include "link/message.h"

struct hello {
    struct link_identity identity; // checked, and cut down to what a request can hold

    // The machines that both sides know, then NULL; and the board's number for each.
    const struct isa *machines[BOARD_MAX_MACHINES + 1];
    uint8_t cores[BOARD_MAX_MACHINES];
};

// Reads the reply to a hello, and makes the board ready or fails it.
void hello_take(struct hello *hello, struct board *board, struct link_frame reply);

// The board's number for one of its machines.
uint8_t hello_core(const struct hello *hello, const struct isa *isa);

#endif
