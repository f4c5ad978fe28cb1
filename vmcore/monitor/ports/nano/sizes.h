// How an ATmega328P's 2 KB are shared out. What is left is the stack.
#ifndef MOTE_PORT_SIZES_H
#define MOTE_PORT_SIZES_H

enum {
    PORT_PAGE_SIZE = 32,
    PORT_PAGE_COUNT = 35,
    PORT_PAGE_HINTS = 32,
    PORT_MAX_BODY = 134, // four pages
    PORT_MAX_OUTPUT = 32,
    PORT_MAX_INPUT = 16,
    PORT_MAX_BREAKS = 6,
    PORT_MAX_WATCHES = 4,
    PORT_STEPS_PER_LOOK = 32,
};

#endif
