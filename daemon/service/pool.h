// The daemon's boards, and the leases that give each one holder at a time.
//
// Those who wait are served in turn by user, and a board passes its health check before each lease.
// No callback comes from within a function of this header, but for pool_detach and pool_configure,
// which end leases.
#ifndef MOTE_SERVICE_POOL_H
#define MOTE_SERVICE_POOL_H

#include "service/service.h"

enum {
    POOL_MAX_BOARDS = 256,
    POOL_MAX_QUEUE = 4096,
};

// Gets NULL, or an error that lasts only during the call.
typedef void pool_done_fn(void *context, json_t *error);

struct pool_board {
    TAILQ_ENTRY(pool_board) link;
    struct pool *pool;
    const char *name;
    json_t *entry; // its part of the configuration, or the parameters of board.attach
    bool configured;
    struct board *board;
    struct lease *lease; // or NULL

    bool checking;
    bool healthy;        // it has passed its check since its last holder
    char set_aside[200]; // why it failed, or empty

    pool_done_fn *done; // of an attach or a check that is awaited
    void *context;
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
    json_t *wish; // may have `board`, a name, and `tags`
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
    uint64_t deadline_ms;
    bool queued;
    bool patient;
    int64_t since;
};

struct pool {
    struct service *service;
    void (*changed)(struct pool *pool);
    TAILQ_HEAD(, pool_board) boards;
    size_t board_count;
    TAILQ_HEAD(, lease) queue;
    size_t queue_length;
    uint64_t grants;
    uv_timer_t timer;
};

// `changed` is called soon after any change to its boards or leases. NULL if memory ran out.
struct pool *pool_create(struct service *service, void (*changed)(struct pool *pool));

// Closes all boards and fails all requests. The pool's memory goes once the loop has run.
void pool_close_boards(struct pool *pool);
void pool_destroy(struct pool *pool);

// Makes the configured boards match the configuration. Unchanged ones are not disturbed.
void pool_configure(struct pool *pool);

struct pool_board *pool_find(const struct pool *pool, const char *name);

// Each gives an error, or else NULL and calls `done` later. A board that fails to attach is
// removed.
json_t *pool_attach(struct pool *pool, json_t *entry, pool_done_fn *done, void *context);
json_t *pool_check(struct pool_board *board, pool_done_fn *done, void *context);

void pool_detach(struct pool_board *board);

// A new object with a Board's `name`, `status`, `tags` and `machines`.
json_t *pool_describe(const struct pool_board *board);

// Whether a board, by its `name` and `tags`, is one that the wish allows.
bool pool_is_wished(const json_t *board, const json_t *wish);

// Whether a working board could serve the wish, and is not held by the user, who may be NULL.
bool pool_has_prospect(const struct pool *pool, const struct user *user, const struct isa *isa,
                       const json_t *wish);

// NULL if some board, in whatever state, might serve the wish; else a new error.
json_t *pool_refusal(const struct pool *pool, const struct isa *isa, const json_t *wish);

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
size_t pool_waiting_for(const struct pool_board *board);

#endif
