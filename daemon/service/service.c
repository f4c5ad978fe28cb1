#include "service/service.h"

#include <limits.h>
#include <stdio.h>

#include "log/log.h"
#include "service/changes.h"
#include "service/dispatch.h"
#include "service/jobs/hosts.h"
#include "service/methods/methods.h"
#include "service/metrics.h"
#include "service/vms/audience.h"
#include "service/vms/idle.h"

static void *on_open(void *service, struct connection *connection, const struct greeting *greeting,
                     json_t **error) {
    return session_create(service, connection, greeting, error);
}

static void on_message(void *session, const char *text, size_t size) {
    dispatch_message(session, text, size);
}

static void on_drained(void *session) {
    audience_catch_up(session);
    dispatch_resume(session);
}

static void on_close(void *conversation) {
    struct session *session = conversation;
    session_disconnect(session);
    changes_watch(session, NULL);
    audience_leave_all(session);
    jobs_forget_session(session);
    instance_destroy_tied(session);
    dispatch_close(session);
}

static bool on_metrics(void *context, const struct greeting *greeting, struct buffer *page) {
    struct service *service = context;
    const struct token *token =
        greeting->token ? accounts_token(&service->accounts, greeting->token) : NULL;
    if (!greeting->local && !(token && token->user->role == ROLE_ADMIN))
        return false;
    metrics_write(service, page);
    return true;
}

const struct transport_handlers service_handlers = {on_open, on_message, on_drained, on_close,
                                                    on_metrics};

static void on_token_going(struct accounts *accounts, struct token *token) {
    (void)accounts;
    for (struct session *session = LIST_FIRST(&token->user->sessions), *next; session;
         session = next) {
        next = LIST_NEXT(session, user_link);
        if (session->token == token)
            session_expel(session, "the token was revoked");
    }
}

static void on_user_going(struct accounts *accounts, struct user *user) {
    struct service *service = (struct service *)accounts;
    if (!service->stopping)
        jobs_forget_user(service->jobs, user);
    while (!LIST_EMPTY(&user->sessions))
        session_expel(LIST_FIRST(&user->sessions), "the user was deleted");
    while (!TAILQ_EMPTY(&user->instances))
        instance_destroy(TAILQ_FIRST(&user->instances), NULL);
}

static void on_room_changed(struct accounts *accounts, const struct room *room) {
    changes_announce_room((struct service *)accounts, room, NULL);
}

static void on_pool_changed(void *context) {
    struct service *service = context;
    changes_announce(service, TOPIC_BOARDS, NULL, NULL);
    hosts_reconsider(service->hosts);
}

bool service_start(struct service *service) {
    TAILQ_INIT(&service->instances);
    uv_timer_init(service->loop, &service->changes_timer);
    uv_timer_init(service->loop, &service->idle_timer);
    service->changes_timer.data = service->idle_timer.data = service;

    char path[PATH_MAX];
    if (service->state_folder)
        snprintf(path, sizeof path, "%s/mote.db", service->state_folder);
    if (!(service->store = store_open(service->loop, service->state_folder ? path : NULL)))
        return false;
    if (!(service->scheduler = scheduler_create(service->loop, service->config->workers)) ||
        !(service->pool = pool_create(service->loop, service->config, on_pool_changed, service)) ||
        !(service->runs = runs_create(service))) {
        log_error("cannot start: out of memory or threads");
        return false;
    }

    service->accounts = (struct accounts){service->config, service->scheduler, on_token_going,
                                          on_user_going, on_room_changed};
    if (!dispatch_start(service, method_tables) ||
        !accounts_load(&service->accounts, service->store) || !idle_load(service))
        return false;
    pool_configure(service->pool);
    return hosts_start(service) && jobs_start(service);
}

// Runs a transaction at once and applies it to the accounts. `purpose` is for the log.
static bool run_now(struct service *service, struct transaction *transaction, const char *purpose) {
    json_t *error;
    json_t *rows = store_run(service->store, transaction, &error);
    bool succeeded = rows && accounts_apply(&service->accounts, rows);
    if (!rows)
        log_error("cannot %s: %s", purpose, rpc_error_text(error));
    json_decref(rows);
    json_decref(error);
    return succeeded;
}

bool service_issue_admin_token(struct service *service, char secret[SECRET_SIZE]) {
    struct transaction transaction = {0};
    transaction_add(
        &transaction,
        "INSERT OR IGNORE INTO users (id, name, role) VALUES (?1, ?1, 'admin')" RETURNING_USER, "t",
        FIRST_ADMIN);
    transaction_add(&transaction, "DELETE FROM tokens WHERE id = ?" RETURNING_TOKEN_GONE, "t",
                    FIRST_ADMIN);
    accounts_add_token(&transaction, FIRST_ADMIN, FIRST_ADMIN, "admin.token", NULL, 0, secret);
    return run_now(service, &transaction, "store the administrator's token");
}

void service_reload(struct service *service) {
    accounts_refresh(&service->accounts);
    pool_configure(service->pool);
    idle_watch(service);
}

void service_stop(struct service *service) {
    service->stopping = true;
    jobs_stop(service->jobs);
    hosts_stop(service->hosts);
    while (!TAILQ_EMPTY(&service->instances))
        instance_destroy(TAILQ_FIRST(&service->instances), idle_keep);
    pool_close_boards(service->pool);
    dispatch_stop(service);
}

bool service_is_quiet(const struct service *service) {
    return service->session_count == 0 && service->agent_count == 0 &&
           service->instance_count == 0 && store_pending(service->store) == 0;
}

bool service_finish(struct service *service) {
    bool kept = run_now(service, &service->kept, "save the VMs");
    hosts_destroy(service->hosts);
    jobs_destroy(service->jobs);
    runs_destroy(service->runs);
    accounts_free(&service->accounts);
    dispatch_finish(service);
    pool_destroy(service->pool);
    scheduler_destroy(service->scheduler);
    store_close(service->store);
    uv_close((uv_handle_t *)&service->changes_timer, NULL);
    uv_close((uv_handle_t *)&service->idle_timer, NULL);
    return kept;
}
