#include "service/jobs/hosts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "log/log.h"
#include "pool/wish.h"
#include "service/changes.h"
#include "service/jobs/errands.h"

enum {
    BEAT_MS = 1000,
    SILENT_MS = 5000,            // a host counts as offline
    FORGOTTEN_MS = 600000,       // jobs for its boards are refused
    ENVELOPE_BYTES = 4096,       // of a job's message, beside its spec
    LOST_AFTER_REDELIVERIES = 2, // periods with no sign of a job, before it is offered again
};

static uint64_t now_ms(const struct hosts *hosts) {
    return uv_now(hosts->service->loop);
}

static json_t *describe_boards(const struct pool *pool) {
    json_t *boards = json_array();
    const struct pool_board *board;
    TAILQ_FOREACH (board, &pool->boards, link) {
        json_t *entry = pool_describe(board);
        json_object_set_new(entry, "held", json_boolean(board->lease));
        json_array_append_new(boards, entry);
    }
    return boards;
}

static void tell_of_boards(struct hosts *hosts, bool even_if_unchanged) {
    json_t *news = json_pack("{si ss sO so}", "version", HOSTS_VERSION, "host", hosts->id, "name",
                             hosts->name, "boards", describe_boards(hosts->service->pool));
    if (even_if_unchanged || !json_equal(news, hosts->told))
        broker_tell(hosts->broker, json_deep_copy(news));
    json_decref(hosts->told);
    hosts->told = news;
}

static void notice_silence(struct hosts *hosts) {
    const char *id;
    json_t *other;
    void *next;
    json_object_foreach_safe(hosts->others, next, id, other) {
        uint64_t silence_ms = now_ms(hosts) - member_integer(other, "heard_ms", 0);
        if (silence_ms > SILENT_MS && member_flag(other, "online", false)) {
            json_object_set_new(other, "online", json_false());
            changes_announce(hosts->service, TOPIC_BOARDS, NULL, NULL);
        }
        if (silence_ms > FORGOTTEN_MS && hosts->connected)
            json_object_del(hosts->others, id);
    }
}

static void on_timer(uv_timer_t *timer) {
    struct hosts *hosts = timer->data;
    bool beats = now_ms(hosts) >= hosts->next_beat_ms;
    if (beats) {
        hosts->next_beat_ms = now_ms(hosts) + BEAT_MS;
        notice_silence(hosts);
    }
    uv_timer_start(timer, on_timer, hosts->next_beat_ms - now_ms(hosts), 0);
    if (!hosts->connected)
        return;
    if (beats)
        errands_renew(hosts->errands);
    tell_of_boards(hosts, beats);
    errands_seek(hosts->errands);
}

void hosts_reconsider(struct hosts *hosts) {
    if (hosts && !hosts->service->stopping)
        uv_timer_start(&hosts->timer, on_timer, 0, 0);
}

static void beat_now(struct hosts *hosts) {
    hosts->next_beat_ms = 0;
    hosts_reconsider(hosts);
}

static bool is_elsewhere(const struct hosts *hosts, const json_t *spec) {
    const char *id;
    json_t *other;
    json_object_foreach(hosts->others, id, other) {
        const json_t *boards = json_object_get(other, "boards");
        for (size_t i = 0; i < json_array_size(boards); i++) {
            const json_t *board = json_array_get(boards, i);
            const json_t *machines = json_object_get(board, "machines");
            if (wish_allows(spec, board) && (json_array_size(machines) == 0 ||
                                             array_has_text(machines, member_text(spec, "isa"))))
                return true;
        }
    }
    return false;
}

static json_t *refusal_here(const struct service *service, const json_t *spec) {
    return spec_wants_board(spec) ? wish_refusal(spec, spec_isa(spec), service->pool) : NULL;
}

static bool fits_queue(const json_t *spec) {
    json_auto_t *wish = spec_wish(spec);
    return json_dumpb(spec, NULL, 0, JSON_COMPACT) <= BROKER_MAX_MESSAGE - ENVELOPE_BYTES &&
           json_dumpb(wish, NULL, 0, JSON_COMPACT) <= ERRANDS_MAX_WISH;
}

json_t *hosts_refusal(const struct service *service, const json_t *spec) {
    const struct hosts *hosts = service->hosts;
    json_t *refusal = refusal_here(service, spec);
    if (!refusal || !hosts)
        return refusal;

    json_t *error = NULL;
    if (!is_elsewhere(hosts, spec))
        error = rpc_error(member_integer(refusal, "code", RPC_INTERNAL), "%s; %s",
                          rpc_error_text(refusal),
                          hosts->connected ? "no other host has one that suits"
                                           : "the other hosts are out of reach");
    else if (!fits_queue(spec))
        error = rpc_limit_error("shared_job_bytes", BROKER_MAX_MESSAGE,
                                "the job or its tags are too large to send to another host");
    json_decref(refusal);
    return error;
}

bool hosts_would_share(const struct hosts *hosts, const json_t *spec) {
    if (!hosts || !fits_queue(spec))
        return false;
    json_auto_t *refusal = refusal_here(hosts->service, spec);
    return hosts->connected || refusal;
}

void hosts_offer(struct hosts *hosts, struct job *job, bool again) {
    job->seen_ms = now_ms(hosts);
    buffer_free(&job->lane);
    errands_name_lane(&job->lane, hosts->id, job->user, job->spec);
    // Without a lane the job will count as lost, and be offered again.
    if (job->lane.failed || (!hosts->connected && !again))
        return;
    char ticket[ID_SIZE];
    make_id(ticket, "");
    broker_offer(hosts->broker, buffer_text(&job->lane), job->id, again ? ticket : job->id,
                 json_pack("{si ss sO ss so ss ss so}", "version", HOSTS_VERSION, "job", job->id,
                           "spec", job->spec, "host", hosts->id, "host_name",
                           json_copy(hosts->name), "user", job->user->account.id, "user_name",
                           job->user->account.name, "limits",
                           quota_to_json(&job->user->account.limits)));
}

void hosts_withdraw(struct hosts *hosts, const char *job, uint64_t sequence) {
    if (sequence)
        broker_withdraw(hosts->broker, sequence);
    broker_tell(hosts->broker, json_pack("{si ss}", "version", HOSTS_VERSION, "withdrawn", job));
}

void hosts_settle(struct hosts *hosts, const char *receipt) {
    broker_answer(hosts->broker, receipt, BROKER_DONE);
}

// The server may be a new one, so every job is offered anew.
static void on_connected(void *context, bool connected) {
    struct hosts *hosts = context;
    hosts->connected = connected;
    changes_announce(hosts->service, TOPIC_BOARDS, NULL, NULL);
    beat_now(hosts);
    struct job *job;
    TAILQ_FOREACH (job, &hosts->service->jobs->all, link)
        if (job->shared && !job->ending)
            hosts_offer(hosts, job, false);
}

static void on_queued(void *context, const char *id, uint64_t sequence) {
    struct hosts *hosts = context;
    struct job *job = jobs_find(hosts->service->jobs, id);
    if (job && !job->ending)
        job->sequence = sequence;
    else if (!hosts->service->stopping)
        hosts_withdraw(hosts, id, sequence);
}

// A job stays in its lane until its report is on the way. If the lane has long been empty, the
// server has lost it.
static void on_surveyed(void *context, json_t *lanes) {
    struct hosts *hosts = context;
    errands_survey(hosts->errands, lanes);
    struct job *job;
    TAILQ_FOREACH (job, &hosts->service->jobs->all, link) {
        if (!job->shared || job->ending)
            continue;
        if (errands_lane_has_jobs(hosts->errands, buffer_text(&job->lane)))
            job->seen_ms = now_ms(hosts);
        else if (now_ms(hosts) - job->seen_ms > hosts->lost_after_ms)
            hosts_offer(hosts, job, true);
    }
    hosts_reconsider(hosts);
}

static void on_taken(void *context, const char *lane, json_t *message, const char *receipt) {
    struct hosts *hosts = context;
    errands_take(hosts->errands, lane, message, receipt);
    hosts_reconsider(hosts);
}

// An outcome may say how the job went, but not whose it is.
static json_t *read_outcome(const struct hosts *hosts, const struct job *job,
                            const json_t *reported) {
    static const char *const members[] = {"status", "message",     "board",
                                          "steps",  "duration_ms", "result"};
    json_t *outcome = json_copy(job->summary);
    json_object_del(outcome, "message");
    for (size_t i = 0; i < COUNT_OF(members); i++)
        json_object_set(outcome, members[i], json_object_get(reported, members[i]));
    bool has_ended = member_is(reported, "status", "passed") ||
                     member_is(reported, "status", "failed") ||
                     member_is(reported, "status", "error");
    if (has_ended && json_object_get(outcome, "result") &&
        rpc_api_fits(hosts->service->api, "Job", outcome, NULL))
        return outcome;
    json_decref(outcome);
    return trial_outcome("error", "the report of its host cannot be read");
}

static void on_reported(void *context, json_t *report, const char *receipt) {
    struct hosts *hosts = context;
    if (hosts->service->stopping) {
        broker_answer(hosts->broker, receipt, BROKER_DECLINED);
        return;
    }
    struct job *job = jobs_find(hosts->service->jobs, member_text(report, "job"));
    const json_t *reported = json_object_get(report, "outcome");
    const char *host = member_text(report, "host_name");
    if (job && !job->ending && reported) {
        member_set_text(job->summary, "host", host);
        json_auto_t *outcome = read_outcome(hosts, job, reported);
        job->receipt = strdup(receipt);
        job_note_end(job, member_flag(report, "lost", false) ? TRIAL_LOST : TRIAL_DECIDED, outcome);
        if (job->ending)
            return;
        free(job->receipt);
        job->receipt = NULL;
    } else if (job && !reported) {
        job_note_start(job, member_text(report, "board"), host);
    }

    // One that comes again while its result is being stored is settled with that.
    if (!job || !job->receipt)
        hosts_settle(hosts, receipt);
}

static void hear_of_host(struct hosts *hosts, const char *id, const json_t *news) {
    const json_t *known = json_object_get(hosts->others, id);
    json_auto_t *other = json_pack("{sO sb sO}", "name", json_object_get(news, "name"), "online",
                                   true, "boards", json_object_get(news, "boards"));
    if (!other || !rpc_api_fits(hosts->service->api, "Host", other, NULL) ||
        (!known && json_object_size(hosts->others) >= HOSTS_MAX))
        return;
    bool was_online = member_flag(known, "online", false);
    if (!was_online)
        beat_now(hosts);
    if (!was_online ||
        !json_equal(json_object_get(known, "boards"), json_object_get(other, "boards")))
        changes_announce(hosts->service, TOPIC_BOARDS, NULL, NULL);
    member_set_integer(other, "heard_ms", (int64_t)now_ms(hosts));
    json_object_set(hosts->others, id, other);
}

static void on_heard(void *context, json_t *news) {
    struct hosts *hosts = context;
    const char *id = member_text(news, "host");
    if (member_text(news, "withdrawn"))
        errands_drop(hosts->errands, member_text(news, "withdrawn"));
    else if (id && strcmp(id, hosts->id) != 0)
        hear_of_host(hosts, id, news);
}

json_t *hosts_describe(const struct hosts *hosts) {
    json_t *list = json_array();
    const char *id;
    json_t *other;
    json_object_foreach(hosts ? hosts->others : NULL, id, other) {
        json_t *entry = json_copy(other);
        json_object_del(entry, "heard_ms");
        json_array_append_new(list, entry);
    }
    return json_pack("{ss so}", "queue",
                     !hosts             ? "local"
                     : hosts->connected ? "connected"
                                        : "disconnected",
                     "hosts", list);
}

static bool identify(struct hosts *hosts) {
    struct transaction transaction = {0};
    transaction_add(&transaction, "SELECT id FROM host", "");
    json_auto_t *error = NULL;
    json_auto_t *rows = store_run(hosts->service->store, &transaction, &error);
    const char *id = member_text(json_array_get(rows, 0), "id");
    snprintf(hosts->id, sizeof hosts->id, "%s", id ? id : "");

    char machine[UV_MAXHOSTNAMESIZE] = "";
    uv_os_gethostname(machine, &(size_t){sizeof machine});
    const char *name = hosts->service->config->farm.host;
    name = name ? name : machine;
    hosts->name = value_from_text(name, strlen(name));
    return id && hosts->name;
}

bool hosts_start(struct service *service) {
    static const struct broker_events events = {on_connected, on_queued,   on_surveyed,
                                                on_taken,     on_reported, on_heard};
    const struct farm_config *farm = &service->config->farm;
    if (!farm->nats || !service->state_folder)
        return true;
    struct hosts *hosts = service->hosts = calloc(1, sizeof *hosts);
    if (hosts)
        *hosts = (struct hosts){service, .others = json_object(), .timer.data = hosts};
    if (!hosts || !hosts->others || !identify(hosts) || !(hosts->errands = errands_create(hosts))) {
        log_error("cannot join the farm: out of memory, or the database has no host");
        return false;
    }
    uv_timer_init(service->loop, &hosts->timer);
    hosts->lost_after_ms = LOST_AFTER_REDELIVERIES * (1000 * (uint64_t)farm->redeliver_seconds);
    struct broker_settings settings = {farm->nats, farm->credentials, farm->ca_file,
                                       farm->name, hosts->id,         farm->redeliver_seconds};
    hosts->broker = broker_open(service->loop, &settings, &events, hosts);
    return hosts->broker != NULL;
}

void hosts_stop(struct hosts *hosts) {
    if (!hosts)
        return;
    uv_timer_stop(&hosts->timer);
    errands_hand_back(hosts->errands);
}

static void on_closed(uv_handle_t *timer) {
    free(timer->data);
}

void hosts_destroy(struct hosts *hosts) {
    if (!hosts)
        return;
    broker_close(hosts->broker);
    errands_destroy(hosts->errands);
    json_decref(hosts->name);
    json_decref(hosts->others);
    json_decref(hosts->told);
    uv_close((uv_handle_t *)&hosts->timer, on_closed);
}
