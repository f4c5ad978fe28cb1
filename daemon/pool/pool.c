#include "pool/pool.h"

#include <stdlib.h>
#include <string.h>

#include "log/log.h"
#include "pool/internal.h"

static void on_timer(uv_timer_t *timer) {
    struct pool *pool = timer->data;
    uint64_t due_ms = leases_decide(pool);
    uint64_t now_ms = uv_now(pool->loop);
    if (due_ms != UINT64_MAX && !uv_is_active((uv_handle_t *)timer))
        uv_timer_start(timer, on_timer, due_ms > now_ms ? due_ms - now_ms : 1, 0);
    if (pool->has_changed) {
        pool->has_changed = false;
        pool->changed(pool->context);
    }
}

void pool_reconsider(struct pool *pool) {
    pool->has_changed = true;
    uv_timer_start(&pool->timer, on_timer, 0, 0);
}

static void tell_waiter(struct pool_board *board, json_t *error) {
    pool_done_fn *done = board->done;
    board->done = NULL;
    if (done)
        done(board->context, error);
    json_decref(error);
}

bool pool_is_working(const struct pool_board *board) {
    return board_info(board->board)->status == BOARD_READY && !*board->set_aside;
}

json_t *pool_describe(const struct pool_board *board) {
    static const char *const statuses[] = {
        [BOARD_CONNECTING] = "connecting", [BOARD_READY] = "ready", [BOARD_OFFLINE] = "offline"};
    const struct board_info *info = board_info(board->board);
    json_t *machines = json_array();
    for (size_t i = 0; info->machines && info->machines[i]; i++)
        json_array_append_new(machines, json_string(info->machines[i]->name));
    json_t *tags = json_object_get(board->entry, "tags");
    bool set_aside = info->status == BOARD_READY && !pool_is_working(board);
    return json_pack("{ss ss so so}", "name", board->name, "status",
                     set_aside ? "set_aside" : statuses[info->status], "tags",
                     tags ? json_incref(tags) : json_array(), "machines", machines);
}

static void on_checked(void *context, const char *problem) {
    struct pool_board *board = context;
    board->checking = false;
    board->healthy = !problem;
    snprintf(board->set_aside, sizeof board->set_aside, "%s", problem ? problem : "");
    if (problem)
        log_warning("board '%s' failed its health check: %s", board->name, problem);
    pool_reconsider(board->pool);
    tell_waiter(board, problem ? rpc_error(RPC_BOARD, "board '%s' failed its health check: %s",
                                           board->name, problem)
                               : NULL);
}

void pool_start_check(struct pool_board *board) {
    if (!board->checking)
        board_check(board->board, on_checked, board);
    board->checking = true;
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
    pool_reconsider(pool);
}

static void on_status_changed(void *context) {
    struct pool_board *board = context;
    const struct board_info *info = board_info(board->board);
    bool attaching = board->done && !board->checking;
    board->healthy = false;
    pool_reconsider(board->pool);

    if (info->status == BOARD_READY) {
        log_info("board '%s' is ready: %s", board->name, info->model);
        board->set_aside[0] = 0;
        if (attaching)
            tell_waiter(board, NULL);
    } else if (attaching) {
        tell_waiter(board, rpc_error(RPC_BOARD, "cannot attach '%s': %s", board->name,
                                     info->detailed_problem));
        pool_detach(board);
    } else {
        log_warning("board '%s' is offline: %s", board->name, info->detailed_problem);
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
    if (!board || !(board->board = board_open(pool->loop, &settings, on_status_changed, board))) {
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
    pool_reconsider(pool);
    return NULL;
}

json_t *pool_check(struct pool_board *board, pool_done_fn *done, void *context) {
    if (board->lease || board->done)
        return rpc_error(RPC_CONFLICT, "board '%s' is in use", board->name);
    if (board_info(board->board)->status != BOARD_READY)
        return rpc_error(RPC_BOARD, "board '%s' is offline", board->name);
    board->done = done;
    board->context = context;
    pool_start_check(board);
    return NULL;
}

static bool is_listed(const json_t *entries, const json_t *entry) {
    for (size_t i = 0; i < json_array_size(entries); i++)
        if (json_equal(json_array_get(entries, i), entry))
            return true;
    return false;
}

void pool_configure(struct pool *pool) {
    const json_t *entries = pool->config->boards;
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

struct pool *pool_create(uv_loop_t *loop, const struct config *config,
                         void (*changed)(void *context), void *context) {
    struct pool *pool = malloc(sizeof *pool);
    if (!pool)
        return NULL;
    *pool = (struct pool){loop, config, changed, context};
    TAILQ_INIT(&pool->boards);
    TAILQ_INIT(&pool->queue);
    uv_timer_init(loop, &pool->timer);
    pool->timer.data = pool;
    return pool;
}

void pool_close_boards(struct pool *pool) {
    leases_cancel_requests(pool);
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
