// The jobs that were submitted here, from then until their result is stored.
//
// This is the one place where a job ends, however often and wherever it was run: the first outcome
// stands. The store has every job, and memory only those that have not ended.
#ifndef MOTE_SERVICE_JOBS_JOBS_H
#define MOTE_SERVICE_JOBS_JOBS_H

#include "service/call.h"
#include "service/jobs/runs.h"

enum {
    JOBS_MAX_UNFINISHED = 10000, // of one user; more are refused
    JOBS_MAX_KEPT = 50000,       // of one user; the oldest go
    JOBS_MAX_WATCHES = 64,       // on one job
    JOBS_MAX_ATTEMPTS = 3,
};

struct job {
    char id[ID_SIZE];
    struct jobs *jobs;
    struct index_entry entry;
    TAILQ_ENTRY(job) link;
    struct user *user;
    json_t *spec;    // a JobSpec, as in openrpc.json
    json_t *summary; // a Job, without its result
    LIST_HEAD(, job_watch) watches;

    uint64_t deadline_ms; // for its start, or for word from the host that has it
    struct run *run;      // if it is not shared, until it ends
    bool shared;          // it is in the queue of all hosts
    uint64_t sequence;    // its place there, or 0
    struct buffer lane;   // that it was offered in
    uint64_t seen_ms;     // when it was offered, or that lane last held anything
    char *receipt;        // of the report that ended it, or NULL

    json_t *ending; // the summary with the result, once it has one
    bool storing;   // the ending is on its way to the disk
};

struct jobs {
    struct service *service;
    TAILQ_HEAD(, job) all;
    struct index by_id;
    uv_timer_t timer;
    uint64_t next_pruning_ms;
};

// Queues again what had not ended when the daemon last stopped. On failure, logs why.
bool jobs_start(struct service *service);

// Stops them without ending them. Destroy it once the store is quiet.
void jobs_stop(struct jobs *jobs);
void jobs_destroy(struct jobs *jobs);

// NULL for one that has ended, or is unknown.
struct job *jobs_find(const struct jobs *jobs, const char *id);

// Tells those who can list a user's jobs that these have changed.
void jobs_announce(struct service *service, const struct user *owner);

// Cancels a user's jobs.
void jobs_forget_user(struct jobs *jobs, const struct user *user);

// Ends a closing session's watches, and the jobs that were tied to it.
void jobs_forget_session(struct session *session);

// Adds a new job to a transaction, and gives its Job. `suite` may be NULL.
json_t *jobs_draft(struct transaction *transaction, const struct user *user, const json_t *spec,
                   const char *suite);

// Queues a job that is in the store. NULL if memory ran out.
struct job *job_create(struct jobs *jobs, struct user *user, json_t *spec, json_t *summary);

// Each gives NULL, or an error. The first notifies the session, and with `cancels` ties the job to
// it. The second answers the call when the job has ended.
json_t *job_watch(struct job *job, struct session *session, bool cancels);
json_t *job_await(struct job *job, struct call *call);

void job_cancel(struct job *job, const char *reason);

// What a run of it came to, as in farm/trial.h. `host` is NULL where there is only one.
void job_note_start(struct job *job, const char *board, const char *host);
void job_note_end(struct job *job, enum trial_end end, json_t *outcome);

#endif
