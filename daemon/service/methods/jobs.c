// Jobs: test cases that the daemon runs by itself.
#include "service/methods/methods.h"

#include <stdlib.h>

#include "accounts/usage.h"
#include "service/jobs/hosts.h"
#include "service/vms/describe.h"

enum {
    DEFAULT_LISTED = 50
};

#define SUMMARY "user, summary AS \"summary:json\""
#define SUMMARY_AND_RESULT SUMMARY ", result AS \"result:json\""

static json_t *refusal_of_job(const struct call *call, const json_t *spec) {
    json_t *error = spec_refusal(spec);
    if (error || !spec_wants_board(spec))
        return error;
    error = access_check_scope(call->session, "boards");
    return error ? error : hosts_refusal(call->service, spec);
}

static json_t *refusal_of_jobs(const struct call *call, const json_t *specs) {
    for (size_t i = 0; i < json_array_size(specs); i++) {
        json_t *error = refusal_of_job(call, json_array_get(specs, i));
        if (error)
            return rpc_error_with(error, "index", json_integer((json_int_t)i));
    }
    return member_flag(call->params, "transient", false) ? session_require_streaming(call->session)
                                                         : NULL;
}

// What cannot be queued now is in the store, and will be at the next start.
static void queue_stored(struct call *call) {
    struct session *session = call->session;
    const json_t *specs = json_object_get(call->params, "jobs");
    const json_t *summaries = json_object_get(call->result, "jobs");
    bool transient = member_flag(call->params, "transient", false);
    bool queued = true;
    for (size_t i = 0; i < json_array_size(specs) && !call->service->stopping; i++) {
        struct job *job = job_create(call->service->jobs, call->user, json_array_get(specs, i),
                                     json_array_get(summaries, i));
        json_auto_t *error =
            job && session_is_streaming(session) ? job_watch(job, session, transient) : NULL;
        if (job && (error || call->user->account.gone || (transient && !session->connection)))
            job_cancel(job, "the client that submitted it has gone");
        queued &= job && !error;
    }
    if (!queued)
        json_decref(call->result);
    call_reply(call, queued ? call->result : NULL);
}

// A pipeline that runs for ever must not fill its owner's quota, so old results give way.
static void make_room(struct transaction *transaction, const struct user *user) {
    int64_t limit = (int64_t)user->account.limits.of[QUOTA_STORED];
    // A row costs what it does in the view `stored`.
    if (limit)
        transaction_add(
            transaction,
            "DELETE FROM jobs WHERE rowid IN (SELECT place FROM (SELECT rowid AS place, "
            "sum(size + 256) OVER (ORDER BY finished DESC, rowid DESC) AS total "
            "FROM jobs WHERE user = ? AND finished IS NOT NULL) WHERE total > ?)",
            "ti", user->account.id, limit / 2);
}

static void submit(struct call *call) {
    const json_t *specs = json_object_get(call->params, "jobs");
    if (call_refused(call, refusal_of_jobs(call, specs)))
        return;
    if (member_flag(call->params, "check_only", false)) {
        call_reply(call, json_pack("{s[]}", "jobs"));
        return;
    }

    struct transaction transaction = {0};
    make_room(&transaction, call->user);
    json_t *summaries = json_array();
    for (size_t i = 0; i < json_array_size(specs); i++)
        json_array_append_new(summaries,
                              jobs_draft(&transaction, call->user, json_array_get(specs, i),
                                         member_text(call->params, "suite")));
    transaction_forbid(
        &transaction,
        rpc_limit_error("unfinished_jobs", JOBS_MAX_UNFINISHED, "too many of your jobs wait"),
        "SELECT 1 WHERE (SELECT count(*) FROM jobs WHERE user = ? AND finished IS NULL) > ?", "ti",
        call->user->account.id, (int64_t)JOBS_MAX_UNFINISHED);
    usage_guard_storage(call->user, &transaction);
    transaction_fail_if(&transaction, json_array_size(summaries) != json_array_size(specs));
    call_store_for(call, &transaction, json_pack("{so}", "jobs", summaries), queue_stored);
}

static json_t *no_such_job(const struct call *call) {
    return rpc_error(RPC_NOT_FOUND,
                     "there is no job '%s' here; only the host that it was submitted to has it, "
                     "for %u days",
                     member_text(call->params, "job"), call->service->config->job_days);
}

// A new Job from the row that was fetched. NULL, with the call refused, if it is not the caller's.
static json_t *fetched_job(struct call *call) {
    const json_t *row = json_array_get(call->rows, 0);
    if (!access_to_job(call->user,
                       accounts_user(&call->service->accounts, member_text(row, "user")))) {
        call_refuse(call, no_such_job(call));
        return NULL;
    }
    json_t *job = json_incref(json_object_get(row, "summary"));
    json_object_set(job, "result", json_object_get(row, "result"));
    return job;
}

// `sql` takes the job's id.
static void fetch(struct call *call, const char *sql, call_handler *next) {
    struct transaction transaction = {0};
    transaction_require(&transaction, no_such_job(call), sql, "t",
                        member_text(call->params, "job"));
    call_store(call, &transaction, next);
}

static void reply_with_fetched(struct call *call) {
    json_t *job = fetched_job(call);
    if (job)
        call_reply(call, job);
}

static void reply_from_store(struct call *call) {
    fetch(call, "SELECT " SUMMARY " FROM jobs WHERE id = ?", reply_with_fetched);
}

static void watch(struct call *call) {
    struct job *job = call->subject.job;
    if (call_refused(call, session_require_streaming(call->session)))
        return;
    if (!job)
        reply_from_store(call);
    else if (!call_refused(call, job_watch(job, call->session,
                                           member_flag(call->params, "transient", false))))
        call_reply(call, json_incref(job->summary));
}

static void result(struct call *call) {
    struct job *job = call->subject.job;
    if (!job)
        fetch(call, "SELECT " SUMMARY_AND_RESULT " FROM jobs WHERE id = ?", reply_with_fetched);
    else if (json_object_get(job->summary, "finished"))
        call_reply(call, json_incref(job->ending));
    else if (member_flag(call->params, "wait", false))
        call_refused(call, job_await(job, call));
    else
        call_reply(call, json_incref(job->summary));
}

// The store answers in order, so the reply has the ending.
static void cancel(struct call *call) {
    struct job *job = call->subject.job;
    if (job)
        job_cancel(job, "it was cancelled");
    reply_from_store(call);
}

static bool is_listed(const struct call *call, const struct job *job) {
    return member_flag(call->params, "all", false) ? access_to_job(call->user, job->user)
                                                   : job->user == call->user;
}

// Gives how many there are.
static size_t list_unfinished(const struct call *call, bool running, json_t *list) {
    size_t limit = member_integer(call->params, "limit", DEFAULT_LISTED);
    size_t count = 0;
    const struct job *job;
    TAILQ_FOREACH (job, &call->service->jobs->all, link) {
        if (member_is(job->summary, "status", "running") != running || !is_listed(call, job))
            continue;
        count++;
        if (json_array_size(list) < limit)
            json_array_append(list, job->summary);
    }
    return count;
}

static void reply_with_list(struct call *call) {
    json_t *list = json_array();
    size_t unfinished = list_unfinished(call, true, list);
    unfinished += list_unfinished(call, false, list);
    for (size_t i = 0; i < json_array_size(call->rows); i++)
        json_array_append(list, json_object_get(json_array_get(call->rows, i), "summary"));
    call_reply(call, json_pack("{so sI}", "jobs", list, "unfinished", (json_int_t)unfinished));
}

static void list(struct call *call) {
    json_auto_t *owners = json_array();
    const struct user *user;
    TAILQ_FOREACH (user, &call->service->accounts.users, link)
        if (member_flag(call->params, "all", false) ? access_to_job(call->user, user)
                                                    : user == call->user)
            json_array_append_new(owners, json_string(user->account.id));

    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "SELECT " SUMMARY " FROM jobs WHERE finished IS NOT NULL AND "
                    "+user IN (SELECT value FROM json_each(?)) "
                    "ORDER BY finished DESC, rowid DESC LIMIT ?",
                    "ji", owners, member_integer(call->params, "limit", DEFAULT_LISTED));
    call_store(call, &transaction, reply_with_list);
}

static void count_deleted(struct call *call) {
    jobs_announce(call->service, call->user);
    reply_row(call);
}

static void clear(struct call *call) {
    struct transaction transaction = {0};
    transaction_add(&transaction, "DELETE FROM jobs WHERE user = ? AND finished IS NOT NULL", "t",
                    call->user->account.id);
    transaction_add(&transaction, "SELECT changes() AS deleted", "");
    call_store(call, &transaction, count_deleted);
}

struct replay {
    struct agent *agent;
    struct trial *trial;
};

static void end_replay(struct call *call) {
    struct replay *replay = call->context;
    agent_close(replay->agent);
    trial_destroy(replay->trial);
    free(replay);
    call->abandon = NULL;
}

static void abandon_replay(struct call *call) {
    end_replay(call);
    call_refuse(call, session_closed_error());
}

static void on_replayed(void *context, enum trial_end end, json_t *outcome) {
    struct call *call = context;
    struct instance *instance = instance_find(call->service, member_text(outcome, "vm"));
    const char *problem = member_text(outcome, "message");
    // The VM is tied to the agent, which would take it along.
    if (instance)
        instance_tie(instance,
                     member_flag(call->params, "transient", false) ? call->session : NULL);
    end_replay(call);
    if (instance)
        call_reply(call, describe_vm(instance, call->user));
    else if (!outcome)
        call_refuse(call, rpc_no_memory());
    else
        call_fail(call, end == TRIAL_UNSERVED ? RPC_LIMIT : RPC_BAD_STATE,
                  "the job cannot be replayed: %s", problem ? problem : "its VM has gone");
}

static void replay_fetched(struct call *call) {
    static const struct trial_events events = {.ended = on_replayed};
    json_t *spec = json_object_get(json_array_get(call->rows, 0), "spec");
    json_auto_t *job = fetched_job(call);
    if (!job)
        return;
    if (!member_is(job, "status", "failed")) {
        call_fail(call, RPC_BAD_STATE, "only a job that has failed keeps its program");
        return;
    }
    if (call_refused(call,
                     session_is_open(call->session) ? spec_refusal(spec) : session_closed_error()))
        return;

    struct replay *replay = call->context = calloc(1, sizeof *replay);
    if (replay &&
        (replay->agent = agent_create(call->service, call->user, member_text(job, "job"))) &&
        (replay->trial = trial_replay(agent_client(replay->agent), spec, job, &events, call))) {
        call->abandon = abandon_replay;
        return;
    }
    if (replay)
        end_replay(call);
    call_refuse(call, rpc_no_memory());
}

static void debug(struct call *call) {
    if (!call_refused(call, access_check_scope(call->session, "run")))
        fetch(call, "SELECT " SUMMARY_AND_RESULT ", spec AS \"spec:json\" FROM jobs WHERE id = ?",
              replay_fetched);
}

static void hosts(struct call *call) {
    call_reply(call, hosts_describe(call->service->hosts));
}

const struct method job_methods[] = {
    {"job.submit", submit}, {"job.watch", watch}, {"job.result", result},
    {"job.cancel", cancel}, {"job.list", list},   {"job.clear", clear},
    {"job.debug", debug},   {"job.hosts", hosts}, {0},
};
