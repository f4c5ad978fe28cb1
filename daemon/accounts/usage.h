// Holds users and their rooms to their quotas. A refusal is a new error that names the limit.
#ifndef MOTE_ACCOUNTS_USAGE_H
#define MOTE_ACCOUNTS_USAGE_H

#include "accounts/accounts.h"

enum {
    USAGE_BYTES_PER_REQUEST = 16 << 10
};

// `amount` may be negative.
void usage_charge(struct user *user, enum quota_kind kind, int64_t amount);

// NULL if there is `amount` to spare.
json_t *usage_refusal(const struct user *user, enum quota_kind kind, uint64_t amount);

// Requests are limited by rate. The functions for them take a NULL user, who has no limit.

// NULL if the user may make another now.
json_t *usage_request_refusal(const struct user *user);

void usage_charge_requests(struct user *user, uint64_t count);

// For a reply, by its size.
void usage_charge_bytes(struct user *user, size_t size);

// Counts the loop's time between the two calls as requests too, so that nobody can fill it with a
// few costly ones.
struct effort {
    struct user *user;
    uint64_t start_ns;
};

struct effort usage_begin_effort(struct user *user);
void usage_end_effort(struct effort effort);

// Ends a transaction with checks that undo it if it stores more than the user may.
void usage_guard_storage(const struct user *user, struct transaction *transaction);

// Adds a query whose one row has `user` and `room`: the bytes that each has stored.
void usage_ask_storage(const struct user *user, struct transaction *transaction);

#endif
