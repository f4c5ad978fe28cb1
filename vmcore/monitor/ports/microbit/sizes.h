// How an nRF51822's 16 KB are shared out. What is left is the stack.
#ifndef MOTE_PORT_SIZES_H
#define MOTE_PORT_SIZES_H

enum {
    PORT_PAGE_SIZE = 64,
    PORT_PAGE_COUNT = 200,
    PORT_PAGE_HINTS = 256,
    PORT_MAX_BODY = 198, // three pages
    PORT_MAX_OUTPUT = 64,
    PORT_MAX_INPUT = 64,
    PORT_MAX_BREAKS = 16,
    PORT_MAX_WATCHES = 12,
    PORT_STEPS_PER_LOOK = 64,
};

#endif
