// What pool.c and lease.c share.
#ifndef MOTE_POOL_INTERNAL_H
#define MOTE_POOL_INTERNAL_H

#include "pool/lease.h"

// Notes a change. All decisions are made later, from the pool's timer, so that no holder is called
// back at an awkward moment.
void pool_reconsider(struct pool *pool);

// Does nothing if a check is under way.
void pool_start_check(struct pool_board *board);

// Grants, refuses, renews and revokes what is due. Gives the next deadline, or UINT64_MAX.
uint64_t leases_decide(struct pool *pool);

// Fails every request in the queue.
void leases_cancel_requests(struct pool *pool);

#endif
