// A POSIX system could hold everything, but pages like a microcontroller, so that it stands in for
// one.
#ifndef MOTE_PORT_SIZES_H
#define MOTE_PORT_SIZES_H

enum {
    PORT_PAGE_SIZE = 64,
    PORT_PAGE_COUNT = 255,
    PORT_PAGE_HINTS = 256,
    PORT_MAX_BODY = 240,
    PORT_MAX_OUTPUT = 64,
    PORT_MAX_INPUT = 64,
    PORT_MAX_BREAKS = 16,
    PORT_MAX_WATCHES = 12,
    PORT_STEPS_PER_LOOK = 20000,
};

#endif
