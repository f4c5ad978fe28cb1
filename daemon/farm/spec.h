// What a job asks for: a JobSpec of openrpc.json, which has passed that schema.
#ifndef MOTE_FARM_SPEC_H
#define MOTE_FARM_SPEC_H

#include "isa/isa.h"
#include "rpc/error.h"

enum {
    SPEC_DEFAULT_QUEUE_SECONDS = 600,
    SPEC_DEFAULT_RUN_MS = 60000,
    SPEC_MAX_TEXT = 1 << 20, // bytes of input, and of expected output
    SPEC_MAX_NUMBERS = 256,  // in one set of names and values
};

// NULL if it makes sense for its machine; else a new error, whose data has the `member` to blame.
json_t *spec_refusal(const json_t *spec);

// NULL for an unknown one.
const struct isa *spec_isa(const json_t *spec);

// How many bytes a base64 string, or NULL, stands for.
size_t spec_size_of(const json_t *base64);

bool spec_wants_board(const json_t *spec);
uint64_t spec_queue_ms(const json_t *spec);
uint64_t spec_run_ms(const json_t *spec);

// A new object with the `isa`, `board` and `tags` that decide where it can run, or an empty one for
// the simulator.
json_t *spec_wish(const json_t *spec);

#endif
