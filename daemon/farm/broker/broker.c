#include "farm/broker/broker.h"

#include <stdlib.h>
#include <string.h>

#include "farm/broker/link.h"
#include "log/log.h"

enum {
    REPORTS_AT_ONCE = 64,
    MAX_UNHEARD_NEWS = 4096, // more is dropped
};

#define POLL_NS UINT64_C(500000000) // also between attempts to connect
#define PARTING_NS UINT64_C(2000000000)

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
    json_t *orders; // each an object with a `kind`, as is each of the next
    json_t *happenings;
    bool poll_due;
    uint64_t closing_ns; // when the thread must end, or 0

    // The thread's own.
    struct link *link;
    bool connected;
    bool complained;
    bool pushed; // something that the others have not been told of
};

static void post(struct broker *broker, json_t *happening) {
    uv_mutex_lock(&broker->mutex);
    json_array_append_new(broker->happenings, happening);
    uv_mutex_unlock(&broker->mutex);
    uv_async_send(&broker->async);
}

static void on_news(void *context, const char *news, size_t size) {
    struct broker *broker = context;
    uv_mutex_lock(&broker->mutex);
    bool has_room = json_array_size(broker->happenings) < MAX_UNHEARD_NEWS;
    broker->poll_due |= size == 0;
    uv_cond_signal(&broker->woken);
    uv_mutex_unlock(&broker->mutex);
    if (size > 0 && has_room)
        post(broker, json_pack("{si so}", "kind", EVENT_HEARD, "message",
                               value_parse(news, size, 0, NULL)));
}

static enum link_status push(struct broker *broker, enum link_queue queue, const json_t *order,
                             const struct buffer *text) {
    uint64_t sequence = 0;
    enum link_status status = link_push(broker->link, queue, member_text(order, "key"),
                                        member_text(order, "ticket"), text, &sequence);
    broker->pushed = true;
    if (status == LINK_DONE && queue == LINK_JOBS)
        post(broker, json_pack("{si ss sI}", "kind", EVENT_QUEUED, "job", member_text(order, "job"),
                               "sequence", (json_int_t)sequence));
    return status;
}

static enum link_status take_job(struct broker *broker, const char *lane) {
    json_auto_t *taken = json_array();
    enum link_status status = link_pull(broker->link, LINK_JOBS, lane, 1, taken);
    if (status == LINK_BROKEN)
        return status;
    json_t *happening = json_pack("{si ss}", "kind", EVENT_TAKEN, "lane", lane);
    json_object_update(happening, json_array_get(taken, 0));
    post(broker, happening);
    return status;
}

static enum link_status carry_out(struct broker *broker, const json_t *order) {
    struct link *link = broker->link;
    const char *key = member_text(order, "key");
    int64_t number = member_integer(order, "number", 0);
    struct buffer text = {0};
    if (json_object_get(order, "message"))
        value_write(json_object_get(order, "message"), &text);

    enum link_status status = LINK_REFUSED;
    switch ((enum order)member_integer(order, "kind", 0)) {
    case ORDER_OFFER: status = push(broker, LINK_JOBS, order, &text); break;
    case ORDER_REPORT: status = push(broker, LINK_REPORTS, order, &text); break;
    case ORDER_WITHDRAW: status = link_delete_job(link, number); break;
    case ORDER_TAKE: status = take_job(broker, key); break;
    case ORDER_ANSWER: status = link_answer(link, key, number); break;
    case ORDER_TELL: status = link_tell(link, &text); break;
    }
    if (status == LINK_REFUSED)
        log_warning("NATS refused a request: %s", link_problem(link));
    buffer_free(&text);
    return status;
}

static enum link_status poll_queues(struct broker *broker) {
    json_auto_t *reports = json_array();
    json_auto_t *lanes = json_array();
    if (link_pull(broker->link, LINK_REPORTS, broker->settings.host, REPORTS_AT_ONCE, reports) !=
            LINK_DONE ||
        link_list_lanes(broker->link, lanes) != LINK_DONE)
        return LINK_BROKEN;
    for (size_t i = 0; i < json_array_size(reports); i++) {
        member_set_integer(json_array_get(reports, i), "kind", EVENT_REPORTED);
        post(broker, json_copy(json_array_get(reports, i)));
    }
    if (json_array_size(reports) == REPORTS_AT_ONCE)
        on_news(broker, "", 0);
    post(broker, json_pack("{si so}", "kind", EVENT_SURVEYED, "message", json_deep_copy(lanes)));
    return LINK_DONE;
}

static void note_status(struct broker *broker, enum link_status status) {
    bool connected = status != LINK_BROKEN;
    if (!connected && !broker->complained)
        log_warning("cannot use NATS, and will keep trying: %s", link_problem(broker->link));
    if (connected && !broker->connected)
        log_info("connected to NATS");
    if (connected != broker->connected)
        post(broker, json_pack("{si sb}", "kind", EVENT_CONNECTED, "connected", connected));
    if (!connected)
        link_close(broker->link);
    broker->connected = connected;
    broker->complained = !connected;
}

// Does one thing, with the mutex let go meanwhile. An order stays until it has been carried out.
static void work(struct broker *broker, bool polls) {
    const json_t *order = json_array_get(broker->orders, 0);
    bool is_last = json_array_size(broker->orders) <= 1;
    bool obeys = broker->connected && !polls;
    broker->poll_due &= obeys;
    uv_mutex_unlock(&broker->mutex);

    enum link_status status = obeys               ? carry_out(broker, order)
                              : broker->connected ? poll_queues(broker)
                                                  : link_open(broker->link);
    if (status != LINK_BROKEN && broker->pushed && is_last) {
        broker->pushed = false;
        link_tell(broker->link, &(struct buffer){0});
    }
    note_status(broker, status);

    uv_mutex_lock(&broker->mutex);
    if (obeys && status != LINK_BROKEN)
        json_array_remove(broker->orders, 0);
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
        bool polls =
            !broker->closing_ns && (now >= next_poll_ns || (broker->poll_due && !has_orders));
        if (polls || has_orders)
            work(broker, polls);
        else
            (void)uv_cond_timedwait(&broker->woken, &broker->mutex, next_poll_ns - now);
        if (polls)
            next_poll_ns = uv_hrtime() + POLL_NS;
    }
    uv_mutex_unlock(&broker->mutex);
    link_destroy(broker->link);
}

static void deliver(const struct broker *broker, const json_t *happening) {
    const struct broker_events *events = broker->events;
    void *context = broker->context;
    json_t *message = json_object_get(happening, "message");
    const char *receipt = member_text(happening, "receipt");
    switch ((enum event)member_integer(happening, "kind", 0)) {
    case EVENT_CONNECTED:
        events->connected(context, member_flag(happening, "connected", false));
        break;
    case EVENT_QUEUED:
        events->queued(context, member_text(happening, "job"),
                       member_integer(happening, "sequence", 0));
        break;
    case EVENT_SURVEYED: events->surveyed(context, message); break;
    case EVENT_TAKEN:
        events->taken(context, member_text(happening, "lane"), message, receipt);
        break;
    case EVENT_REPORTED: events->reported(context, message, receipt); break;
    case EVENT_HEARD: events->heard(context, message); break;
    }
}

static void on_async(uv_async_t *async) {
    struct broker *broker = async->data;
    uv_mutex_lock(&broker->mutex);
    json_auto_t *happenings = json_copy(broker->happenings);
    if (happenings)
        json_array_clear(broker->happenings);
    uv_mutex_unlock(&broker->mutex);
    for (size_t i = 0; i < json_array_size(happenings); i++)
        deliver(broker, json_array_get(happenings, i));
}

static void on_closed(uv_handle_t *async) {
    struct broker *broker = async->data;
    uv_cond_destroy(&broker->woken);
    uv_mutex_destroy(&broker->mutex);
    json_decref(broker->orders);
    json_decref(broker->happenings);
    json_decref(broker->texts);
    free(broker);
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

struct broker *broker_open(uv_loop_t *loop, const struct broker_settings *settings,
                           const struct broker_events *events, void *context) {
    struct broker *broker = malloc(sizeof *broker);
    if (broker) {
        *broker = (struct broker){events, context, .orders = json_array(),
                                  .happenings = json_array(), .async.data = broker};
        copy_settings(broker, settings);
        broker->link = link_create(&broker->settings, on_news, broker);
        if (broker->texts && broker->orders && broker->happenings && broker->link &&
            uv_mutex_init(&broker->mutex) == 0 && uv_cond_init(&broker->woken) == 0 &&
            uv_async_init(loop, &broker->async, on_async) == 0 &&
            uv_thread_create(&broker->thread, run_thread, broker) == 0)
            return broker;
    }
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

static void give_order(struct broker *broker, json_t *order) {
    uv_mutex_lock(&broker->mutex);
    json_array_append_new(broker->orders, order);
    uv_cond_signal(&broker->woken);
    uv_mutex_unlock(&broker->mutex);
}

void broker_offer(struct broker *broker, const char *lane, const char *job, const char *ticket,
                  json_t *message) {
    give_order(broker, json_pack("{si ss ss ss so}", "kind", ORDER_OFFER, "key", lane, "job", job,
                                 "ticket", ticket, "message", message));
}

void broker_withdraw(struct broker *broker, uint64_t sequence) {
    give_order(broker,
               json_pack("{si sI}", "kind", ORDER_WITHDRAW, "number", (json_int_t)sequence));
}

void broker_take(struct broker *broker, const char *lane) {
    give_order(broker, json_pack("{si ss}", "kind", ORDER_TAKE, "key", lane));
}

void broker_report(struct broker *broker, const char *host, json_t *message) {
    give_order(broker,
               json_pack("{si ss so}", "kind", ORDER_REPORT, "key", host, "message", message));
}

void broker_answer(struct broker *broker, const char *receipt, enum broker_answer answer) {
    give_order(broker,
               json_pack("{si ss si}", "kind", ORDER_ANSWER, "key", receipt, "number", answer));
}

void broker_tell(struct broker *broker, json_t *news) {
    give_order(broker, json_pack("{si so}", "kind", ORDER_TELL, "message", news));
}
