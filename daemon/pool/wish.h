// A wish says which boards will do. It is any object that may have `board`, a name, and `tags`,
// which a board must all have.
#ifndef MOTE_POOL_WISH_H
#define MOTE_POOL_WISH_H

#include "pool/pool.h"

// `board` has a `name` and `tags`, and may be another host's.
bool wish_allows(const json_t *wish, const json_t *board);

// Whether the wish allows the board, and its firmware might run the machine.
bool wish_fits(const json_t *wish, const struct isa *isa, const struct pool_board *board);

// NULL if some board fits, in whatever state; else a new error.
json_t *wish_refusal(const json_t *wish, const struct isa *isa, const struct pool *pool);

#endif
