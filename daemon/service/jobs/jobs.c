#include "service/jobs/jobs.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "log/log.h"
#include "service/changes.h"
#include "service/jobs/hosts.h"

enum {
    TICK_MS = 1000,
    PRUNING_MS = 3600000,
    SECONDS_PER_DAY = 86400,
};

// A session that hears of a job, or a call that waits for it.
struct job_watch {
    struct job *job;
    struct session *session;
    struct call *call; // or NULL
    bool cancels;
    LIST_ENTRY(job_watch) job_link;
    LIST_ENTRY(job_watch) session_link;
};

static void on_tick(uv_timer_t *timer);

static uint64_t now_ms(const struct jobs *jobs) {
    return uv_now(jobs->service->loop);
}

static void remove_watch(struct job_watch *watch) {
    LIST_REMOVE(watch, job_link);
    LIST_REMOVE(watch, session_link);
    free(watch);
}

static bool may_see(const struct user *user, const void *owner) {
    return access_to_job(user, owner);
}

void jobs_announce(struct service *service, const struct user *owner) {
    changes_announce(service, TOPIC_JOBS, may_see, owner);
}

static void announce(struct job *job) {
    jobs_announce(job->jobs->service, job->user);
    struct job_watch *watch;
    LIST_FOREACH (watch, &job->watches, job_link)
        if (!watch->call)
            session_notify(watch->session, "job.changed", job->summary);
}

// Answers the calls that wait, with the result if there is one.
static void end_watches(struct job *job) {
    for (struct job_watch *watch = LIST_FIRST(&job->watches), *next; watch; watch = next) {
        next = LIST_NEXT(watch, job_link);
        struct call *call = watch->call;
        remove_watch(watch);
        if (call && job->ending)
            call_reply(call, json_incref(job->ending));
        else if (call)
            call_fail(call, RPC_CANCELLED, "the server is stopping; the job will be run later");
    }
}

static void destroy(struct job *job) {
    run_destroy(job->run);
    end_watches(job);
    index_remove(&job->jobs->by_id, &job->entry);
    TAILQ_REMOVE(&job->jobs->all, job, link);
    user_release(job->user);
    json_decref(job->spec);
    json_decref(job->summary);
    json_decref(job->ending);
    buffer_free(&job->lane);
    free(job->receipt);
    free(job);
}

// If the disk refuses, the result is served from memory and offered again at each tick.
static void on_stored(void *context, json_t *rows, json_t *error) {
    struct job *job = context;
    struct service *service = job->jobs->service;
    job->storing = false;
    if (!json_object_get(job->summary, "finished")) {
        if (error)
            log_error("cannot store the result of %s: %s", job->id, rpc_error_text(error));
        json_object_update(job->summary, job->ending);
        json_object_del(job->summary, "result");
        announce(job);
        end_watches(job);
    }
    if (rows && job->receipt)
        hosts_settle(service->hosts, job->receipt);
    if (rows || service->stopping)
        destroy(job);
}

// Only a failed job keeps its program and inputs.
static void store_ending(struct job *job) {
    unsigned shortages = value_shortages();
    json_auto_t *summary = json_copy(job->ending);
    json_object_del(summary, "result");
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "UPDATE jobs SET finished = unixepoch(), summary = ?, result = ?, "
                    "spec = iif(?, spec, NULL) WHERE id = ? AND finished IS NULL",
                    "jjit", summary, json_object_get(job->ending, "result"),
                    (int64_t)member_is(summary, "status", "failed"), job->id);
    transaction_add(&transaction,
                    "UPDATE jobs SET size = length(summary) + ifnull(length(spec), 0) + "
                    "length(result) WHERE id = ?",
                    "t", job->id);
    transaction_fail_if(&transaction, shortages != value_shortages());
    job->storing = store_submit(job->jobs->service->store, &transaction, on_stored, job);
}

static void conclude(struct job *job, json_t *outcome) {
    struct service *service = job->jobs->service;
    if (job->ending)
        return;
    // A copy that found no memory lacks members, and only the count tells.
    unsigned shortages = value_shortages();
    job->ending = json_copy(job->summary);
    member_set_integer(job->ending, "finished", time(NULL));
    json_object_del(job->ending, "message");
    json_auto_t *shortage = outcome ? NULL : trial_outcome("error", "the server ran out of memory");
    if (json_object_update(job->ending, outcome ? outcome : shortage) != 0 ||
        shortages != value_shortages()) {
        json_decref(job->ending);
        job->ending = NULL;
    }
    run_destroy(job->run);
    job->run = NULL;
    if (job->shared && !job->receipt)
        hosts_withdraw(service->hosts, job->id, job->sequence);
    job->deadline_ms = 0;
    if (!job->ending)
        return;
    service->counters.jobs++;
    service->counters.broken_jobs += member_is(job->ending, "status", "error");
    store_ending(job);
}

static void end_as(struct job *job, const char *status, const char *message) {
    json_auto_t *outcome = trial_outcome(status, message);
    conclude(job, outcome);
}

void job_cancel(struct job *job, const char *reason) {
    end_as(job, "cancelled", reason);
}

static void on_started(void *job, const char *board) {
    job_note_start(job, board, NULL);
}

static void on_ended(void *job, enum trial_end end, json_t *outcome) {
    job_note_end(job, end, outcome);
}

static void enqueue(struct job *job, bool again) {
    static const struct trial_events events = {on_started, on_ended};
    struct service *service = job->jobs->service;
    job->deadline_ms = now_ms(job->jobs) + spec_queue_ms(job->spec);
    job->shared = job->shared || hosts_would_share(service->hosts, job->spec);
    if (job->shared)
        hosts_offer(service->hosts, job, again);
    else
        job->run = run_create(service->runs, job->user, job->id, job->spec, job->deadline_ms,
                              &events, job);
}

static int64_t attempts_of(const struct job *job) {
    return member_integer(job->summary, "attempts", 0);
}

void job_note_start(struct job *job, const char *board, const char *host) {
    if (job->ending)
        return;
    if (attempts_of(job) >= JOBS_MAX_ATTEMPTS) {
        end_as(job, "error", "every host that started it was lost");
        return;
    }

    // If its host dies, it waits anew.
    job->deadline_ms =
        now_ms(job->jobs) + spec_run_ms(job->spec) + spec_queue_ms(job->spec) + HOSTS_SLACK_MS;
    member_set_integer(job->summary, "attempts", attempts_of(job) + 1);
    member_set_text(job->summary, "status", "running");
    member_set_text(job->summary, "board", board);
    member_set_text(job->summary, "host", host);
    announce(job);
}

void job_note_end(struct job *job, enum trial_end end, json_t *outcome) {
    if (job->ending)
        return;
    if (end != TRIAL_LOST || attempts_of(job) >= JOBS_MAX_ATTEMPTS) {
        conclude(job, outcome);
        return;
    }
    member_set_text(job->summary, "status", "queued");
    member_set_text(job->summary, "message", member_text(outcome, "message"));
    json_object_del(job->summary, "board");
    json_object_del(job->summary, "host");
    run_destroy(job->run);
    job->run = NULL;
    enqueue(job, true);
    announce(job);
}

static void prune(struct jobs *jobs) {
    struct transaction transaction = {0};
    transaction_add(&transaction, "DELETE FROM jobs WHERE finished < unixepoch() - ?", "i",
                    (int64_t)jobs->service->config->job_days * SECONDS_PER_DAY);
    transaction_add(&transaction,
                    "DELETE FROM jobs WHERE rowid IN (SELECT place FROM (SELECT rowid AS place, "
                    "row_number() OVER (PARTITION BY user ORDER BY finished DESC) AS age FROM jobs "
                    "WHERE finished IS NOT NULL) WHERE age > ?)",
                    "i", (int64_t)JOBS_MAX_KEPT);
    store_submit(jobs->service->store, &transaction, NULL, NULL);
    jobs->next_pruning_ms = now_ms(jobs) + PRUNING_MS;
}

// A run on this host keeps its own deadlines.
static void watch_over(struct job *job) {
    if (job->ending && !job->storing)
        store_ending(job);
    else if (!job->run && !job->shared)
        conclude(job, NULL);
    else if (job->shared && job->deadline_ms <= now_ms(job->jobs))
        end_as(job, "error",
               member_is(job->summary, "status", "running")
                   ? "its host fell silent, and no other took it over"
                   : "no host started it in time");
}

static void on_tick(uv_timer_t *timer) {
    struct jobs *jobs = timer->data;
    struct job *job;
    TAILQ_FOREACH (job, &jobs->all, link)
        watch_over(job);
    if (now_ms(jobs) >= jobs->next_pruning_ms)
        prune(jobs);
    uv_timer_start(timer, on_tick, TAILQ_EMPTY(&jobs->all) ? PRUNING_MS : TICK_MS, 0);
}

static void describe_wish(json_t *summary, const json_t *spec) {
    const json_t *tags = json_object_get(spec, "tags");
    const char *board = member_text(spec, "board");
    struct buffer text = {0};
    buffer_append_text(&text, board ? board : "");
    for (size_t i = 0; i < json_array_size(tags); i++)
        buffer_printf(&text, "%s%s", text.size ? ", " : "",
                      json_string_value(json_array_get(tags, i)));
    if (spec_wants_board(spec))
        member_set_text(summary, "wants", text.size ? buffer_text(&text) : "any board");
    buffer_free(&text);
}

json_t *jobs_draft(struct transaction *transaction, const struct user *user, const json_t *spec,
                   const char *suite) {
    char id[ID_SIZE];
    make_id(id, "job-");
    json_t *summary =
        json_pack("{ss ss ss* ss ss ss ss si sI}", "job", id, "name", member_text(spec, "name"),
                  "suite", suite, "owner", user->account.id, "owner_name", user->account.name,
                  "isa", member_text(spec, "isa"), "status", "queued", "attempts", 0, "submitted",
                  (json_int_t)time(NULL));
    describe_wish(summary, spec);
    transaction_add(transaction,
                    "INSERT INTO jobs (id, user, size, summary, spec) "
                    "VALUES (?1, ?2, length(?3) + length(?4), ?3, ?4)",
                    "ttjj", id, user->account.id, summary, spec);
    return summary;
}

static struct job *add(struct jobs *jobs, struct user *user, json_t *spec, json_t *summary) {
    struct job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    snprintf(job->id, sizeof job->id, "%s", member_text(summary, "job"));
    if (!index_add(&jobs->by_id, &job->entry, job->id, job)) {
        free(job);
        return NULL;
    }
    job->jobs = jobs;
    job->user = user_retain(user);
    job->spec = json_incref(spec);
    job->summary = json_incref(summary);
    if (TAILQ_EMPTY(&jobs->all))
        uv_timer_start(&jobs->timer, on_tick, TICK_MS, 0);
    TAILQ_INSERT_TAIL(&jobs->all, job, link);
    return job;
}

struct job *job_create(struct jobs *jobs, struct user *user, json_t *spec, json_t *summary) {
    struct job *job = add(jobs, user, spec, summary);
    if (job) {
        enqueue(job, false);
        announce(job);
    }
    return job;
}

struct job *jobs_find(const struct jobs *jobs, const char *id) {
    return index_find(&jobs->by_id, id);
}

static json_t *add_watch(struct job *job, struct session *session, struct call *call,
                         bool cancels) {
    size_t count = 0;
    struct job_watch *watch;
    LIST_FOREACH (watch, &job->watches, job_link) {
        if (!call && !watch->call && watch->session == session) {
            watch->cancels |= cancels;
            return NULL;
        }
        count++;
    }
    if (count >= JOBS_MAX_WATCHES)
        return rpc_limit_error("job_watches", JOBS_MAX_WATCHES, "too many are watching this job");
    if (!(watch = malloc(sizeof *watch)))
        return rpc_no_memory();
    *watch = (struct job_watch){job, session, call, cancels};
    LIST_INSERT_HEAD(&job->watches, watch, job_link);
    LIST_INSERT_HEAD(&session->job_watches, watch, session_link);
    if (call)
        call->context = watch;
    return NULL;
}

json_t *job_watch(struct job *job, struct session *session, bool cancels) {
    return add_watch(job, session, NULL, cancels);
}

static void stop_awaiting(struct call *call) {
    remove_watch(call->context);
    call_refuse(call, session_closed_error());
}

json_t *job_await(struct job *job, struct call *call) {
    call->abandon = stop_awaiting;
    return add_watch(job, call->session, call, false);
}

void jobs_forget_session(struct session *session) {
    for (struct job_watch *watch = LIST_FIRST(&session->job_watches), *next; watch; watch = next) {
        next = LIST_NEXT(watch, session_link);
        if (watch->cancels && !session->service->stopping)
            job_cancel(watch->job, "the client that submitted it has gone");
        if (!watch->call)
            remove_watch(watch);
    }
}

void jobs_forget_user(struct jobs *jobs, const struct user *user) {
    struct job *job;
    TAILQ_FOREACH (job, &jobs->all, link)
        if (job->user == user)
            job_cancel(job, "its owner was deleted");
}

static bool resume(struct jobs *jobs, const json_t *row) {
    struct service *service = jobs->service;
    struct user *user = accounts_user(&service->accounts, member_text(row, "user"));
    json_t *spec = json_object_get(row, "spec");
    struct job *job = user ? add(jobs, user, spec, json_object_get(row, "summary")) : NULL;
    if (!job)
        return false;

    // It may be in the queue of all hosts already.
    job->shared = service->hosts != NULL;
    json_auto_t *refusal = spec_refusal(spec);
    if (refusal)
        end_as(job, "error", rpc_error_text(refusal));
    else
        enqueue(job, false);
    return true;
}

bool jobs_start(struct service *service) {
    struct jobs *jobs = service->jobs = calloc(1, sizeof *jobs);
    json_auto_t *error = NULL;
    json_auto_t *rows = NULL;
    if (jobs) {
        jobs->service = service;
        TAILQ_INIT(&jobs->all);
        uv_timer_init(service->loop, &jobs->timer);
        jobs->timer.data = jobs;
        on_tick(&jobs->timer);

        struct transaction transaction = {0};
        transaction_add(&transaction,
                        "SELECT user, summary AS \"summary:json\", spec AS \"spec:json\" FROM jobs "
                        "WHERE finished IS NULL ORDER BY rowid",
                        "");
        rows = store_run(service->store, &transaction, &error);
    }
    bool loaded = rows != NULL;
    for (size_t i = 0; loaded && i < json_array_size(rows); i++)
        loaded = resume(jobs, json_array_get(rows, i));
    if (!loaded)
        log_error("cannot load the jobs: %s", error ? rpc_error_text(error) : "out of memory");
    return loaded;
}

void jobs_stop(struct jobs *jobs) {
    uv_timer_stop(&jobs->timer);
    for (struct job *job = TAILQ_FIRST(&jobs->all), *next; job; job = next) {
        next = TAILQ_NEXT(job, link);
        if (!job->storing)
            destroy(job);
    }
}

static void on_closed(uv_handle_t *timer) {
    free(timer->data);
}

void jobs_destroy(struct jobs *jobs) {
    uv_close((uv_handle_t *)&jobs->timer, on_closed);
}
