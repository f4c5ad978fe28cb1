// Holds users and their rooms to their quotas. A refusal is a new error that names the limit.
#ifndef MOTE_SERVICE_USAGE_H
#define MOTE_SERVICE_USAGE_H

#include "service/accounts.h"

// `amount` may be negative.
void usage_charge(struct user *user, enum quota_kind kind, int64_t amount);

// NULL if there is `amount` to spare.
json_t *usage_refusal(const struct user *user, enum quota_kind kind, uint64_t amount);

// Charges a request, or refuses it. A large one counts as several.
json_t *usage_charge_request(struct user *user, size_t size);

// Ends a transaction with checks that undo it if it stores more than the user may.
void usage_guard_storage(const struct user *user, struct transaction *transaction);

// Adds a query whose one row has `user` and `room`: the bytes that each has stored.
void usage_ask_storage(const struct user *user, struct transaction *transaction);

#endif
