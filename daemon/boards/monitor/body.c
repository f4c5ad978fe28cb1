#include "boards/monitor/body.h"

#include <string.h>

size_t body_room(const struct body *body) {
    size_t used = body->size + LINK_ITEM_OVERHEAD;
    return used < body->limit ? body->limit - used : 0;
}

bool body_add(struct body *body, enum link_tag tag, const void *data, size_t size) {
    if (body->size + LINK_ITEM_OVERHEAD + size > body->limit)
        return false;
    body->bytes[body->size++] = tag;
    body->bytes[body->size++] = size;
    memcpy(body->bytes + body->size, data, size);
    body->size += size;
    return true;
}
