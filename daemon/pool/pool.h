// The daemon's boards: attaching, checking and describing them. lease.h says who gets one.
//
// No callback comes from within a function of this layer, but for those that detach boards, which
// end leases.
#ifndef MOTE_POOL_POOL_H
#define MOTE_POOL_POOL_H

#include <sys/queue.h>

#include "config/config.h"

enum {
    POOL_MAX_BOARDS = 256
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

struct pool {
    uv_loop_t *loop;
    const struct config *config;
    void (*changed)(void *context);
    void *context;
    bool has_changed; // since that was last called

    TAILQ_HEAD(, pool_board) boards;
    size_t board_count;
    TAILQ_HEAD(, lease) queue;
    size_t queue_length;
    uint64_t grants; // leases since the start
    uv_timer_t timer;
};

// `changed` is called soon after any change to its boards or leases. The configuration must outlive
// the pool. NULL if memory ran out.
struct pool *pool_create(uv_loop_t *loop, const struct config *config,
                         void (*changed)(void *context), void *context);

// Detaches all boards and fails all requests.
void pool_close_boards(struct pool *pool);

// Close its boards first. The memory goes once the loop has run.
void pool_destroy(struct pool *pool);

// Makes the configured boards match the configuration. Unchanged ones are not disturbed.
void pool_configure(struct pool *pool);

// NULL for an unknown name.
struct pool_board *pool_find(const struct pool *pool, const char *name);

// Each gives an error, or else NULL and calls `done` later. A board that fails to attach is
// removed.
json_t *pool_attach(struct pool *pool, json_t *entry, pool_done_fn *done, void *context);
json_t *pool_check(struct pool_board *board, pool_done_fn *done, void *context);

void pool_detach(struct pool_board *board);

// Whether it is connected and has not failed its health check.
bool pool_is_working(const struct pool_board *board);

// A new object with a Board's `name`, `status`, `tags` and `machines`.
json_t *pool_describe(const struct pool_board *board);

#endif
