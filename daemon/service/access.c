#include "service/access.h"

#include <string.h>

#include "service/jobs/jobs.h"

const char *const access_names[ACCESS_COUNT] = {[ACCESS_NONE] = "none",
                                                [ACCESS_WATCH] = "watch",
                                                [ACCESS_CONTROL] = "control",
                                                [ACCESS_OWNER] = "owner"};

struct access_rule {
    const char *name;
    json_t *(*judge)(const struct session *session, int level, const json_t *params,
                     struct subject *subject);
    int level;
};

bool access_teaches(const struct user *user, const struct room *room) {
    return user->role == ROLE_ADMIN || room->teacher == user;
}

bool access_is_in(const struct user *user, const struct room *room) {
    return user->room == room || access_teaches(user, room);
}

bool access_manages(const struct user *user, const struct user *other) {
    return user->role == ROLE_ADMIN || (other->room && other->room->teacher == user);
}

bool access_knows(const struct user *user, const struct user *other) {
    return user->room == other->room || access_manages(user, other) || access_manages(other, user);
}

enum access access_granted(const struct user *user, const struct instance *instance) {
    if (user == instance->owner)
        return ACCESS_OWNER;
    bool shown = user->room && strcmp(user->room->shown, instance->id) == 0;
    return member_choice(instance->shares, user->account.id, access_names, ACCESS_OWNER,
                         shown ? ACCESS_WATCH : ACCESS_NONE);
}

enum access access_to_vm(const struct user *user, const struct instance *instance) {
    if (!user)
        return ACCESS_NONE;
    return access_manages(user, instance->owner) ? ACCESS_OWNER : access_granted(user, instance);
}

bool access_to_job(const struct user *user, const struct user *owner) {
    return owner && (user == owner || access_manages(user, owner));
}

static json_t *judge_role(const struct session *session, int role, const json_t *params,
                          struct subject *subject) {
    (void)params, (void)subject;
    if ((int)session->user->role >= role)
        return NULL;
    return rpc_error(RPC_FORBIDDEN, "only %s may do this",
                     role == ROLE_ADMIN ? "an administrator" : "a teacher");
}

static json_t *judge_vm(const struct session *session, int needed, const json_t *params,
                        struct subject *subject) {
    const char *id = member_text(params, "vm");
    subject->instance = instance_find(session->service, id);
    enum access access =
        subject->instance ? access_to_vm(session->user, subject->instance) : ACCESS_NONE;
    if (access == ACCESS_NONE)
        return rpc_error(RPC_NOT_FOUND, "there is no VM '%s'; vm.list shows yours", id);
    if ((int)access >= needed)
        return NULL;
    return rpc_error(RPC_FORBIDDEN, needed == ACCESS_OWNER
                                        ? "only the VM's owner may do this"
                                        : "you may only watch this VM; ask its owner for control");
}

// With `self`, callers may also name themselves, or nobody.
static json_t *judge_user(const struct session *session, int self, const json_t *params,
                          struct subject *subject) {
    const char *id = member_text(params, "user");
    struct user *user = id ? accounts_user(&session->service->accounts, id) : session->user;
    subject->user = user;
    if (user && ((self && user == session->user) || access_manages(session->user, user)))
        return NULL;
    if (user == session->user)
        return rpc_error(RPC_FORBIDDEN, "only your teacher or an administrator may do this");
    return rpc_error(RPC_NOT_FOUND, "you manage no user '%s'; user.list shows their ids", id);
}

static json_t *judge_room(const struct session *session, int teacher, const json_t *params,
                          struct subject *subject) {
    const char *id = member_text(params, "room");
    subject->room = accounts_room(&session->service->accounts, id);
    if (!subject->room || !access_is_in(session->user, subject->room))
        return rpc_error(RPC_NOT_FOUND, "there is no room '%s'; room.list shows yours", id);
    if (teacher && !access_teaches(session->user, subject->room))
        return rpc_error(RPC_FORBIDDEN, "only the room's teacher may do this");
    return NULL;
}

// Any other job is looked for in the store, and its row judged by access_to_job.
static json_t *judge_job(const struct session *session, int level, const json_t *params,
                         struct subject *subject) {
    (void)level;
    struct job *job = jobs_find(session->service->jobs, member_text(params, "job"));
    subject->job = job && access_to_job(session->user, job->user) ? job : NULL;
    return NULL;
}

const struct access_rule *access_find_rule(const char *name) {
    static const struct access_rule rules[] = {
        {"anyone", NULL},
        {"user", judge_role, ROLE_STUDENT},
        {"teacher", judge_role, ROLE_TEACHER},
        {"admin", judge_role, ROLE_ADMIN},
        {"watch", judge_vm, ACCESS_WATCH},
        {"control", judge_vm, ACCESS_CONTROL},
        {"owner", judge_vm, ACCESS_OWNER},
        {"self", judge_user, true},
        {"manager", judge_user, false},
        {"member", judge_room, false},
        {"room_teacher", judge_room, true},
        {"job", judge_job},
    };
    for (size_t i = 0; name && i < COUNT_OF(rules); i++)
        if (strcmp(rules[i].name, name) == 0)
            return &rules[i];
    return NULL;
}

bool access_is_open(const struct access_rule *rule) {
    return !rule->judge;
}

json_t *access_check_scope(const struct session *session, const char *scope) {
    if (!scope || session_has_scope(session, scope))
        return NULL;
    return rpc_error(RPC_FORBIDDEN, "this needs a token with the scope '%s'", scope);
}

json_t *access_judge(const struct access_rule *rule, const char *scope, struct session *session,
                     const json_t *params, struct subject *subject) {
    *subject = (struct subject){0};
    if (access_is_open(rule))
        return NULL;
    if (!session_is_logged_in(session))
        return rpc_error(RPC_UNAUTHENTICATED,
                         "log in first: send 'Authorization: Bearer TOKEN', or call auth.login");
    json_t *error = access_check_scope(session, scope);
    return error ? error : rule->judge(session, rule->level, params, subject);
}
