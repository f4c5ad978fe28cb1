// Worker threads that give tasks turns, shared fairly between users however many tasks each has.
//
// The share that has used the least time goes next, and its tasks take turns. A share that is over
// its rate of instructions or output waits. Call everything here on the loop's thread.
#ifndef MOTE_TARGET_SCHEDULER_H
#define MOTE_TARGET_SCHEDULER_H

#include <stdatomic.h>
#include <sys/queue.h>
#include <uv.h>

#include "quota/quota.h"
#include "quota/rate.h"

enum {
    SCHEDULER_MAX_WORKERS = 64
};

struct work {
    uint64_t instructions;
    uint64_t output_bytes;
};

// A user's or a room's part of the workers. Zeroed, it is ready and has no limits. It must outlive
// its tasks. Its members are the scheduler's.
struct share {
    struct share *parent; // also charged, and its limits hold too
    struct work per_second;
    struct rate instructions;
    struct rate output;
    uint64_t used_ns;
    TAILQ_HEAD(, task) tasks;
    TAILQ_ENTRY(share) link;
    bool listed;
};

struct task {
    struct share *share;

    // Does a slice of work on a worker, and says how much. False: go back to the loop.
    bool (*run)(struct task *task, struct work *work);

    // Called on the loop, once for each submission that was not taken back.
    void (*returned)(struct task *task);

    // The scheduler's own.
    atomic_bool recalled;
    bool queued;
    TAILQ_ENTRY(task) link;
};

struct scheduler;

// 0 workers means one for each core. NULL on failure.
struct scheduler *scheduler_create(uv_loop_t *loop, unsigned worker_count);

// No task may be left. The memory goes once the loop has run.
void scheduler_destroy(struct scheduler *scheduler);

void scheduler_limit(struct scheduler *scheduler, struct share *share, struct share *parent,
                     const struct quota *limits);

void scheduler_submit(struct scheduler *scheduler, struct task *task);

// Takes a submitted task back. False: a worker has it, and it returns after this slice.
bool scheduler_recall(struct scheduler *scheduler, struct task *task);

// Counts work that the loop did itself.
void scheduler_charge(struct scheduler *scheduler, struct share *share, struct work work);

// Whether the share may not have a turn now, because of its rates.
bool scheduler_is_spent(struct scheduler *scheduler, const struct share *share);

// The name of the quota that has slowed the share in the last moments, or NULL.
const char *scheduler_throttle(struct scheduler *scheduler, const struct share *share);

// All the work since the start.
struct work scheduler_total(struct scheduler *scheduler);

#endif
