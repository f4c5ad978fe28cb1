// What one user or one room may use.
#ifndef MOTE_QUOTA_QUOTA_H
#define MOTE_QUOTA_QUOTA_H

#include "schema/value.h"

#define QUOTAS(X)                              \
    X(VMS, "vms")                              \
    X(MEMORY, "memory_bytes")                  \
    X(HISTORY, "history_bytes")                \
    X(STORED, "stored_bytes")                  \
    X(INSTRUCTIONS, "instructions_per_second") \
    X(OUTPUT, "output_bytes_per_second")       \
    X(CONNECTIONS, "connections")              \
    X(REQUESTS, "requests_per_second")         \
    X(BOARDS, "boards")                        \
    X(USERS, "users")

enum quota_kind {
#define X(kind, name) QUOTA_##kind,
    QUOTAS(X)
#undef X
    QUOTA_COUNT
};

// Limits, where 0 means none, or amounts in use.
struct quota {
    uint64_t of[QUOTA_COUNT];
};

const char *quota_name(enum quota_kind kind);

// Replaces the amounts that `object`, which may be NULL, names.
void quota_read(struct quota *quota, const json_t *object);

// A new object with the amounts that are not 0.
json_t *quota_to_json(const struct quota *quota);

#endif
