// One client's conversation, and who they are.
#ifndef MOTE_SERVICE_SESSION_H
#define MOTE_SERVICE_SESSION_H

#include "service/service.h"

// The messages that a session has not answered. dispatch.c's own.
struct pending {
    LIST_HEAD(, exchange) exchanges;
    size_t count;
    size_t bytes;
    size_t reply_bytes;

    TAILQ_HEAD(, exchange) queue;  // those with a call to begin
    LIST_HEAD(, exchange) working; // the newest first
    size_t working_count;
    bool ready; // it is in the service's list of those that can begin one
    TAILQ_ENTRY(session) ready_link;
    bool serving; // its calls are being begun, further up the stack
    bool closed;  // the session is freed after its last exchange
};

struct session {
    struct service *service;
    struct connection *connection; // NULL once it has closed
    char address[ADDRESS_TEXT_SIZE];
    unsigned address_slot;
    bool streaming;  // it can be sent notifications
    const char *job; // that it works for in place of a connection, until that ends; or NULL

    struct user *user;         // NULL before login, and after being logged out
    const struct token *token; // NULL too when a proxy vouches for the user
    LIST_ENTRY(session) user_link;
    struct user *debtor; // whose connection it counts as, from its closing until it is freed

    LIST_HEAD(, subscription) subscriptions;
    LIST_HEAD(, instance) transients;
    LIST_HEAD(, job_watch) job_watches;
    struct pending pending;

    unsigned topics; // a bit for each enum topic that it watches
    unsigned changed_topics;
    LIST_ENTRY(session) watcher_link;
};

// Logs in by the greeting, if that says who it is. On failure, gives NULL and `*error`.
struct session *session_create(struct service *service, struct connection *connection,
                               const struct greeting *greeting, json_t **error);

// Logs out and forgets the connection. Nothing else may refer to the session when it is freed.
void session_disconnect(struct session *session);
void session_free(struct session *session);

// Whether anybody still waits for its answers.
bool session_is_open(const struct session *session);

// Gives NULL, or an error with the session as it was.
json_t *session_login(struct session *session, const char *secret);

// Counts a wrong secret against the session's address, and gives the error to answer with.
json_t *session_refuse_secret(struct session *session, const char *message);

// Logs out and closes the connection. `reason` is a constant.
void session_expel(struct session *session, const char *reason);

// Expels it first if its token has expired.
bool session_is_logged_in(struct session *session);

// Whether its token allows what the API calls `scope`.
bool session_has_scope(const struct session *session, const char *scope);

// A new error, for a call whose session is no longer open.
json_t *session_closed_error(void);

// Whether it can take notifications. The second gives NULL if so, and else a new error.
bool session_is_streaming(const struct session *session);
json_t *session_require_streaming(const struct session *session);

// Sends a notification, if the session can take one.
void session_notify(struct session *session, const char *method, const json_t *params);
bool session_is_congested(const struct session *session);

#endif
