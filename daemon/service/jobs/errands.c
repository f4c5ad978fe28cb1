#include "service/jobs/errands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "log/log.h"

enum {
    // A job that has not started by then is handed back, in case another host has a board sooner.
    PATIENCE_MS = 2000
};

struct errand {
    struct errands *errands;
    LIST_ENTRY(errand) link;
    json_t *message;
    char *receipt;
    struct user *user;
    bool is_visitor;
    struct run *run;
};

struct errands {
    struct hosts *hosts;
    struct service *service;
    LIST_HEAD(, errand) all;
    json_t *lanes; // that may have a job, by name: `host`, `user` and `wish`
    json_t *asked; // the names of those that have yet to answer
};

void errands_name_lane(struct buffer *out, const char *host, const struct user *user,
                       const json_t *spec) {
    json_auto_t *lane =
        json_pack("{ss ss so}", "host", host, "user", user->account.id, "wish", spec_wish(spec));
    struct buffer text = {0};
    value_write(lane, &text);
    for (size_t i = 0; i < text.size; i++)
        buffer_printf(out, "%02x", text.data[i]);
    out->failed |= text.failed;
    buffer_free(&text);
}

static json_t *read_lane(const char *name) {
    char text[BROKER_MAX_LANE / 2];
    size_t size = 0;
    for (; size < sizeof text && name[0] && name[1]; name += 2)
        text[size++] = (char)strtoul((char[]){name[0], name[1], 0}, NULL, 16);
    return value_parse(text, size, 0, NULL);
}

// `sender` has a `host` and a `user`. False if it is one of this host's own users.
static bool name_visitor(const struct errands *errands, const json_t *sender, char id[ID_SIZE]) {
    const char *host = member_text(sender, "host");
    const char *user = member_text(sender, "user");
    if (strcmp(host, errands->hosts->id) == 0) {
        snprintf(id, ID_SIZE, "%s", user);
        return false;
    }
    char both[2 * ID_SIZE];
    char hash[SECRET_HASH_SIZE];
    snprintf(both, sizeof both, "%s%s", host, user);
    hash_secret(both, hash);
    snprintf(id, ID_SIZE, "far-%.14s", hash);
    return true;
}

static bool has_room_for(const struct errands *errands, const json_t *lane) {
    const struct service *service = errands->service;
    const json_t *wish = json_object_get(lane, "wish");
    char id[ID_SIZE];
    name_visitor(errands, lane, id);
    const struct user *user = accounts_user(&service->accounts, id);
    return (!user || runs_have_room(service->runs, user, wish)) &&
           (!spec_wants_board(wish) ||
            lease_has_prospect(service->pool, user, spec_isa(wish), wish));
}

static bool names_sender(const json_t *object) {
    const char *host = member_text(object, "host");
    return host && *host && strspn(host, "0123456789abcdef") == strlen(host) &&
           member_text(object, "user");
}

void errands_survey(struct errands *errands, const json_t *lanes) {
    json_object_clear(errands->lanes);
    for (size_t i = 0; i < json_array_size(lanes); i++) {
        const char *name = json_string_value(json_array_get(lanes, i));
        json_auto_t *lane = read_lane(name);
        if (names_sender(lane) && json_is_object(json_object_get(lane, "wish")))
            json_object_set(errands->lanes, name, lane);
    }
}

bool errands_lane_has_jobs(const struct errands *errands, const char *lane) {
    return json_object_get(errands->lanes, lane) != NULL;
}

void errands_seek(struct errands *errands) {
    const char *name;
    json_t *lane;
    json_object_foreach(errands->lanes, name, lane) {
        if (!json_object_get(errands->asked, name) && has_room_for(errands, lane) &&
            json_object_set_new(errands->asked, name, json_true()) == 0 &&
            !broker_take(errands->hosts->broker, name))
            json_object_del(errands->asked, name);
    }
}

// A visitor joins the back of the queue for boards.
static struct user *admit_visitor(struct service *service, const char *id, const json_t *message) {
    json_auto_t *rows =
        json_pack("[{ss ss ss++ ss sO*}]", "kind", "user", "id", id, "name",
                  member_text(message, "user_name"), "@", member_text(message, "host_name"), "role",
                  role_names[ROLE_STUDENT], "limits", json_object_get(message, "limits"));
    struct user *user = rows && accounts_apply(&service->accounts, rows)
                            ? accounts_user(&service->accounts, id)
                            : NULL;
    if (user)
        user->board_turn = service->pool->grants;
    return user;
}

static void see_off(struct errands *errands, const struct user *visitor) {
    const struct errand *other;
    LIST_FOREACH (other, &errands->all, link)
        if (other->user == visitor)
            return;
    json_auto_t *rows = json_pack("[{ss ss}]", "kind", "user gone", "id", visitor->account.id);
    accounts_apply(&errands->service->accounts, rows);
}

static void finish(struct errand *errand, enum broker_answer answer) {
    struct errands *errands = errand->errands;
    broker_answer(errands->hosts->broker, errand->receipt, answer);
    run_destroy(errand->run);
    LIST_REMOVE(errand, link);
    if (errand->is_visitor)
        see_off(errands, errand->user);
    hosts_reconsider(errands->hosts);
    user_release(errand->user);
    json_decref(errand->message);
    free(errand->receipt);
    free(errand);
}

// Takes `report`.
static void send_report(const struct hosts *hosts, const json_t *message, json_t *report) {
    member_set_integer(report, "version", HOSTS_VERSION);
    member_set_text(report, "job", member_text(message, "job"));
    member_set_text(report, "host_name", json_string_value(hosts->name));
    broker_report(hosts->broker, member_text(message, "host"), report);
}

static void on_started(void *context, const char *board) {
    struct errand *errand = context;
    send_report(errand->errands->hosts, errand->message, json_pack("{ss*}", "board", board));
    hosts_reconsider(errand->errands->hosts);
}

// The report is in its queue before the job leaves its own, so a death between loses nothing.
static void on_ended(void *context, enum trial_end end, json_t *outcome) {
    struct errand *errand = context;
    if (end == TRIAL_UNSERVED) {
        finish(errand, BROKER_DECLINED);
        return;
    }
    json_t *copy = !outcome ? trial_outcome("error", "its host ran out of memory")
                   : json_dumpb(outcome, NULL, 0, JSON_COMPACT) <= BROKER_MAX_MESSAGE
                       ? json_deep_copy(outcome)
                       : trial_outcome("error", "its result is too large to send between hosts");
    send_report(errand->errands->hosts, errand->message,
                json_pack("{so sb}", "outcome", copy, "lost", end == TRIAL_LOST));
    finish(errand, BROKER_DONE);
}

static json_t *refusal_of(const struct errands *errands, const json_t *message) {
    const json_t *spec = json_object_get(message, "spec");
    struct schema_problem problem;
    if (member_integer(message, "version", 0) != HOSTS_VERSION)
        return rpc_error(RPC_UNSUPPORTED, "the host that took it has another version of Mote");
    if (!rpc_api_fits(errands->service->api, "JobSpec", spec, &problem))
        return rpc_error(RPC_UNSUPPORTED, "the host that took it cannot read it: %s",
                         problem.message);
    return spec_refusal(spec);
}

// False if memory ran out, or its owner has gone.
static bool start(struct errands *errands, json_t *message, const char *receipt) {
    static const struct trial_events events = {on_started, on_ended};
    struct service *service = errands->service;
    struct errand *errand = malloc(sizeof *errand);
    char *copy = strdup(receipt);
    char id[ID_SIZE];
    bool is_visitor = name_visitor(errands, message, id);
    struct user *user = accounts_user(&service->accounts, id);
    if (errand && copy && !user && is_visitor)
        user = admit_visitor(service, id, message);
    if (!errand || !copy || !user) {
        free(errand);
        free(copy);
        return false;
    }

    *errand = (struct errand){errands, .message = json_incref(message), .receipt = copy,
                              .user = user_retain(user), .is_visitor = is_visitor};
    LIST_INSERT_HEAD(&errands->all, errand, link);
    errand->run = run_create(service->runs, user, member_text(message, "job"),
                             json_object_get(message, "spec"), uv_now(service->loop) + PATIENCE_MS,
                             &events, errand);
    if (!errand->run)
        finish(errand, BROKER_DECLINED);
    return true;
}

static struct errand *find(const struct errands *errands, const char *job) {
    struct errand *errand;
    LIST_FOREACH (errand, &errands->all, link)
        if (member_is(errand->message, "job", job))
            break;
    return errand;
}

// Gives a job that cannot be run its one result.
static void consider(struct errands *errands, json_t *message, const char *receipt) {
    json_auto_t *refusal = refusal_of(errands, message);
    if (!refusal && start(errands, message, receipt))
        return;
    const char *why = refusal ? rpc_error_text(refusal) : "the host that took it cannot start it";
    send_report(errands->hosts, message, json_pack("{so}", "outcome", trial_outcome("error", why)));
    broker_answer(errands->hosts->broker, receipt, BROKER_DONE);
}

void errands_take(struct errands *errands, const char *lane, json_t *message, const char *receipt) {
    struct broker *broker = errands->hosts->broker;
    const char *job = member_text(message, "job");
    json_object_del(errands->asked, lane);
    if (!receipt) {
        json_object_del(errands->lanes, lane);
    } else if (errands->service->stopping) {
        broker_answer(broker, receipt, BROKER_DECLINED);
    } else if (!job || !names_sender(message)) {
        log_warning("the job queue held something that is not a job");
        broker_answer(broker, receipt, BROKER_DONE);
    } else if (!find(errands, job)) {
        consider(errands, message, receipt);
    }
}

void errands_renew(struct errands *errands) {
    const struct errand *errand;
    LIST_FOREACH (errand, &errands->all, link)
        broker_answer(errands->hosts->broker, errand->receipt, BROKER_WORKING);
}

void errands_drop(struct errands *errands, const char *job) {
    struct errand *errand = find(errands, job);
    if (errand)
        finish(errand, BROKER_DONE);
}

void errands_hand_back(struct errands *errands) {
    for (struct errand *errand = LIST_FIRST(&errands->all), *next; errand; errand = next) {
        next = LIST_NEXT(errand, link);
        finish(errand, BROKER_DECLINED);
    }
}

struct errands *errands_create(struct hosts *hosts) {
    struct errands *errands = malloc(sizeof *errands);
    if (!errands)
        return NULL;
    *errands =
        (struct errands){hosts, hosts->service, .lanes = json_object(), .asked = json_object()};
    if (errands->lanes && errands->asked)
        return errands;
    errands_destroy(errands);
    return NULL;
}

void errands_destroy(struct errands *errands) {
    json_decref(errands->lanes);
    json_decref(errands->asked);
    free(errands);
}
