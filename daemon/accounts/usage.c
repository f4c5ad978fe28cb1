#include "accounts/usage.h"

#include <stdio.h>
#include <time.h>

#define NS_PER_REQUEST (NS_PER_MS / 2)
#define REQUEST_BURST_NS (2 * NS_PER_SECOND)

#define STORED_BY_USER "(SELECT ifnull(sum(size), 0) FROM stored WHERE user = ?)"
#define STORED_BY_ROOM \
    "(SELECT ifnull(sum(size), 0) FROM stored JOIN users ON user = id WHERE room = ?)"

static json_t *refusal(const struct user *user, const struct account *account,
                       enum quota_kind kind) {
    static const char *const complaints[QUOTA_COUNT] = {
        [QUOTA_VMS] = "too many VMs; destroy one first",
        [QUOTA_MEMORY] = "too much memory in VMs; destroy or reset one first",
        [QUOTA_STORED] = "too much stored; delete a program, a snapshot or old jobs first",
        [QUOTA_CONNECTIONS] = "too many connections; close another window first",
        [QUOTA_REQUESTS] = "made too many calls; slow down",
        [QUOTA_BOARDS] = "too many boards; give one up first",
    };
    bool is_room = account != &user->account;
    char what[128];
    snprintf(what, sizeof what, "%s %s", is_room ? "your room has" : "you have", complaints[kind]);
    return rpc_error_with(rpc_limit_error(quota_name(kind), account->limits.of[kind], what), "of",
                          json_string(is_room ? "room" : "user"));
}

void usage_charge(struct user *user, enum quota_kind kind, int64_t amount) {
    user->account.used.of[kind] += amount;
    if (user->room)
        user->room->account.used.of[kind] += amount;
}

static bool exceeds(const struct account *account, enum quota_kind kind, uint64_t amount) {
    return account->limits.of[kind] && account->used.of[kind] + amount > account->limits.of[kind];
}

json_t *usage_refusal(const struct user *user, enum quota_kind kind, uint64_t amount) {
    if (exceeds(&user->account, kind, amount))
        return refusal(user, &user->account, kind);
    if (user->room && exceeds(&user->room->account, kind, amount))
        return refusal(user, &user->room->account, kind);
    return NULL;
}

static bool is_hasty(const struct account *account, uint64_t now) {
    return account->limits.of[QUOTA_REQUESTS] &&
           rate_delay_ns(&account->requests, REQUEST_BURST_NS, now);
}

static bool has_request_limit(const struct user *user) {
    return user && (user->account.limits.of[QUOTA_REQUESTS] ||
                    (user->room && user->room->account.limits.of[QUOTA_REQUESTS]));
}

json_t *usage_request_refusal(const struct user *user) {
    if (!has_request_limit(user))
        return NULL;
    uint64_t now = uv_hrtime();
    if (is_hasty(&user->account, now))
        return refusal(user, &user->account, QUOTA_REQUESTS);
    if (user->room && is_hasty(&user->room->account, now))
        return refusal(user, &user->room->account, QUOTA_REQUESTS);
    return NULL;
}

static void charge_requests(struct account *account, uint64_t count) {
    rate_charge(&account->requests, count, account->limits.of[QUOTA_REQUESTS], uv_hrtime());
}

void usage_charge_requests(struct user *user, uint64_t count) {
    if (count == 0 || !has_request_limit(user))
        return;
    charge_requests(&user->account, count);
    if (user->room)
        charge_requests(&user->room->account, count);
}

void usage_charge_bytes(struct user *user, size_t size) {
    usage_charge_requests(user, size / USAGE_BYTES_PER_REQUEST);
}

// Not the clock's time, which would blame the user for a busy host.
static uint64_t thread_time_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

struct effort usage_begin_effort(struct user *user) {
    return has_request_limit(user) ? (struct effort){user_retain(user), thread_time_ns()}
                                   : (struct effort){0};
}

void usage_end_effort(struct effort effort) {
    if (effort.user)
        usage_charge_requests(effort.user, (thread_time_ns() - effort.start_ns) / NS_PER_REQUEST);
    user_release(effort.user);
}

static void guard(const struct user *user, const struct account *account, const char *sql,
                  struct transaction *transaction) {
    int64_t limit = (int64_t)account->limits.of[QUOTA_STORED];
    if (limit)
        transaction_forbid(transaction, refusal(user, account, QUOTA_STORED), sql, "ti",
                           account->id, limit);
}

void usage_guard_storage(const struct user *user, struct transaction *transaction) {
    guard(user, &user->account, "SELECT 1 WHERE " STORED_BY_USER " > ?", transaction);
    if (user->room)
        guard(user, &user->room->account, "SELECT 1 WHERE " STORED_BY_ROOM " > ?", transaction);
}

void usage_ask_storage(const struct user *user, struct transaction *transaction) {
    transaction_add(transaction, "SELECT " STORED_BY_USER " AS user, " STORED_BY_ROOM " AS room",
                    "tt", user->account.id, user->room ? user->room->account.id : NULL);
}
