// The Debug Adapter Protocol's framing on standard input and output.
#ifndef MOTE_CLI_DAP_WIRE_H
#define MOTE_CLI_DAP_WIRE_H

#include <jansson.h>

#include "bytes/buffer.h"

enum {
    WIRE_MAX_HEADER = 1 << 10,
    WIRE_MAX_MESSAGE = 4 << 20,
};

// A zeroed wire is ready. Free `received` at the end.
struct wire {
    struct buffer received;
    json_int_t last_sequence;
    bool closed; // the editor has gone
};

// Reads once from standard input, and may block.
void wire_read(struct wire *wire);

// Sets `*message` to the next whole message, or to NULL if there is none yet. False if the stream
// is not the protocol, which nothing can mend.
bool wire_take(struct wire *wire, json_t **message);

// Adds `seq`, and takes the reference.
void wire_send(struct wire *wire, json_t *message);

#endif
