#include "pool/lease.h"

#include <stdlib.h>
#include <time.h>

#include "accounts/usage.h"
#include "log/log.h"
#include "pool/internal.h"
#include "pool/wish.h"

static bool suits(const struct pool_board *board, const struct lease *lease) {
    return wish_fits(lease->wish, lease->isa, board);
}

static bool is_free(const struct pool_board *board) {
    return pool_is_working(board) && !board->lease;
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
    pool_reconsider(board->pool);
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

static void serve_queue(struct pool_board *board) {
    struct lease *lease = is_free(board) && !board->checking ? next_in_line(board) : NULL;
    if (lease && board->healthy)
        grant(board, lease);
    else if (lease)
        pool_start_check(board);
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
    json_t *error = wish_refusal(lease->wish, lease->isa, pool);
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
    return blamed ? why_unavailable(blamed, lease) : NULL;
}

static uint64_t next_deadline(const struct pool *pool, uint64_t now_ms) {
    uint64_t next_ms = UINT64_MAX;
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (board->lease && board->lease->deadline_ms < next_ms)
            next_ms = board->lease->deadline_ms;
    const struct lease *lease;
    TAILQ_FOREACH (lease, &pool->queue, link)
        if (lease->deadline_ms > now_ms && lease->deadline_ms < next_ms)
            next_ms = lease->deadline_ms;
    return next_ms;
}

uint64_t leases_decide(struct pool *pool) {
    uint64_t now_ms = uv_now(pool->loop);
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
    return next_deadline(pool, now_ms);
}

void leases_cancel_requests(struct pool *pool) {
    while (!TAILQ_EMPTY(&pool->queue))
        refuse(TAILQ_FIRST(&pool->queue), rpc_error(RPC_CANCELLED, "the server is stopping"));
}

struct lease *lease_request(struct pool *pool, struct user *user, const struct isa *isa,
                            json_t *wish, uint64_t patience_ms, json_t **error) {
    bool is_full = pool->queue_length >= LEASE_MAX_QUEUE;
    struct lease *lease = is_full ? NULL : malloc(sizeof *lease);
    if (!lease) {
        *error = is_full
                     ? rpc_limit_error("board_queue", LEASE_MAX_QUEUE, "too many wait for a board")
                     : rpc_no_memory();
        return NULL;
    }
    *lease =
        (struct lease){user_retain(user), isa, json_incref(wish), .pool = pool, .queued = true};
    lease->patient = patience_ms > 0;
    lease->deadline_ms = uv_now(pool->loop) + patience_ms;
    TAILQ_INSERT_TAIL(&pool->queue, lease, link);
    pool->queue_length++;
    pool_reconsider(pool);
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
    pool_reconsider(lease->pool);
    user_release(lease->user);
    json_decref(lease->wish);
    free(lease);
}

void lease_renew(struct lease *lease) {
    const struct pool *pool = lease->pool;
    lease->deadline_ms = uv_now(pool->loop) + 1000 * (uint64_t)pool->config->lease_seconds;
}

void lease_start_grace(struct lease *lease) {
    const struct pool *pool = lease->pool;
    uint64_t end_ms = uv_now(pool->loop) + 1000 * (uint64_t)pool->config->lease_grace_seconds;
    if (end_ms < lease->deadline_ms)
        lease->deadline_ms = end_ms;
    pool_reconsider(lease->pool);
}

size_t lease_count_waiting(const struct pool_board *board) {
    size_t count = 0;
    const struct lease *lease;
    TAILQ_FOREACH (lease, &board->pool->queue, link)
        count += suits(board, lease);
    return count;
}

bool lease_has_prospect(const struct pool *pool, const struct user *user, const struct isa *isa,
                        const json_t *wish) {
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link)
        if (pool_is_working(board) && (!board->lease || board->lease->user != user) &&
            wish_fits(wish, isa, board))
            return true;
    return false;
}
