// Users, their tokens and their quotas.
#include "service/methods/methods.h"

#include <string.h>

#include "accounts/usage.h"
#include "log/log.h"
#include "service/vms/audience.h"

enum {
    MAX_TOKENS = 64 // of one user
};

static json_t *describe_user(const struct user *user) {
    return json_pack("{ss ss ss ss*}", "user", user->account.id, "name", user->account.name, "role",
                     role_names[user->role], "room", user->room ? user->room->account.id : NULL);
}

// The scopes that a token, which may be NULL, allows.
static json_t *scopes_of(const struct call *call, const struct token *token) {
    json_t *own = token ? json_object_get(token->row, "scopes") : NULL;
    return own ? own
               : json_object_get(json_object_get(call->service->api->schemas, "Scope"), "enum");
}

static void whoami(struct call *call) {
    json_t *identity = describe_user(call->session->user);
    json_object_set(identity, "scopes", scopes_of(call, call->session->token));
    call_reply(call, identity);
}

static void login(struct call *call) {
    const struct user *before = call->session->user;
    if (call_refused(call, session_login(call->session, member_text(call->params, "token"))))
        return;
    if (call->session->user != before)
        audience_leave_all(call->session);
    whoami(call);
}

// A token must not be a way to get another that can do more.
static json_t *refusal_to_grant(const struct call *call, const json_t *scopes) {
    json_t *error = NULL;
    for (size_t i = 0; i < json_array_size(scopes) && !error; i++)
        error = access_check_scope(call->session, json_string_value(json_array_get(scopes, i)));
    return error;
}

static void create_user(struct call *call) {
    const char *name = member_text(call->params, "name");
    const char *room_id = member_text(call->params, "room");
    struct room *room = accounts_room(&call->service->accounts, room_id);
    enum role role = member_choice(call->params, "role", role_names, ROLE_COUNT, ROLE_STUDENT);
    if (room_id && !room) {
        call_fail(call, RPC_NOT_FOUND, "there is no room '%s'; room.list shows their ids", room_id);
        return;
    }
    if (room && role != ROLE_STUDENT) {
        call_fail(call, RPC_INVALID_PARAMS, "only a student can be in a room");
        return;
    }

    if (call_refused(call, refusal_to_grant(call, scopes_of(call, NULL))))
        return;

    char id[ID_SIZE];
    char secret[SECRET_SIZE];
    struct transaction transaction = {0};
    make_id(id, "user-");
    accounts_guard_newcomer(&transaction, room, name);
    transaction_add(
        &transaction,
        "INSERT INTO users (id, name, role, room, login) VALUES (?, ?, ?, ?, ?)" RETURNING_USER,
        "ttttt", id, name, role_names[role], room_id, room || role == ROLE_ADMIN ? NULL : name);
    accounts_add_token(&transaction, id, NULL, "first", NULL, 0, secret);
    log_audit("user_create", "by", call->user->account.id, "user", id, "name", name, "role",
              role_names[role], NULL);
    call_commit(call, &transaction,
                json_pack("{ss ss ss}", "token", secret, "user", id, "name", name));
}

static void list_users(struct call *call) {
    json_t *users = json_array();
    const struct user *user;
    TAILQ_FOREACH (user, &call->service->accounts.users, link)
        if (access_manages(call->user, user))
            json_array_append_new(users, describe_user(user));
    call_reply(call, json_pack("{so}", "users", users));
}

static void reissue(struct call *call) {
    if (call_refused(call, refusal_to_grant(call, scopes_of(call, NULL))))
        return;
    const struct account *account = &call->subject.user->account;
    char secret[SECRET_SIZE];
    struct transaction transaction = {0};
    transaction_add(&transaction, "DELETE FROM tokens WHERE user = ?" RETURNING_TOKEN_GONE, "t",
                    account->id);
    accounts_add_token(&transaction, account->id, NULL, "reissued", NULL, 0, secret);
    log_audit("user_reissue", "by", call->user->account.id, "user", account->id, NULL);
    call_commit(
        call, &transaction,
        json_pack("{ss ss ss}", "token", secret, "user", account->id, "name", account->name));
}

static void delete_user(struct call *call) {
    const struct account *account = &call->subject.user->account;
    if (strcmp(account->id, FIRST_ADMIN) == 0) {
        call_fail(call, RPC_FORBIDDEN, "the first administrator cannot be deleted");
        return;
    }
    struct transaction transaction = {0};
    transaction_forbid(
        &transaction,
        rpc_error(RPC_CONFLICT, "'%s' still has rooms; delete those first", account->name),
        "SELECT 1 FROM rooms WHERE teacher = ?", "t", account->id);
    transaction_add(&transaction, "DELETE FROM users WHERE id = ?" RETURNING_USER_GONE, "t",
                    account->id);
    log_audit("user_delete", "by", call->user->account.id, "user", account->id, NULL);
    call_commit(call, &transaction, json_object());
}

static void create_token(struct call *call) {
    const struct token *own = call->session->token;
    const json_t *scopes = json_object_get(call->params, "scopes");
    if (call_refused(call, refusal_to_grant(call, scopes)))
        return;
    int64_t expires = param_expiry(call);
    int64_t own_expiry = own ? member_integer(own->row, "expires", 0) : 0;
    if (own_expiry && (!expires || expires > own_expiry))
        expires = own_expiry;
    if (own && !scopes)
        scopes = json_object_get(own->row, "scopes");

    const char *user = call->user->account.id;
    char id[ID_SIZE];
    char secret[SECRET_SIZE];
    struct transaction transaction = {0};
    make_id(id, "tok-");
    transaction_add(
        &transaction,
        "DELETE FROM tokens WHERE user = ? AND expires <= unixepoch()" RETURNING_TOKEN_GONE, "t",
        user);
    transaction_forbid(
        &transaction, rpc_limit_error("tokens", MAX_TOKENS, "you have too many tokens; revoke one"),
        "SELECT 1 WHERE (SELECT count(*) FROM tokens WHERE user = ?) >= ?", "ti", user,
        (int64_t)MAX_TOKENS);
    accounts_add_token(&transaction, user, id, member_text(call->params, "name"), scopes, expires,
                       secret);
    log_audit("token_create", "by", user, "token", id, NULL);
    call_commit(call, &transaction, json_pack("{ss ss}", "id", id, "token", secret));
}

static void list_tokens(struct call *call) {
    json_t *tokens = json_array();
    const struct token *token;
    LIST_FOREACH (token, &call->subject.user->tokens, link) {
        const json_t *row = token->row;
        json_array_insert_new(
            tokens, 0,
            json_pack("{sO sO sO sO sO*}", "id", json_object_get(row, "id"), "name",
                      json_object_get(row, "name"), "scopes", scopes_of(call, token), "created",
                      json_object_get(row, "created"), "expires", json_object_get(row, "expires")));
    }
    call_reply(call, json_pack("{so}", "tokens", tokens));
}

static void revoke_token(struct call *call) {
    const char *id = member_text(call->params, "id");
    struct transaction transaction = {0};
    transaction_require(
        &transaction,
        rpc_error(RPC_NOT_FOUND, "there is no such token; token.list shows their ids"),
        "DELETE FROM tokens WHERE id = ? AND user = ?" RETURNING_TOKEN_GONE, "tt", id,
        call->subject.user->account.id);
    // What was given as an id might be a secret, so it is not logged.
    log_audit("token_revoke", "by", call->user->account.id, "user", call->subject.user->account.id,
              NULL);
    call_commit(call, &transaction, json_object());
}

static void reply_with_quota(struct call *call) {
    const json_t *stored = json_array_get(call->rows, 0);
    const char *name = quota_name(QUOTA_STORED);
    json_object_set(json_object_get(call->result, "used"), name, json_object_get(stored, "user"));
    json_object_set(json_object_get(call->result, "room_used"), name,
                    json_object_get(stored, "room"));
    call_reply(call, call->result);
}

static void get_quota(struct call *call) {
    const struct user *user = call->subject.user;
    const struct account *room = user->room ? &user->room->account : NULL;
    json_t *quota = json_pack("{so so so* so*}", "limits", quota_to_json(&user->account.limits),
                              "used", quota_to_json(&user->account.used), "room_limits",
                              room ? quota_to_json(&room->limits) : NULL, "room_used",
                              room ? quota_to_json(&room->used) : NULL);
    struct transaction transaction = {0};
    usage_ask_storage(user, &transaction);
    call_store_for(call, &transaction, quota, reply_with_quota);
}

static void set_quota(struct call *call) {
    const char *user = member_text(call->params, "user");
    const char *room = member_text(call->params, "room");
    if (!user == !room) {
        call_fail(call, RPC_INVALID_PARAMS, "give exactly one of 'user' and 'room'");
        return;
    }
    struct transaction transaction = {0};
    transaction_require(&transaction,
                        rpc_error(RPC_NOT_FOUND, "there is no %s with the id '%s'",
                                  user ? "user" : "room", user ? user : room),
                        user ? "UPDATE users SET limits = ? WHERE id = ?" RETURNING_USER
                             : "UPDATE rooms SET limits = ? WHERE id = ?" RETURNING_ROOM,
                        "jt", json_object_get(call->params, "limits"), user ? user : room);
    log_audit("quota_set", "by", call->user->account.id, "user", user, "room", room, NULL);
    call_commit(call, &transaction, json_object());
}

const struct method user_methods[] = {
    {"auth.login", login},          {"auth.whoami", whoami},     {"user.create", create_user},
    {"user.list", list_users},      {"user.reissue", reissue},   {"user.delete", delete_user},
    {"token.create", create_token}, {"token.list", list_tokens}, {"token.revoke", revoke_token},
    {"quota.get", get_quota},       {"quota.set", set_quota},    {0},
};
