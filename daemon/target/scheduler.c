#include "target/scheduler.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define TURN_NS (2 * NS_PER_MS)
#define BURST_NS (200 * NS_PER_MS)

enum {
    WORKER_NICENESS = 10 // the loop must win a core from busy guests at once
};

TAILQ_HEAD(task_list, task);

struct scheduler {
    uv_async_t wake_loop;
    uv_thread_t workers[SCHEDULER_MAX_WORKERS];
    unsigned worker_count;

    // The lock guards what follows, and every share.
    uv_mutex_t lock;
    uv_cond_t wake_worker;
    TAILQ_HEAD(, share) shares; // those with queued tasks
    struct task_list returning;
    uint64_t least_used_ns;
    struct work total;
    bool stopping;
};

static uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static uint64_t delay_ns(const struct share *share, uint64_t now) {
    uint64_t delay = 0;
    for (; share; share = share->parent)
        delay = larger(delay, larger(rate_delay_ns(&share->instructions, BURST_NS, now),
                                     rate_delay_ns(&share->output, BURST_NS, now)));
    return delay;
}

static void charge(struct scheduler *scheduler, struct share *share, struct work work,
                   uint64_t now) {
    scheduler->total.instructions += work.instructions;
    scheduler->total.output_bytes += work.output_bytes;
    for (; share; share = share->parent) {
        rate_charge(&share->instructions, work.instructions, share->per_second.instructions, now);
        rate_charge(&share->output, work.output_bytes, share->per_second.output_bytes, now);
    }
}

static void enqueue(struct scheduler *scheduler, struct task *task) {
    struct share *share = task->share;
    if (!share->listed) {
        share->listed = true;
        TAILQ_INIT(&share->tasks);
        TAILQ_INSERT_HEAD(&scheduler->shares, share, link);
        // Time spent idle is not saved up.
        share->used_ns = larger(share->used_ns, scheduler->least_used_ns);
    }
    task->queued = true;
    TAILQ_INSERT_TAIL(&share->tasks, task, link);
}

static void dequeue(struct scheduler *scheduler, struct task *task) {
    struct share *share = task->share;
    task->queued = false;
    TAILQ_REMOVE(&share->tasks, task, link);
    if (TAILQ_EMPTY(&share->tasks)) {
        share->listed = false;
        TAILQ_REMOVE(&scheduler->shares, share, link);
    }
}

// Gives NULL when there is nothing to do, after waiting for that to change.
static struct task *take_task(struct scheduler *scheduler) {
    uint64_t now = uv_hrtime();
    uint64_t shortest_delay = UINT64_MAX;
    struct share *next = NULL;
    struct share *share;
    TAILQ_FOREACH (share, &scheduler->shares, link) {
        uint64_t delay = delay_ns(share, now);
        if (delay > 0) {
            shortest_delay = delay < shortest_delay ? delay : shortest_delay;
            share->used_ns = larger(share->used_ns, scheduler->least_used_ns);
        } else if (!next || share->used_ns < next->used_ns) {
            next = share;
        }
    }

    if (next) {
        struct task *task = TAILQ_FIRST(&next->tasks);
        scheduler->least_used_ns = larger(scheduler->least_used_ns, next->used_ns);
        dequeue(scheduler, task);
        return task;
    }
    if (shortest_delay == UINT64_MAX)
        uv_cond_wait(&scheduler->wake_worker, &scheduler->lock);
    else
        uv_cond_timedwait(&scheduler->wake_worker, &scheduler->lock, shortest_delay);
    return NULL;
}

// Called with the lock, which it gives up while the task runs.
static void give_turn(struct scheduler *scheduler, struct task *task) {
    uv_mutex_unlock(&scheduler->lock);
    struct work work = {0};
    uint64_t start = uv_hrtime();
    uint64_t now;
    bool goes_on;
    do {
        goes_on = task->run(task, &work);
        now = uv_hrtime();
    } while (goes_on && now - start < TURN_NS && !task->recalled);
    uv_mutex_lock(&scheduler->lock);

    task->share->used_ns += now - start;
    charge(scheduler, task->share, work, now);
    if (goes_on && !task->recalled) {
        enqueue(scheduler, task);
    } else {
        TAILQ_INSERT_TAIL(&scheduler->returning, task, link);
        uv_mutex_unlock(&scheduler->lock);
        uv_async_send(&scheduler->wake_loop);
        uv_mutex_lock(&scheduler->lock);
    }
}

static void work_until_stopped(void *argument) {
    struct scheduler *scheduler = argument;
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + WORKER_NICENESS);
    uv_mutex_lock(&scheduler->lock);
    while (!scheduler->stopping) {
        struct task *task = take_task(scheduler);
        if (task)
            give_turn(scheduler, task);
    }
    uv_mutex_unlock(&scheduler->lock);
}

static void on_tasks_returning(uv_async_t *async) {
    struct scheduler *scheduler = async->data;
    struct task_list tasks = TAILQ_HEAD_INITIALIZER(tasks);
    uv_mutex_lock(&scheduler->lock);
    TAILQ_CONCAT(&tasks, &scheduler->returning, link);
    uv_mutex_unlock(&scheduler->lock);

    for (struct task *task = TAILQ_FIRST(&tasks), *next; task; task = next) {
        next = TAILQ_NEXT(task, link);
        task->returned(task);
    }
}

struct scheduler *scheduler_create(uv_loop_t *loop, unsigned worker_count) {
    struct scheduler *scheduler = calloc(1, sizeof *scheduler);
    if (!scheduler || uv_mutex_init(&scheduler->lock) || uv_cond_init(&scheduler->wake_worker) ||
        uv_async_init(loop, &scheduler->wake_loop, on_tasks_returning)) {
        free(scheduler);
        return NULL;
    }
    scheduler->wake_loop.data = scheduler;
    TAILQ_INIT(&scheduler->shares);
    TAILQ_INIT(&scheduler->returning);

    if (worker_count == 0)
        worker_count = uv_available_parallelism();
    while (scheduler->worker_count < worker_count &&
           scheduler->worker_count < SCHEDULER_MAX_WORKERS) {
        if (uv_thread_create(&scheduler->workers[scheduler->worker_count], work_until_stopped,
                             scheduler)) {
            scheduler_destroy(scheduler);
            return NULL;
        }
        scheduler->worker_count++;
    }
    return scheduler;
}

static void on_closed(uv_handle_t *handle) {
    free(handle->data);
}

void scheduler_destroy(struct scheduler *scheduler) {
    uv_mutex_lock(&scheduler->lock);
    scheduler->stopping = true;
    uv_cond_broadcast(&scheduler->wake_worker);
    uv_mutex_unlock(&scheduler->lock);
    for (unsigned i = 0; i < scheduler->worker_count; i++)
        uv_thread_join(&scheduler->workers[i]);

    uv_cond_destroy(&scheduler->wake_worker);
    uv_mutex_destroy(&scheduler->lock);
    uv_close((uv_handle_t *)&scheduler->wake_loop, on_closed);
}

void scheduler_limit(struct scheduler *scheduler, struct share *share, struct share *parent,
                     const struct quota *limits) {
    uv_mutex_lock(&scheduler->lock);
    share->parent = parent;
    share->per_second = (struct work){limits->of[QUOTA_INSTRUCTIONS], limits->of[QUOTA_OUTPUT]};
    share->instructions = share->output = (struct rate){0};
    uv_cond_broadcast(&scheduler->wake_worker);
    uv_mutex_unlock(&scheduler->lock);
}

void scheduler_submit(struct scheduler *scheduler, struct task *task) {
    uv_mutex_lock(&scheduler->lock);
    task->recalled = false;
    enqueue(scheduler, task);
    uv_mutex_unlock(&scheduler->lock);
    uv_cond_signal(&scheduler->wake_worker);
}

bool scheduler_recall(struct scheduler *scheduler, struct task *task) {
    uv_mutex_lock(&scheduler->lock);
    bool was_queued = task->queued;
    if (was_queued)
        dequeue(scheduler, task);
    task->recalled = true;
    uv_mutex_unlock(&scheduler->lock);
    return was_queued;
}

void scheduler_charge(struct scheduler *scheduler, struct share *share, struct work work) {
    uv_mutex_lock(&scheduler->lock);
    charge(scheduler, share, work, uv_hrtime());
    uv_mutex_unlock(&scheduler->lock);
}

bool scheduler_is_spent(struct scheduler *scheduler, const struct share *share) {
    uv_mutex_lock(&scheduler->lock);
    bool spent = delay_ns(share, uv_hrtime()) > 0;
    uv_mutex_unlock(&scheduler->lock);
    return spent;
}

const char *scheduler_throttle(struct scheduler *scheduler, const struct share *share) {
    const char *name = NULL;
    uint64_t now = uv_hrtime();
    uv_mutex_lock(&scheduler->lock);
    for (; share && !name; share = share->parent) {
        if (rate_delay_ns(&share->instructions, BURST_NS / 2, now))
            name = quota_name(QUOTA_INSTRUCTIONS);
        else if (rate_delay_ns(&share->output, BURST_NS / 2, now))
            name = quota_name(QUOTA_OUTPUT);
    }
    uv_mutex_unlock(&scheduler->lock);
    return name;
}

struct work scheduler_total(struct scheduler *scheduler) {
    uv_mutex_lock(&scheduler->lock);
    struct work total = scheduler->total;
    uv_mutex_unlock(&scheduler->lock);
    return total;
}
