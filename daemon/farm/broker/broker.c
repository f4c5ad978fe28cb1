// The loop gives the thread orders, and the thread posts events back. Both are JSON objects with a
// `kind`, in arrays under one mutex.
#include "farm/broker/broker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "farm/broker/jetstream.h"
#include "log/log.h"

enum {
    REPORTS_AT_ONCE = 64,
    MAX_UNHEARD_NEWS = 4096, // more is dropped
};

#define POLL_NS UINT64_C(500000000)     // also between attempts to connect
#define PARTING_NS UINT64_C(2000000000) // for the last orders, when the daemon stops

enum order {
    ORDER_OFFER,
    ORDER_WITHDRAW,
    ORDER_TAKE,
    ORDER_REPORT,
    ORDER_ANSWER,
    ORDER_TELL,
};

enum event {
    EVENT_CONNECTED,
    EVENT_QUEUED,
    EVENT_SURVEYED,
    EVENT_TAKEN,
    EVENT_REPORTED,
    EVENT_HEARD,
};

struct broker {
    const struct broker_events *events;
    void *context;
    json_t *texts; // that `settings` points into
    struct broker_settings settings;
    uv_async_t async;
    uv_thread_t thread;

    uv_mutex_t mutex;
    uv_cond_t woken;
    json_t *orders;
    json_t *posted;      // events that the loop has yet to deliver
    bool poll_due;       // a queue has grown, so the next poll should not wait for its time
    uint64_t closing_ns; // when the thread must end, or 0

    // The thread's own.
    struct jetstream *server;
    bool connected;
    bool posted_connected; // what the loop was last told
    bool pushed;           // a queue has grown, and the hosts have not been told
    char logged_problem[JETSTREAM_MAX_PROBLEM]; // empty while connected

    bool is_dropping; // the loop's own: the last order was dropped, which has been logged
};

// Takes `value`, and gives one that shares no part with any other, or NULL. jansson's reference
// counts do not make one thread's reads come before another's free.
static json_t *unshared(json_t *value) {
    json_t *copy = json_deep_copy(value);
    json_decref(value);
    return copy;
}

// Takes `event`, which may be NULL. False if memory ran out.
static bool post(struct broker *broker, json_t *event) {
    event = unshared(event);
    uv_mutex_lock(&broker->mutex);
    bool is_posted = json_array_append_new(broker->posted, event) == 0;
    uv_mutex_unlock(&broker->mutex);
    uv_async_send(&broker->async);
    return is_posted;
}

static void poll_soon(struct broker *broker) {
    uv_mutex_lock(&broker->mutex);
    broker->poll_due = true;
    uv_cond_signal(&broker->woken);
    uv_mutex_unlock(&broker->mutex);
}

static void on_news(void *context, const char *news, size_t size) {
    struct broker *broker = context;
    if (size == 0) {
        poll_soon(broker);
        return;
    }
    uv_mutex_lock(&broker->mutex);
    bool has_room = json_array_size(broker->posted) < MAX_UNHEARD_NEWS;
    uv_mutex_unlock(&broker->mutex);
    if (has_room)
        post(broker, json_pack("{si so*}", "kind", EVENT_HEARD, "message",
                               value_parse(news, size, 0, NULL)));
}

static enum jetstream_status push(struct broker *broker, enum jetstream_queue queue,
                                  const json_t *order, const struct buffer *text) {
    uint64_t sequence = 0;
    enum jetstream_status status = jetstream_push(broker->server, queue, member_text(order, "key"),
                                                  member_text(order, "ticket"), text, &sequence);
    broker->pushed = true;
    if (status == JETSTREAM_DONE && queue == JETSTREAM_JOBS)
        post(broker, json_pack("{si ss sI}", "kind", EVENT_QUEUED, "job", member_text(order, "job"),
                               "sequence", (json_int_t)sequence));
    return status;
}

// The loop asks no more of this lane until it has the answer, so an order whose answer cannot be
// posted must be tried again.
static enum jetstream_status take_job(struct broker *broker, const char *lane) {
    json_auto_t *taken = json_array();
    enum jetstream_status status = jetstream_pull(broker->server, JETSTREAM_JOBS, lane, 1, taken);
    if (status == JETSTREAM_BROKEN)
        return status;
    const json_t *job = json_array_get(taken, 0);
    json_t *event =
        json_pack("{si ss sO* sO*}", "kind", EVENT_TAKEN, "lane", lane, "message",
                  json_object_get(job, "message"), "receipt", json_object_get(job, "receipt"));
    return post(broker, event) ? status : JETSTREAM_BROKEN;
}

static enum jetstream_status carry_out(struct broker *broker, const json_t *order) {
    struct jetstream *server = broker->server;
    struct buffer text = {0};
    if (json_object_get(order, "message"))
        value_write(json_object_get(order, "message"), &text);
    if (text.failed) {
        log_warning("a message for NATS was dropped: out of memory");
        buffer_free(&text);
        return JETSTREAM_REFUSED;
    }

    enum jetstream_status status = JETSTREAM_REFUSED;
    switch ((enum order)member_integer(order, "kind", 0)) {
    case ORDER_OFFER: status = push(broker, JETSTREAM_JOBS, order, &text); break;
    case ORDER_REPORT: status = push(broker, JETSTREAM_REPORTS, order, &text); break;
    case ORDER_WITHDRAW:
        status = jetstream_delete_job(server, member_integer(order, "sequence", 0));
        break;
    case ORDER_TAKE: status = take_job(broker, member_text(order, "key")); break;
    case ORDER_ANSWER:
        status = jetstream_answer(server, member_text(order, "receipt"),
                                  member_integer(order, "answer", 0));
        break;
    case ORDER_TELL: status = jetstream_tell(server, &text); break;
    }
    if (status == JETSTREAM_REFUSED)
        log_warning("NATS refused a request: %s", jetstream_problem(server));
    buffer_free(&text);
    return status;
}

static enum jetstream_status poll_queues(struct broker *broker) {
    json_auto_t *reports = json_array();
    json_auto_t *lanes = json_array();
    if (jetstream_pull(broker->server, JETSTREAM_REPORTS, broker->settings.host, REPORTS_AT_ONCE,
                       reports) != JETSTREAM_DONE ||
        jetstream_list_lanes(broker->server, lanes) != JETSTREAM_DONE)
        return JETSTREAM_BROKEN;
    for (size_t i = 0; i < json_array_size(reports); i++) {
        const json_t *report = json_array_get(reports, i);
        post(broker, json_pack("{si sO* sO}", "kind", EVENT_REPORTED, "message",
                               json_object_get(report, "message"), "receipt",
                               json_object_get(report, "receipt")));
    }
    if (json_array_size(reports) == REPORTS_AT_ONCE)
        poll_soon(broker);
    post(broker, json_pack("{si sO}", "kind", EVENT_SURVEYED, "message", lanes));
    return JETSTREAM_DONE;
}

static void note_status(struct broker *broker, enum jetstream_status status) {
    bool connected = status != JETSTREAM_BROKEN;
    const char *problem = connected ? "" : jetstream_problem(broker->server);
    if (!connected && strcmp(problem, broker->logged_problem) != 0)
        log_warning("cannot use NATS, and will keep trying: %s", problem);
    snprintf(broker->logged_problem, sizeof broker->logged_problem, "%s", problem);
    if (connected && !broker->connected)
        log_info("connected to NATS");
    if (connected != broker->posted_connected &&
        post(broker, json_pack("{si sb}", "kind", EVENT_CONNECTED, "connected", connected)))
        broker->posted_connected = connected;
    if (!connected)
        jetstream_close(broker->server);
    broker->connected = connected;
}

// The next two are called with the mutex held, and let it go while they wait for the server.

// An order stays first in line until it has been carried out, on this connection or a later one.
static void obey_first_order(struct broker *broker) {
    const json_t *order = json_array_get(broker->orders, 0);
    bool is_last = json_array_size(broker->orders) == 1;
    uv_mutex_unlock(&broker->mutex);

    enum jetstream_status status = carry_out(broker, order);
    if (status != JETSTREAM_BROKEN && broker->pushed && is_last) {
        // Empty news makes every host poll.
        broker->pushed = false;
        jetstream_tell(broker->server, &(struct buffer){0});
    }
    note_status(broker, status);

    uv_mutex_lock(&broker->mutex);
    if (status != JETSTREAM_BROKEN)
        json_array_remove(broker->orders, 0);
}

static void poll_or_connect(struct broker *broker) {
    broker->poll_due = false;
    uv_mutex_unlock(&broker->mutex);
    note_status(broker, broker->connected ? poll_queues(broker) : jetstream_open(broker->server));
    uv_mutex_lock(&broker->mutex);
}

static void run_thread(void *context) {
    struct broker *broker = context;
    uint64_t next_poll_ns = 0;
    uv_mutex_lock(&broker->mutex);
    for (;;) {
        uint64_t now = uv_hrtime();
        bool has_orders = broker->connected && json_array_size(broker->orders) > 0;
        if (broker->closing_ns && (!has_orders || now > broker->closing_ns))
            break;
        if (!broker->closing_ns && (now >= next_poll_ns || (broker->poll_due && !has_orders))) {
            poll_or_connect(broker);
            next_poll_ns = uv_hrtime() + POLL_NS;
        } else if (has_orders) {
            obey_first_order(broker);
        } else {
            (void)uv_cond_timedwait(&broker->woken, &broker->mutex, next_poll_ns - now);
        }
    }
    uv_mutex_unlock(&broker->mutex);
    jetstream_destroy(broker->server);
}

static void deliver(const struct broker *broker, const json_t *event) {
    const struct broker_events *events = broker->events;
    void *context = broker->context;
    json_t *message = json_object_get(event, "message");
    const char *receipt = member_text(event, "receipt");
    switch ((enum event)member_integer(event, "kind", 0)) {
    case EVENT_CONNECTED: events->connected(context, member_flag(event, "connected", false)); break;
    case EVENT_QUEUED:
        events->queued(context, member_text(event, "job"), member_integer(event, "sequence", 0));
        break;
    case EVENT_SURVEYED: events->surveyed(context, message); break;
    case EVENT_TAKEN: events->taken(context, member_text(event, "lane"), message, receipt); break;
    case EVENT_REPORTED: events->reported(context, message, receipt); break;
    case EVENT_HEARD: events->heard(context, message); break;
    }
}

static void on_async(uv_async_t *async) {
    struct broker *broker = async->data;
    json_t *empty = json_array();
    if (!empty)
        return; // they wait for the next post
    uv_mutex_lock(&broker->mutex);
    json_auto_t *posted = broker->posted;
    broker->posted = empty;
    uv_mutex_unlock(&broker->mutex);
    for (size_t i = 0; i < json_array_size(posted); i++)
        deliver(broker, json_array_get(posted, i));
}

static void free_broker(struct broker *broker) {
    json_decref(broker->orders);
    json_decref(broker->posted);
    json_decref(broker->texts);
    free(broker);
}

static void on_closed(uv_handle_t *async) {
    struct broker *broker = async->data;
    uv_cond_destroy(&broker->woken);
    uv_mutex_destroy(&broker->mutex);
    free_broker(broker);
}

static void copy_settings(struct broker *broker, const struct broker_settings *settings) {
    json_t *texts =
        json_pack("{ss ss* ss* ss ss}", "url", settings->url, "credentials", settings->credentials,
                  "ca_file", settings->ca_file, "farm", settings->farm, "host", settings->host);
    broker->texts = texts;
    broker->settings =
        (struct broker_settings){member_text(texts, "url"),     member_text(texts, "credentials"),
                                 member_text(texts, "ca_file"), member_text(texts, "farm"),
                                 member_text(texts, "host"),    settings->redeliver_seconds};
}

static struct broker *create(const struct broker_settings *settings,
                             const struct broker_events *events, void *context) {
    struct broker *broker = malloc(sizeof *broker);
    if (!broker)
        return NULL;
    *broker = (struct broker){events, context, .orders = json_array(), .posted = json_array(),
                              .async.data = broker};
    copy_settings(broker, settings);
    if (broker->texts && broker->orders && broker->posted)
        broker->server = jetstream_create(&broker->settings, on_news, broker);
    if (broker->server)
        return broker;
    free_broker(broker);
    return NULL;
}

struct broker *broker_open(uv_loop_t *loop, const struct broker_settings *settings,
                           const struct broker_events *events, void *context) {
    struct broker *broker = create(settings, events, context);
    if (broker && uv_mutex_init(&broker->mutex) == 0 && uv_cond_init(&broker->woken) == 0 &&
        uv_async_init(loop, &broker->async, on_async) == 0 &&
        uv_thread_create(&broker->thread, run_thread, broker) == 0)
        return broker;
    log_error("cannot start the thread for NATS");
    return NULL;
}

void broker_close(struct broker *broker) {
    uv_mutex_lock(&broker->mutex);
    broker->closing_ns = uv_hrtime() + PARTING_NS;
    uv_cond_signal(&broker->woken);
    uv_mutex_unlock(&broker->mutex);
    uv_thread_join(&broker->thread);
    uv_close((uv_handle_t *)&broker->async, on_closed);
}

// Takes `order`, which is NULL if memory ran out. False if it was dropped.
static bool give_order(struct broker *broker, json_t *order) {
    order = unshared(order);
    uv_mutex_lock(&broker->mutex);
    bool has_room = json_array_size(broker->orders) < BROKER_MAX_WAITING;
    bool is_given = has_room && json_array_append(broker->orders, order) == 0;
    json_decref(order);
    uv_cond_signal(&broker->woken);
    uv_mutex_unlock(&broker->mutex);

    if (!is_given && !broker->is_dropping)
        log_warning("requests to NATS are being dropped: %s",
                    has_room ? "out of memory" : "too many wait");
    broker->is_dropping = !is_given;
    return is_given;
}

void broker_offer(struct broker *broker, const char *lane, const char *job, const char *ticket,
                  json_t *message) {
    give_order(broker, json_pack("{si ss ss ss so}", "kind", ORDER_OFFER, "key", lane, "job", job,
                                 "ticket", ticket, "message", message));
}

void broker_withdraw(struct broker *broker, uint64_t sequence) {
    give_order(broker,
               json_pack("{si sI}", "kind", ORDER_WITHDRAW, "sequence", (json_int_t)sequence));
}

bool broker_take(struct broker *broker, const char *lane) {
    return give_order(broker, json_pack("{si ss}", "kind", ORDER_TAKE, "key", lane));
}

void broker_report(struct broker *broker, const char *host, json_t *message) {
    give_order(broker,
               json_pack("{si ss so}", "kind", ORDER_REPORT, "key", host, "message", message));
}

void broker_answer(struct broker *broker, const char *receipt, enum broker_answer answer) {
    give_order(broker,
               json_pack("{si ss si}", "kind", ORDER_ANSWER, "receipt", receipt, "answer", answer));
}

void broker_tell(struct broker *broker, json_t *news) {
    give_order(broker, json_pack("{si so}", "kind", ORDER_TELL, "message", news));
}
