// All that the daemon holds, behind the transport. Everything here happens on the loop's thread.
#ifndef MOTE_SERVICE_SERVICE_H
#define MOTE_SERVICE_SERVICE_H

#include "accounts/accounts.h"
#include "transport/transport.h"

// The id and name of the administrator whose token is in the state directory, and that token's id.
#define FIRST_ADMIN "admin"

struct service_counters {
    uint64_t calls;
    uint64_t failed_calls;
    uint64_t limited_calls;
    uint64_t failed_logins;
    uint64_t builds;
    uint64_t jobs;
    uint64_t broken_jobs;
};

struct service {
    struct accounts accounts; // first, so that its hooks can find the service

    uv_loop_t *loop;
    const struct config *config;
    const struct rpc_api *api;
    const char *state_folder; // NULL if nothing is kept
    struct store *store;
    struct scheduler *scheduler;
    struct pool *pool;
    struct runs *runs;
    struct jobs *jobs;
    struct hosts *hosts; // NULL unless it is one of several
    struct service_counters counters;
    bool stopping;

    // session.c
    size_t session_count;
    struct rate failed_logins[TRANSPORT_ADDRESS_SLOTS];

    // jobs/agent.c
    size_t agent_count;

    // changes.c
    LIST_HEAD(, session) watchers;
    uv_timer_t changes_timer;

    // vms/instance.c
    TAILQ_HEAD(, instance) instances;
    struct index instances_by_id;
    size_t instance_count; // those that are being dismantled too

    // vms/idle.c
    uv_timer_t idle_timer;
    size_t falling_asleep;
    struct transaction kept; // the VMs that a stopping daemon has put away

    // dispatch.c
    struct route *routes;
    TAILQ_HEAD(, session) ready;
    uv_idle_t ready_handle;
};

// Their context is the service.
extern const struct transport_handlers service_handlers;

// Set `loop`, `config`, `api` and `state_folder` first; they must outlive it. On failure, logs why;
// the process should then end.
bool service_start(struct service *service);

// Gives the administrator a new token, in place of the one that this made before.
bool service_issue_admin_token(struct service *service, char secret[SECRET_SIZE]);

// Takes up a configuration that was changed in place.
void service_reload(struct service *service);

// Fails what is pending, and starts putting VMs away. Run the loop until the service is quiet.
void service_stop(struct service *service);
bool service_is_quiet(const struct service *service);

// Ends a quiet service, whose memory must last until the loop has run. False if the VMs could not
// be saved.
bool service_finish(struct service *service);

#endif
