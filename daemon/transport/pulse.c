// Pings quiet WebSockets, and closes those that are dead or never log in.
//
// libwebsockets could, but it keeps its timers in one sorted list, so each message would cost time
// in proportion to the number of connections. With one period for all, a queue stays in order.
#include "transport/internal.h"

enum {
    MISSED_PINGS = 2,
    SECONDS_WITHOUT_PINGS = 20, // between checks, when pings are off
    GATHER_MS = 250,            // checks this close share one waking
};

static uint64_t period_ms(const struct transport *transport) {
    unsigned seconds = transport->settings.config->ping_seconds;
    return 1000 * (uint64_t)(seconds ? seconds : SECONDS_WITHOUT_PINGS);
}

static void check(struct connection *connection, uint64_t now_ms) {
    if (!connection->admitted && now_ms - connection->opened_ms >= 1000 * TRANSPORT_LOGIN_SECONDS)
        connection_close(connection, TRANSPORT_POLICY, "no login came in time");
    // Nothing can be heard from a connection that we have chosen not to read.
    if (!connection->transport->settings.config->ping_seconds || connection->throttled)
        return;
    if (connection->silent_checks++ >= MISSED_PINGS)
        connection_close(connection, TRANSPORT_POLICY, "pings went unanswered");
    connection->ping_due = true;
    lws_callback_on_writable(connection->wsi);
}

static void enqueue(struct connection *connection) {
    connection->checked_ms = uv_now(connection->transport->loop);
    TAILQ_INSERT_TAIL(&connection->transport->streams, connection, pulse_link);
}

static void on_timer(uv_timer_t *timer) {
    struct transport *transport = timer->data;
    uint64_t now_ms = uv_now(timer->loop);
    for (struct connection *first; (first = TAILQ_FIRST(&transport->streams));) {
        uint64_t due_ms = first->checked_ms + period_ms(transport);
        if (due_ms > now_ms) {
            uv_timer_start(timer, on_timer, due_ms - now_ms + GATHER_MS, 0);
            return;
        }
        pulse_forget(first);
        enqueue(first);
        check(first, now_ms);
    }
}

void pulse_watch(struct connection *connection) {
    struct transport *transport = connection->transport;
    connection->opened_ms = uv_now(transport->loop);
    enqueue(connection);
    if (!uv_is_active((uv_handle_t *)&transport->pulse_timer))
        uv_timer_start(&transport->pulse_timer, on_timer, period_ms(transport), 0);
}

void pulse_forget(struct connection *connection) {
    TAILQ_REMOVE(&connection->transport->streams, connection, pulse_link);
}
