#include "service/pool.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "log/log.h"
#include "service/changes.h"
#include "service/usage.h"

static void on_timer(uv_timer_t *timer);

// All decisions are made from the timer, so that no holder is called back at an awkward moment.
static void reconsider(struct pool *pool) {
    uv_timer_start(&pool->timer, on_timer, 0, 0);
    changes_announce(pool->service, TOPIC_BOARDS, NULL, NULL);
}

static void tell_waiter(struct pool_board *board, json_t *error) {
    pool_done_fn *done = board->done;
    board->done = NULL;
    if (done)
        done(board->context, error);
    json_decref(error);
}

bool pool_is_wished(const json_t *board, const json_t *wish) {
    const char *name = member_text(wish, "board");
    const json_t *tags = json_object_get(wish, "tags");
    for (size_t i = 0; i < json_array_size(tags); i++)
        if (!array_has_text(json_object_get(board, "tags"),
                            json_string_value(json_array_get(tags, i))))
            return false;
    return !name || member_is(board, "name", name);
}

// A board that has never said hello might run anything.
static bool might_run(const struct pool_board *board, const struct isa *isa) {
    const struct isa *const *machines = board_info(board->board)->machines;
    for (size_t i = 0; machines && machines[i]; i++)
        if (machines[i] == isa)
            return true;
    return !machines || !machines[0];
}

static bool suits(const struct pool_board *board, const struct lease *lease) {
    return pool_is_wished(board->entry, lease->wish) && might_run(board, lease->isa);
}

static bool works(const struct pool_board *board) {
    return board_info(board->board)->status == BOARD_READY && !*board->set_aside;
}

static bool is_free(const struct pool_board *board) {
    return works(board) && !board->lease;
}

bool pool_has_prospect(const struct pool *pool, const struct user *user, const struct isa *isa,
                       const json_t *wish) {
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (works(board) && (!board->lease || board->lease->user != user) &&
            pool_is_wished(board->entry, wish) && might_run(board, isa))
            return true;
    return false;
}

json_t *pool_describe(const struct pool_board *board) {
    static const char *const statuses[] = {
        [BOARD_CONNECTING] = "connecting", [BOARD_READY] = "ready", [BOARD_OFFLINE] = "offline"};
    const struct board_info *info = board_info(board->board);
    json_t *machines = json_array();
    for (size_t i = 0; info->machines && info->machines[i]; i++)
        json_array_append_new(machines, json_string(info->machines[i]->name));
    json_t *tags = json_object_get(board->entry, "tags");
    bool set_aside = info->status == BOARD_READY && !works(board);
    return json_pack("{ss ss so so}", "name", board->name, "status",
                     set_aside ? "set_aside" : statuses[info->status], "tags",
                     tags ? json_incref(tags) : json_array(), "machines", machines);
}

static json_t *no_such_board(const json_t *wish) {
    const json_t *tags = json_object_get(wish, "tags");
    const char *name = member_text(wish, "board");
    struct buffer text = {0};
    if (name)
        buffer_printf(&text, " named '%s'", name);
    for (size_t i = 0; i < json_array_size(tags); i++)
        buffer_printf(&text, " %s '%s'", i ? "and" : "with the tag",
                      json_string_value(json_array_get(tags, i)));
    json_t *error = rpc_error(RPC_NOT_FOUND, "this server has no board%s", buffer_text(&text));
    buffer_free(&text);
    return error;
}

json_t *pool_refusal(const struct pool *pool, const struct isa *isa, const json_t *wish) {
    const struct pool_board *wished = NULL;
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link) {
        if (pool_is_wished(board->entry, wish) && might_run(board, isa))
            return NULL;
        if (pool_is_wished(board->entry, wish))
            wished = board;
    }
    if (!wished)
        return no_such_board(wish);
    return rpc_error(RPC_UNSUPPORTED, "the firmware on board '%s' runs %s, not %s; flash another",
                     wished->name, board_info(wished->board)->machines[0]->name, isa->name);
}

static void leave_queue(struct lease *lease) {
    TAILQ_REMOVE(&lease->pool->queue, lease, link);
    lease->pool->queue_length--;
    lease->queued = false;
}

static void refuse(struct lease *lease, json_t *error) {
    leave_queue(lease);
    lease->decided(lease, error);
    json_decref(error);
}

static void audit(const char *event, const struct lease *lease) {
    log_audit(event, "board", lease->held->name, "user", lease->user->account.id, "name",
              lease->user->account.name, "job", lease->job, NULL);
}

static void grant(struct pool_board *board, struct lease *lease) {
    leave_queue(lease);
    board->lease = lease;
    board->healthy = false;
    lease->held = board;
    lease->since = time(NULL);
    lease->user->board_turn = ++board->pool->grants;
    usage_charge(lease->user, QUOTA_BOARDS, 1);
    lease_renew(lease);
    audit("board_taken", lease);
    reconsider(board->pool);
    lease->decided(lease, NULL);
}

static bool is_within_quota(const struct lease *lease) {
    json_t *refusal = usage_refusal(lease->user, QUOTA_BOARDS, 1);
    json_decref(refusal);
    return refusal == NULL;
}

// The first request of the user who has gone longest without a board.
static struct lease *next_in_line(const struct pool_board *board) {
    struct lease *next = NULL;
    struct lease *lease;
    TAILQ_FOREACH (lease, &board->pool->queue, link)
        if ((!next || lease->user->board_turn < next->user->board_turn) && suits(board, lease) &&
            is_within_quota(lease))
            next = lease;
    return next;
}

static void on_checked(void *context, const char *problem) {
    struct pool_board *board = context;
    board->checking = false;
    board->healthy = !problem;
    snprintf(board->set_aside, sizeof board->set_aside, "%s", problem ? problem : "");
    if (problem)
        log_warning("board '%s' failed its health check: %s", board->name, problem);
    reconsider(board->pool);
    tell_waiter(board, problem ? rpc_error(RPC_BOARD, "board '%s' failed its health check: %s",
                                           board->name, problem)
                               : NULL);
}

static void start_check(struct pool_board *board) {
    if (!board->checking)
        board_check(board->board, on_checked, board);
    board->checking = true;
}

static void serve_queue(struct pool_board *board) {
    struct lease *lease = is_free(board) && !board->checking ? next_in_line(board) : NULL;
    if (lease && board->healthy)
        grant(board, lease);
    else if (lease)
        start_check(board);
}

static void expire_if_due(struct pool_board *board, uint64_t now_ms) {
    struct lease *lease = board->lease;
    if (!lease || lease->deadline_ms > now_ms)
        return;
    enum lease_use use = lease->job ? LEASE_BUSY : lease->use(lease);
    if (use == LEASE_BUSY || (use == LEASE_ATTENDED && !next_in_line(board)))
        lease_renew(lease);
    else
        lease->revoked(lease, "the lease on its board expired; create a new VM");
}

static json_t *why_unavailable(const struct pool_board *board, const struct lease *lease) {
    const struct board_info *info = board_info(board->board);
    if (board->lease && lease->patient)
        return rpc_error(RPC_CONFLICT, "no board came free in time; '%s' is in use", board->name);
    if (board->lease)
        return rpc_error(RPC_CONFLICT,
                         "board '%s' is in use; wait in the queue, or try again later",
                         board->name);
    if (info->status != BOARD_READY)
        return rpc_error(RPC_BOARD, "board '%s' is offline: %s", board->name, info->problem);
    return rpc_error(RPC_BOARD, "board '%s' failed its health check and is set aside: %s",
                     board->name, board->set_aside);
}

// NULL if the request should go on waiting.
static json_t *why_hopeless(const struct pool *pool, const struct lease *lease, uint64_t now_ms) {
    json_t *error = pool_refusal(pool, lease->isa, lease->wish);
    if (error || lease->deadline_ms > now_ms)
        return error;
    if ((error = usage_refusal(lease->user, QUOTA_BOARDS, 1)))
        return error;

    const struct pool_board *blamed = NULL;
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link) {
        if (!suits(board, lease))
            continue;
        if (is_free(board) || board_info(board->board)->status == BOARD_CONNECTING)
            return NULL;
        if (!blamed || board->lease)
            blamed = board;
    }
    return blamed ? why_unavailable(blamed, lease) : no_such_board(lease->wish);
}

static void await_next_deadline(struct pool *pool, uint64_t now_ms) {
    uint64_t next_ms = UINT64_MAX;
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (board->lease && board->lease->deadline_ms < next_ms)
            next_ms = board->lease->deadline_ms;
    const struct lease *lease;
    TAILQ_FOREACH (lease, &pool->queue, link)
        if (lease->deadline_ms > now_ms && lease->deadline_ms < next_ms)
            next_ms = lease->deadline_ms;
    if (next_ms != UINT64_MAX && !uv_is_active((uv_handle_t *)&pool->timer))
        uv_timer_start(&pool->timer, on_timer, next_ms > now_ms ? next_ms - now_ms : 1, 0);
}

static void on_timer(uv_timer_t *timer) {
    struct pool *pool = timer->data;
    uint64_t now_ms = uv_now(timer->loop);
    struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link) {
        expire_if_due(board, now_ms);
        serve_queue(board);
    }
    for (struct lease *lease = TAILQ_FIRST(&pool->queue), *next; lease; lease = next) {
        next = TAILQ_NEXT(lease, link);
        json_t *error = why_hopeless(pool, lease, now_ms);
        if (error)
            refuse(lease, error);
    }
    await_next_deadline(pool, now_ms);
    pool->changed(pool);
}

struct lease *lease_request(struct pool *pool, struct user *user, const struct isa *isa,
                            json_t *wish, uint64_t patience_ms, json_t **error) {
    bool is_full = pool->queue_length >= POOL_MAX_QUEUE;
    struct lease *lease = is_full ? NULL : malloc(sizeof *lease);
    if (!lease) {
        *error = is_full
                     ? rpc_limit_error("board_queue", POOL_MAX_QUEUE, "too many wait for a board")
                     : rpc_no_memory();
        return NULL;
    }
    *lease =
        (struct lease){user_retain(user), isa, json_incref(wish), .pool = pool, .queued = true};
    lease->patient = patience_ms > 0;
    lease->deadline_ms = uv_now(pool->service->loop) + patience_ms;
    TAILQ_INSERT_TAIL(&pool->queue, lease, link);
    pool->queue_length++;
    reconsider(pool);
    return lease;
}

void lease_destroy(struct lease *lease) {
    if (!lease)
        return;
    if (lease->queued)
        leave_queue(lease);
    if (lease->held) {
        audit("board_freed", lease);
        usage_charge(lease->user, QUOTA_BOARDS, -1);
        lease->held->lease = NULL;
    }
    reconsider(lease->pool);
    user_release(lease->user);
    json_decref(lease->wish);
    free(lease);
}

void lease_renew(struct lease *lease) {
    const struct service *service = lease->pool->service;
    lease->deadline_ms = uv_now(service->loop) + 1000 * (uint64_t)service->config->lease_seconds;
}

void lease_start_grace(struct lease *lease) {
    const struct service *service = lease->pool->service;
    uint64_t end_ms = uv_now(service->loop) + 1000 * (uint64_t)service->config->lease_grace_seconds;
    if (end_ms < lease->deadline_ms)
        lease->deadline_ms = end_ms;
    reconsider(lease->pool);
}

size_t pool_waiting_for(const struct pool_board *board) {
    size_t count = 0;
    const struct lease *lease;
    TAILQ_FOREACH (lease, &board->pool->queue, link)
        count += suits(board, lease);
    return count;
}

struct pool_board *pool_find(const struct pool *pool, const char *name) {
    struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (strcmp(board->name, name) == 0)
            break;
    return board;
}

void pool_detach(struct pool_board *board) {
    struct pool *pool = board->pool;
    if (board->lease)
        board->lease->revoked(board->lease, "its board was detached");
    tell_waiter(board, rpc_error(RPC_CANCELLED, "board '%s' was detached", board->name));
    TAILQ_REMOVE(&pool->boards, board, link);
    pool->board_count--;
    board_close(board->board);
    json_decref(board->entry);
    free(board);
    reconsider(pool);
}

static void on_status_changed(void *context) {
    struct pool_board *board = context;
    const struct board_info *info = board_info(board->board);
    bool attaching = board->done && !board->checking;
    board->healthy = false;
    reconsider(board->pool);

    if (info->status == BOARD_READY) {
        log_info("board '%s' is ready: %s", board->name, info->model);
        board->set_aside[0] = 0;
        if (attaching)
            tell_waiter(board, NULL);
    } else if (attaching) {
        tell_waiter(board,
                    rpc_error(RPC_BOARD, "cannot attach '%s': %s", board->name, info->problem));
        pool_detach(board);
    } else {
        log_warning("board '%s' is offline: %s", board->name, info->problem);
    }
}

static json_t *clash(const struct pool *pool, const char *name, const char *device) {
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (strcmp(board->name, name) == 0 || member_is(board->entry, "device", device))
            return rpc_error(RPC_CONFLICT, "board '%s' already has that name or device",
                             board->name);
    if (pool->board_count >= POOL_MAX_BOARDS)
        return rpc_limit_error("attached_boards", POOL_MAX_BOARDS, "there are too many boards");
    return NULL;
}

json_t *pool_attach(struct pool *pool, json_t *entry, pool_done_fn *done, void *context) {
    struct board_settings settings = config_board_settings(entry);
    const char *name = member_text(entry, "name");
    const char *problem = board_check_settings(&settings);
    json_t *error =
        problem ? rpc_error(RPC_INVALID_PARAMS, "%s", problem) : clash(pool, name, settings.device);
    if (error)
        return error;

    struct pool_board *board = calloc(1, sizeof *board);
    if (!board ||
        !(board->board = board_open(pool->service->loop, &settings, on_status_changed, board))) {
        free(board);
        return rpc_no_memory();
    }
    board->pool = pool;
    board->name = name;
    board->entry = json_incref(entry);
    board->configured = !done;
    board->done = done;
    board->context = context;
    TAILQ_INSERT_TAIL(&pool->boards, board, link);
    pool->board_count++;
    reconsider(pool);
    return NULL;
}

json_t *pool_check(struct pool_board *board, pool_done_fn *done, void *context) {
    if (board->lease || board->done)
        return rpc_error(RPC_CONFLICT, "board '%s' is in use", board->name);
    if (board_info(board->board)->status != BOARD_READY)
        return rpc_error(RPC_BOARD, "board '%s' is offline", board->name);
    board->done = done;
    board->context = context;
    start_check(board);
    return NULL;
}

static bool is_listed(const json_t *entries, const json_t *entry) {
    for (size_t i = 0; i < json_array_size(entries); i++)
        if (json_equal(json_array_get(entries, i), entry))
            return true;
    return false;
}

void pool_configure(struct pool *pool) {
    const json_t *entries = pool->service->config->boards;
    for (struct pool_board *board = TAILQ_FIRST(&pool->boards), *next; board; board = next) {
        next = TAILQ_NEXT(board, link);
        if (board->configured && !is_listed(entries, board->entry))
            pool_detach(board);
    }
    for (size_t i = 0; i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        const struct pool_board *known = pool_find(pool, member_text(entry, "name"));
        json_t *error = known && known->configured ? NULL : pool_attach(pool, entry, NULL, NULL);
        if (error)
            log_error("cannot attach '%s': %s", member_text(entry, "name"), rpc_error_text(error));
        json_decref(error);
    }
}

struct pool *pool_create(struct service *service, void (*changed)(struct pool *pool)) {
    struct pool *pool = calloc(1, sizeof *pool);
    if (!pool)
        return NULL;
    pool->service = service;
    pool->changed = changed;
    TAILQ_INIT(&pool->boards);
    TAILQ_INIT(&pool->queue);
    uv_timer_init(service->loop, &pool->timer);
    pool->timer.data = pool;
    return pool;
}

void pool_close_boards(struct pool *pool) {
    while (!TAILQ_EMPTY(&pool->queue))
        refuse(TAILQ_FIRST(&pool->queue), rpc_error(RPC_CANCELLED, "the server is stopping"));
    for (struct pool_board *board = TAILQ_FIRST(&pool->boards), *next; board; board = next) {
        next = TAILQ_NEXT(board, link);
        pool_detach(board);
    }
}

static void on_closed(uv_handle_t *timer) {
    free(timer->data);
}

void pool_destroy(struct pool *pool) {
    uv_close((uv_handle_t *)&pool->timer, on_closed);
}
