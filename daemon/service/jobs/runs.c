#include "service/jobs/runs.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    TICK_MS = 250 // for deadlines, and for lanes that met a limit
};

struct lane {
    struct runs *runs;
    struct buffer key;
    struct index_entry entry;
    TAILQ_ENTRY(lane) link;
    bool wants_board;
    TAILQ_HEAD(, run) waiting;
    size_t run_count;
    size_t busy;      // runs that keep the next one waiting
    json_t *obstacle; // the outcome of the last that got no VM, or NULL
    bool stalled;     // until the next tick
};

struct run {
    struct lane *lane;
    TAILQ_ENTRY(run) link;
    struct user *user;
    char job[ID_SIZE];
    json_t *spec;
    uint64_t deadline_ms;
    const struct trial_events *events;
    void *context;

    struct agent *agent; // NULL while it waits in its lane
    struct trial *trial;
    bool busy;
};

struct runs {
    struct service *service;
    TAILQ_HEAD(, lane) lanes;
    struct index lanes_by_key;
    uv_timer_t timer;
    uint64_t next_tick_ms;
};

static void on_timer(uv_timer_t *timer);

static void reconsider(struct runs *runs) {
    uv_timer_start(&runs->timer, on_timer, 0, 0);
}

static size_t width_of(const struct lane *lane) {
    return lane->wants_board ? 1 : lane->runs->service->config->jobs_at_once;
}

static void set_busy(struct run *run, bool busy) {
    run->lane->busy += (size_t)busy - run->busy;
    run->busy = busy;
    reconsider(run->lane->runs);
}

static void stop(struct run *run) {
    agent_close(run->agent);
    trial_destroy(run->trial);
    run->agent = NULL;
    run->trial = NULL;
    set_busy(run, false);
}

static void on_started(void *context, const char *board) {
    struct run *run = context;
    json_decref(run->lane->obstacle);
    run->lane->obstacle = NULL;
    set_busy(run, !board);
    run->events->started(run->context, board);
}

static void on_ended(void *context, enum trial_end end, json_t *outcome) {
    struct run *run = context;
    struct lane *lane = run->lane;
    if (end != TRIAL_UNSERVED) {
        run->events->ended(run->context, end, outcome);
        return;
    }
    json_decref(lane->obstacle);
    lane->obstacle = json_incref(outcome);
    lane->stalled = true;
    stop(run);
    TAILQ_INSERT_HEAD(&lane->waiting, run, link);
}

static void start(struct run *run, uint64_t now_ms) {
    static const struct trial_events events = {on_started, on_ended};
    if (!(run->agent = agent_create(run->lane->runs->service, run->user, run->job))) {
        run->events->ended(run->context, TRIAL_DECIDED, NULL);
        return;
    }
    TAILQ_REMOVE(&run->lane->waiting, run, link);
    set_busy(run, true);
    uint64_t patience_ms = run->deadline_ms > now_ms ? run->deadline_ms - now_ms : 1;
    run->trial = trial_start(agent_client(run->agent), run->spec, patience_ms, &events, run);
    if (!run->trial)
        run->events->ended(run->context, TRIAL_DECIDED, NULL);
}

static void expire(struct run *run) {
    const char *obstacle = member_text(run->lane->obstacle, "message");
    struct buffer message = {0};
    buffer_printf(&message, "it did not start within %g s: %s",
                  (double)spec_queue_ms(run->spec) / 1000,
                  obstacle ? obstacle : "earlier jobs were still waiting or running");
    json_auto_t *outcome = trial_outcome("error", buffer_text(&message));
    buffer_free(&message);
    run->events->ended(run->context, TRIAL_UNSERVED, outcome);
}

static void tick(struct lane *lane, uint64_t now_ms) {
    lane->stalled = false;
    for (struct run *run = TAILQ_FIRST(&lane->waiting), *next; run; run = next) {
        next = TAILQ_NEXT(run, link);
        if (run->deadline_ms <= now_ms)
            expire(run);
    }
}

static void free_lane(struct lane *lane) {
    buffer_free(&lane->key);
    json_decref(lane->obstacle);
    free(lane);
}

static void remove_lane(struct lane *lane) {
    index_remove(&lane->runs->lanes_by_key, &lane->entry);
    TAILQ_REMOVE(&lane->runs->lanes, lane, link);
    free_lane(lane);
}

// The only place where runs start and lanes go, so that no owner is called at an awkward moment.
static void on_timer(uv_timer_t *timer) {
    struct runs *runs = timer->data;
    uint64_t now_ms = uv_now(timer->loop);
    bool ticks = now_ms >= runs->next_tick_ms;
    if (ticks)
        runs->next_tick_ms = now_ms + TICK_MS;

    for (struct lane *lane = TAILQ_FIRST(&runs->lanes), *next; lane; lane = next) {
        if (ticks)
            tick(lane, now_ms);
        while (!lane->stalled && lane->busy < width_of(lane) && !TAILQ_EMPTY(&lane->waiting))
            start(TAILQ_FIRST(&lane->waiting), now_ms);
        next = TAILQ_NEXT(lane, link);
        if (lane->run_count == 0)
            remove_lane(lane);
    }
    if (!TAILQ_EMPTY(&runs->lanes) && !uv_is_active((uv_handle_t *)timer))
        uv_timer_start(timer, on_timer, runs->next_tick_ms - now_ms, 0);
}

static void write_key(struct buffer *key, const struct user *user, const json_t *wish) {
    buffer_append_text(key, user->account.id);
    value_write(wish, key);
}

bool runs_have_room(const struct runs *runs, const struct user *user, const json_t *wish) {
    struct buffer key = {0};
    write_key(&key, user, wish);
    const struct lane *lane = index_find(&runs->lanes_by_key, buffer_text(&key));
    buffer_free(&key);
    return !lane || (TAILQ_EMPTY(&lane->waiting) && lane->busy < width_of(lane));
}

static struct lane *lane_for(struct runs *runs, const struct user *user, const json_t *spec) {
    json_auto_t *wish = spec_wish(spec);
    struct lane *lane = wish ? malloc(sizeof *lane) : NULL;
    if (!lane)
        return NULL;
    *lane = (struct lane){runs, .wants_board = spec_wants_board(spec)};
    TAILQ_INIT(&lane->waiting);
    write_key(&lane->key, user, wish);

    const char *key = lane->key.failed ? NULL : buffer_text(&lane->key);
    struct lane *known = index_find(&runs->lanes_by_key, key);
    if (known || !key || !index_add(&runs->lanes_by_key, &lane->entry, key, lane)) {
        free_lane(lane);
        return known;
    }
    TAILQ_INSERT_TAIL(&runs->lanes, lane, link);
    return lane;
}

struct run *run_create(struct runs *runs, struct user *user, const char *job, json_t *spec,
                       uint64_t deadline_ms, const struct trial_events *events, void *context) {
    struct lane *lane = lane_for(runs, user, spec);
    struct run *run = lane ? malloc(sizeof *run) : NULL;
    if (!run)
        return NULL;
    *run = (struct run){lane,
                        .user = user_retain(user),
                        .spec = json_incref(spec),
                        .deadline_ms = deadline_ms,
                        .events = events,
                        .context = context};
    snprintf(run->job, sizeof run->job, "%s", job);
    lane->run_count++;
    TAILQ_INSERT_TAIL(&lane->waiting, run, link);
    reconsider(runs);
    return run;
}

void run_destroy(struct run *run) {
    if (!run)
        return;
    if (!run->agent)
        TAILQ_REMOVE(&run->lane->waiting, run, link);
    stop(run);
    run->lane->run_count--;
    user_release(run->user);
    json_decref(run->spec);
    free(run);
}

struct runs *runs_create(struct service *service) {
    struct runs *runs = calloc(1, sizeof *runs);
    if (!runs)
        return NULL;
    runs->service = service;
    TAILQ_INIT(&runs->lanes);
    uv_timer_init(service->loop, &runs->timer);
    runs->timer.data = runs;
    return runs;
}

static void on_closed(uv_handle_t *timer) {
    free(timer->data);
}

void runs_destroy(struct runs *runs) {
    for (struct lane *lane = TAILQ_FIRST(&runs->lanes), *next; lane; lane = next) {
        next = TAILQ_NEXT(lane, link);
        remove_lane(lane);
    }
    uv_close((uv_handle_t *)&runs->timer, on_closed);
}
