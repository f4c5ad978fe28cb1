// Leases, which give each board one holder at a time.
//
// Those who wait are served in turn by user, and a board passes its health check before each lease.
#ifndef MOTE_POOL_LEASE_H
#define MOTE_POOL_LEASE_H

#include "accounts/accounts.h"
#include "pool/pool.h"

enum {
    LEASE_MAX_QUEUE = 4096
};

// What a holder does with its board, asked when the lease is about to expire.
enum lease_use {
    LEASE_ABANDONED,
    LEASE_ATTENDED, // renewed unless somebody waits for the board
    LEASE_BUSY,     // renewed
};

// A wish for a board, and then the holding of it.
struct lease {
    struct user *user;
    const struct isa *isa;
    json_t *wish; // as in wish.h
    const char *vm;
    const char *job; // or NULL; a job keeps its own time, so its lease never expires

    // The request ended: with the board in `held`, or with an error.
    void (*decided)(struct lease *lease, json_t *error);

    // The lease expired or the board is going. Destroy the target and the lease.
    void (*revoked)(struct lease *lease, const char *reason);
    enum lease_use (*use)(const struct lease *lease);
    void *holder;

    // The pool's own.
    struct pool *pool;
    struct pool_board *held;
    TAILQ_ENTRY(lease) link;
    uint64_t deadline_ms; // for the wait, and then for the holding
    bool queued;
    bool patient; // it may wait for a board that is in use
    int64_t since;
};

// Joins the queue, or gives NULL and `*error`. Set the lease's holder and callbacks at once. With
// no patience it waits only for a board that is about to be free.
struct lease *lease_request(struct pool *pool, struct user *user, const struct isa *isa,
                            json_t *wish, uint64_t patience_ms, json_t **error);

// Leaves the queue or gives the board back, as need be. Takes NULL.
void lease_destroy(struct lease *lease);

void lease_renew(struct lease *lease);

// Leaves a holder who has disconnected only a short while to come back.
void lease_start_grace(struct lease *lease);

// How many requests wait that this board could serve.
size_t lease_count_waiting(const struct pool_board *board);

// Whether a working board that the user, who may be NULL, does not hold could serve the wish.
bool lease_has_prospect(const struct pool *pool, const struct user *user, const struct isa *isa,
                        const json_t *wish);

#endif
