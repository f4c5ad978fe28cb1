// The items of a request that is being put together.
#ifndef MOTE_BOARDS_MONITOR_BODY_H
#define MOTE_BOARDS_MONITOR_BODY_H

#include "link/message.h"

struct body {
    size_t limit; // what the board takes
    size_t size;
    uint8_t bytes[LINK_MAX_BODY];
};

// The size of the largest item that still fits.
size_t body_room(const struct body *body);

// False, with nothing added, if the item does not fit.
bool body_add(struct body *body, enum link_tag tag, const void *data, size_t size);

#endif
