// The one place that decides who may do what.
//
// Each method names its rule in openrpc.json, as `x-access`, and the scope that it needs as
// `x-scope`. What a caller may not know of is reported as not found.
#ifndef MOTE_SERVICE_ACCESS_H
#define MOTE_SERVICE_ACCESS_H

#include "service/vms/instance.h"

// Each includes the ones before it.
enum access {
    ACCESS_NONE,
    ACCESS_WATCH,
    ACCESS_CONTROL,
    ACCESS_OWNER,
    ACCESS_COUNT,
};

extern const char *const access_names[ACCESS_COUNT];

// What a call's parameters name, as far as its rule looks at them. The rest are NULL.
struct subject {
    struct instance *instance;
    struct user *user;
    struct room *room;
    struct job *job; // only one that has not ended
};

struct access_rule;

// NULL for a name that is no rule.
const struct access_rule *access_find_rule(const char *name);

// Whether the rule lets in a caller who has not logged in.
bool access_is_open(const struct access_rule *rule);

// Gives NULL and fills in `subject`, or gives an error. `scope` may be NULL.
json_t *access_judge(const struct access_rule *rule, const char *scope, struct session *session,
                     const json_t *params, struct subject *subject);

// Gives NULL, or an error.
json_t *access_check_scope(const struct session *session, const char *scope);

// Takes a NULL user.
enum access access_to_vm(const struct user *user, const struct instance *instance);

// What the user has by owning or by a share, and not by their role.
enum access access_granted(const struct user *user, const struct instance *instance);

// Whether the user may read, cancel and debug the jobs of `owner`, who may be NULL.
bool access_to_job(const struct user *user, const struct user *owner);

bool access_manages(const struct user *user, const struct user *other);
bool access_teaches(const struct user *user, const struct room *room);
bool access_is_in(const struct user *user, const struct room *room);

// Whether the user may know the other's name, and share with them.
bool access_knows(const struct user *user, const struct user *other);

#endif
