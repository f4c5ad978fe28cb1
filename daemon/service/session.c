#include "service/session.h"

#include <stdlib.h>
#include <string.h>

#include "accounts/usage.h"
#include "log/log.h"
#include "rpc/message.h"
#include "service/changes.h"

enum {
    SECONDS_PER_MINUTE = 60
};

static void count_connection(struct session *session, int change) {
    usage_charge(session->user, QUOTA_CONNECTIONS, change);
    if (session->user->room)
        changes_announce_room(session->service, session->user->room, NULL);
}

static void log_out(struct session *session) {
    if (!session->user)
        return;
    count_connection(session, -1);
    LIST_REMOVE(session, user_link);
    session->user = NULL;
    session->token = NULL;
}

// Each POST is a login, so the same one is logged only once a minute.
static void audit_login(const struct session *session) {
    struct user *user = session->user;
    struct login *last = &user->last_login;
    const char *by = session->token ? member_text(session->token->row, "id") : "proxy";
    uint64_t now_ms = uv_now(session->service->loop);
    if (strcmp(by, last->by) == 0 && session->address_slot == last->address_slot &&
        now_ms - last->ms < 1000 * SECONDS_PER_MINUTE)
        return;
    *last = (struct login){.address_slot = session->address_slot, .ms = now_ms};
    snprintf(last->by, sizeof last->by, "%s", by);
    log_audit("login", "user", user->account.id, "name", user->account.name, "by", by, "address",
              session->address, NULL);
}

static json_t *log_in(struct session *session, struct user *user, const struct token *token) {
    json_t *refusal = user == session->user ? NULL : usage_refusal(user, QUOTA_CONNECTIONS, 1);
    if (refusal || !session->connection)
        return refusal;
    log_out(session);
    session->user = user;
    session->token = token;
    count_connection(session, 1);
    LIST_INSERT_HEAD(&user->sessions, session, user_link);
    connection_admit(session->connection);
    audit_login(session);
    return NULL;
}

// A right token is never refused for others' mistakes: a whole class may share the address, and
// tokens are too long to guess. The limit spares the log and the processor.
json_t *session_refuse_secret(struct session *session, const char *message) {
    struct service *service = session->service;
    struct rate *failures = &service->failed_logins[session->address_slot];
    unsigned limit = service->config->max_failed_logins_per_minute;
    uint64_t minute_ns = SECONDS_PER_MINUTE * NS_PER_SECOND;
    uint64_t now = uv_hrtime();
    service->counters.failed_logins++;
    if (rate_delay_ns(failures, minute_ns - minute_ns / limit, now))
        return rpc_limit_error("failed_logins_per_minute", limit,
                               "too many wrong tokens have come from this address");

    rate_charge(failures, 1, (double)limit / SECONDS_PER_MINUTE, now);
    log_audit("login_failed", "address", session->address, NULL);
    return rpc_error(RPC_UNAUTHENTICATED, "%s", message);
}

json_t *session_login(struct session *session, const char *secret) {
    const struct token *token = accounts_token(&session->service->accounts, secret);
    return token ? log_in(session, token->user, token)
                 : session_refuse_secret(session, "the token is wrong, has expired or was revoked; "
                                                  "ask for a new one");
}

// The user exists at once and is stored behind, ahead of anything that they store themselves.
static json_t *enrol(struct service *service, const char *login) {
    char id[ID_SIZE];
    make_id(id, "user-");
    json_t *rows = json_pack("[{ss ss ss ss ss}]", "kind", "user", "id", id, "name", login, "role",
                             role_names[ROLE_STUDENT], "login", login);
    json_t *error = NULL;
    const json_t *name = json_object_get(json_array_get(rows, 0), "name");
    if (!rpc_api_fits(service->api, "Name", name, NULL) ||
        accounts_user_by_name(&service->accounts, NULL, login)) {
        error = rpc_error(RPC_UNAUTHENTICATED, "the proxy's name for you cannot be used here");
    } else {
        struct transaction transaction = {0};
        transaction_add(&transaction,
                        "INSERT INTO users (id, name, role, login) VALUES (?1, ?2, 'student', ?2)",
                        "tt", id, login);
        if (!store_submit(service->store, &transaction, NULL, NULL) ||
            !accounts_apply(&service->accounts, rows))
            error = rpc_no_memory();
    }
    json_decref(rows);
    return error;
}

static json_t *log_in_by_proxy(struct session *session, const char *login) {
    struct service *service = session->service;
    json_t *error =
        accounts_user_by_login(&service->accounts, login) ? NULL : enrol(service, login);
    return error ? error : log_in(session, accounts_user_by_login(&service->accounts, login), NULL);
}

struct session *session_create(struct service *service, struct connection *connection,
                               const struct greeting *greeting, json_t **error) {
    struct session *session = calloc(1, sizeof *session);
    if (!session) {
        *error = rpc_no_memory();
        return NULL;
    }
    session->service = service;
    session->connection = connection;
    session->address_slot = greeting->address_slot;
    session->streaming = greeting->streaming;
    snprintf(session->address, sizeof session->address, "%s", greeting->address);
    TAILQ_INIT(&session->pending.queue);
    service->session_count++;

    *error = greeting->token   ? session_login(session, greeting->token)
             : greeting->login ? log_in_by_proxy(session, greeting->login)
                               : NULL;
    if (!*error)
        return session;
    session_free(session);
    return NULL;
}

// A closed connection counts until its calls have ended. Otherwise a user could pile up work
// without limit, by leaving it behind on one connection after another.
static void keep_counting(struct session *session) {
    session->debtor = user_retain(session->user);
    usage_charge(session->debtor, QUOTA_CONNECTIONS, 1);
}

void session_disconnect(struct session *session) {
    if (session->user)
        keep_counting(session);
    log_out(session);
    session->connection = NULL;
}

bool session_is_open(const struct session *session) {
    return session->connection || session->job;
}

void session_free(struct session *session) {
    if (session->debtor)
        usage_charge(session->debtor, QUOTA_CONNECTIONS, -1);
    user_release(session->debtor);
    session->service->session_count--;
    free(session);
}

void session_expel(struct session *session, const char *reason) {
    log_out(session);
    if (session->connection)
        connection_close(session->connection, TRANSPORT_LOGGED_OUT, reason);
}

bool session_is_logged_in(struct session *session) {
    if (session->token && token_has_expired(session->token))
        session_expel(session, "the token has expired");
    return session->user != NULL;
}

bool session_has_scope(const struct session *session, const char *scope) {
    const json_t *scopes = session->token ? json_object_get(session->token->row, "scopes") : NULL;
    return !scopes || array_has_text(scopes, scope);
}

json_t *session_closed_error(void) {
    return rpc_error(RPC_CANCELLED, "the connection has closed");
}

bool session_is_streaming(const struct session *session) {
    return session->streaming && session->connection;
}

json_t *session_require_streaming(const struct session *session) {
    if (session_is_streaming(session))
        return NULL;
    return rpc_error(RPC_UNSUPPORTED,
                     "notifications need a WebSocket; over POST, ask again instead");
}

void session_notify(struct session *session, const char *method, const json_t *params) {
    if (!session->streaming || !session_is_logged_in(session))
        return;
    struct buffer message = {0};
    rpc_write_notification(&message, method, params);
    connection_send(session->connection, &message);
    buffer_free(&message);
}

bool session_is_congested(const struct session *session) {
    return session->connection && connection_is_congested(session->connection);
}
