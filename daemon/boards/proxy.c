#include "boards/proxy.h"

#include <stdlib.h>

enum operation {
    NO_OPERATION,
    HOLD,
    RELEASE,
};

struct proxy {
    struct target target;
    uv_timer_t soon;
    const struct driver_type *driver;
    void *session;
    struct proxy **place; // NULL once lost or destroyed
    enum operation pending;

    // Events that are still to be told.
    bool done;
    bool advanced;
    size_t progress_done;
    size_t progress_total;
    char problem[BOARD_MAX_PROBLEM]; // empty on success
};

// Delivers one event, or gives false if none is left. The owner hears that a release is done before
// it hears of the run that this starts, and that a hold is done after the run that this stops.
static bool tell_next(struct proxy *proxy) {
    struct target *target = &proxy->target;
    if (proxy->progress_total > 0) {
        size_t total = proxy->progress_total;
        proxy->progress_total = 0;
        target->events->progress(target, proxy->progress_done, total);
    } else if (proxy->advanced && proxy->pending != RELEASE) {
        proxy->advanced = false;
        target->events->advanced(target);
    } else if (proxy->done) {
        char problem[BOARD_MAX_PROBLEM];
        snprintf(problem, sizeof problem, "%s", proxy->problem);
        proxy->done = false;
        proxy->pending = NO_OPERATION;
        target->events->done(target, problem[0] ? problem : NULL);
    } else {
        return false;
    }
    return true;
}

static bool is_destroyed(struct proxy *proxy) {
    return uv_is_closing((uv_handle_t *)&proxy->soon);
}

static void on_soon(uv_timer_t *timer) {
    struct proxy *proxy = timer->data;
    while (!is_destroyed(proxy) && tell_next(proxy))
        continue;
}

static void tell_soon(struct proxy *proxy) {
    uv_timer_start(&proxy->soon, on_soon, 0, 0);
}

void proxy_done(struct proxy *proxy, const char *problem) {
    if (!proxy)
        return;
    snprintf(proxy->problem, sizeof proxy->problem, "%s", problem ? problem : "");
    proxy->done = true;
    tell_soon(proxy);
}

void proxy_advanced(struct proxy *proxy) {
    if (!proxy)
        return;
    proxy->advanced = true;
    tell_soon(proxy);
}

void proxy_progress(struct proxy *proxy, size_t done, size_t total) {
    if (!proxy)
        return;
    proxy->progress_done = done;
    proxy->progress_total = total;
    tell_soon(proxy);
}

// What the guest did before the board went is told first, so a program that halted counts as such.
void proxy_lose(struct proxy *proxy, const char *problem) {
    if (!proxy)
        return;
    *proxy->place = NULL;
    proxy->place = NULL;
    snprintf(proxy->problem, sizeof proxy->problem, "%s", problem);
    proxy->done = proxy->pending != NO_OPERATION;
    proxy->progress_total = 0;
    tell_soon(proxy);

    struct target *target = &proxy->target;
    bool advanced = proxy->advanced && proxy->pending != RELEASE;
    proxy->advanced = false;
    if (advanced)
        target->events->advanced(target);
    if (!is_destroyed(proxy))
        target->events->lost(target, problem);
}

// False: the board is lost, and the operation will fail with the problem that is on record.
static bool begin(struct proxy *proxy, enum operation operation) {
    proxy->pending = operation;
    if (!proxy->place) {
        proxy->done = true;
        tell_soon(proxy);
    }
    return proxy->place != NULL;
}

static bool hold(struct target *target, enum target_need need) {
    struct proxy *proxy = (struct proxy *)target;
    if (!begin(proxy, HOLD) || !proxy->driver->hold(proxy->session, need))
        return false;

    // The owner must hear of a stop before it can set the next goal.
    if (proxy->advanced) {
        proxy_done(proxy, NULL);
        return false;
    }
    proxy->pending = NO_OPERATION;
    return true;
}

static bool release(struct target *target, enum target_change change) {
    struct proxy *proxy = (struct proxy *)target;
    if (!begin(proxy, RELEASE) || !proxy->driver->release(proxy->session, target->vm, change))
        return false;
    proxy->pending = NO_OPERATION;
    return true;
}

static void on_closed(uv_handle_t *handle) {
    free(handle->data);
}

static void destroy(struct target *target) {
    struct proxy *proxy = (struct proxy *)target;
    if (proxy->place) {
        *proxy->place = NULL;
        proxy->driver->abandon(proxy->session);
    }
    uv_close((uv_handle_t *)&proxy->soon, on_closed);
}

struct target *proxy_open(uv_loop_t *loop, const struct driver_type *driver, void *session,
                          struct proxy **place) {
    static const struct target_type type = {hold, release, destroy};
    struct proxy *proxy = malloc(sizeof *proxy);
    if (!proxy)
        return NULL;
    *proxy = (struct proxy){{&type}, .driver = driver, .session = session, .place = place};
    uv_timer_init(loop, &proxy->soon);
    proxy->soon.data = proxy;
    *place = proxy;
    return &proxy->target;
}
