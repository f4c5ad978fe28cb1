#include "quota/quota.h"

const char *quota_name(enum quota_kind kind) {
    static const char *const names[] = {
#define X(kind, name) name,
        QUOTAS(X)
#undef X
    };
    return names[kind];
}

void quota_read(struct quota *quota, const json_t *object) {
    for (int kind = 0; kind < QUOTA_COUNT; kind++)
        quota->of[kind] = member_integer(object, quota_name(kind), (int64_t)quota->of[kind]);
}

json_t *quota_to_json(const struct quota *quota) {
    json_t *object = json_object();
    for (int kind = 0; kind < QUOTA_COUNT; kind++)
        if (quota->of[kind])
            member_set_integer(object, quota_name(kind), (int64_t)quota->of[kind]);
    return object;
}
