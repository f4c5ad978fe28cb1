// A connection's life, and its messages in both directions.
#include "transport/internal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rpc/message.h"

enum {
    CLOSING_SECONDS = 2
};

static uint32_t *strangers_of(struct transport *transport, const union address *peer) {
    return &transport->strangers[guard_address_slot(peer)];
}

static const char *limit_in_the_way(struct transport *transport, const union address *peer) {
    const struct config *config = transport->settings.config;
    if (transport->connection_count >= config->max_connections)
        return "connections";
    if (transport->connection_count >= transport->descriptor_room)
        return "open files";
    if (*strangers_of(transport, peer) >= config->max_connections_before_login)
        return "connections_before_login";
    return NULL;
}

static void turn_away(const struct transport *transport, int socket, const char *limit) {
    // Closing with a request unread would reset the connection and lose the answer.
    char request[4096];
    if (!transport->tls && (recv(socket, request, sizeof request, 0) >= 0 || errno == EAGAIN))
        dprintf(socket,
                "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 5\r\n\r\n"
                "the server has reached its limit '%s'; try again later\n",
                limit);
    close(socket);
}

void connection_accept(struct transport *transport, int socket, const union address *peer) {
    const char *limit = limit_in_the_way(transport, peer);
    struct connection *connection = limit ? NULL : calloc(1, sizeof *connection);
    if (!connection) {
        turn_away(transport, socket, limit ? limit : "memory");
        return;
    }

    // On failure this closes the socket.
    struct lws *wsi = lws_adopt_socket_vhost(transport->vhost, socket);
    if (!wsi) {
        free(connection);
        return;
    }
    *connection = (struct connection){transport, wsi, .peer = *peer};
    connection->reading = true;
    STAILQ_INIT(&connection->outgoing);
    LIST_INSERT_HEAD(&transport->connections, connection, link);
    transport->connection_count++;
    ++*strangers_of(transport, peer);
    lws_set_opaque_user_data(wsi, connection);

    // Timers that were set from outside libwebsockets' callbacks only start once it is woken.
    lws_cancel_service(transport->context);
}

void connection_admit(struct connection *connection) {
    if (!connection->admitted)
        --*strangers_of(connection->transport, &connection->peer);
    connection->admitted = true;
}

void connection_end_conversation(struct connection *connection) {
    void *conversation = connection->conversation;
    connection->conversation = NULL;
    if (connection->admitted)
        ++*strangers_of(connection->transport, &connection->peer);
    connection->admitted = false;
    if (conversation)
        connection->transport->settings.handlers->close(conversation);
}

void connection_drop_first(struct connection *connection) {
    struct outgoing *first = STAILQ_FIRST(&connection->outgoing);
    STAILQ_REMOVE_HEAD(&connection->outgoing, link);
    connection->backlog -= first->size;
    free(first);
}

static void drop_all_outgoing(struct connection *connection) {
    while (!STAILQ_EMPTY(&connection->outgoing))
        connection_drop_first(connection);
}

void connection_free(struct connection *connection) {
    connection->close_reason = "closed";
    connection_end_conversation(connection);
    --*strangers_of(connection->transport, &connection->peer);
    if (connection->phase == CONNECTION_STREAMING)
        pulse_forget(connection);
    LIST_REMOVE(connection, link);
    connection->transport->connection_count--;
    drop_all_outgoing(connection);
    buffer_free(&connection->incoming);
    free(connection);
}

static size_t message_limit(const struct connection *connection) {
    return connection->admitted ? TRANSPORT_MAX_MESSAGE : TRANSPORT_MAX_MESSAGE_BEFORE_LOGIN;
}

void connection_receive(struct connection *connection, const void *piece, size_t size) {
    connection->incoming_size += size;
    if (connection->conversation && connection->incoming_size <= message_limit(connection))
        buffer_append(&connection->incoming, piece, size);
    else
        buffer_free(&connection->incoming);
}

static void refuse_message(struct connection *connection, unsigned status, json_t *error) {
    struct buffer reply = {0};
    rpc_write_error(&reply, json_null(), error);
    if (connection->phase == CONNECTION_STREAMING)
        connection_send(connection, &reply);
    else
        http_send_json(connection, status, &reply);
    buffer_free(&reply);
    json_decref(error);
}

void connection_end_message(struct connection *connection) {
    struct buffer message = connection->incoming;
    size_t size = connection->incoming_size;
    connection->incoming = (struct buffer){0};
    connection->incoming_size = 0;

    if (connection->close_reason || !connection->conversation) {
        buffer_free(&message);
        return;
    }
    if (size > message_limit(connection))
        refuse_message(
            connection, HTTP_STATUS_REQ_ENTITY_TOO_LARGE,
            rpc_limit_error(connection->admitted ? "message_bytes" : "message_bytes_before_login",
                            message_limit(connection), "the message is too large"));
    else if (message.failed)
        refuse_message(connection, HTTP_STATUS_SERVICE_UNAVAILABLE, rpc_no_memory());
    else
        connection->transport->settings.handlers->message(connection->conversation,
                                                          buffer_text(&message), message.size);
    buffer_free(&message);
}

static void regulate_reading(struct connection *connection) {
    bool reading =
        connection->close_reason || (!connection->throttled && !connection_is_full(connection));
    if (connection->phase != CONNECTION_STREAMING || reading == connection->reading)
        return;
    connection->reading = reading;
    lws_rx_flow_control(connection->wsi, reading);
}

void connection_throttle(struct connection *connection, bool throttled) {
    connection->throttled = throttled;
    regulate_reading(connection);
}

void connection_queue(struct connection *connection, const struct buffer *head, const void *body,
                      size_t body_size) {
    if (connection->close_reason)
        return;
    size_t size = head->size + body_size;
    bool fits = !head->failed && connection->backlog + size <= TRANSPORT_MAX_BACKLOG;
    struct outgoing *message = fits ? malloc(sizeof *message + LWS_PRE + size) : NULL;
    if (!message) {
        // Going on would leave a hole in the conversation.
        drop_all_outgoing(connection);
        connection_close(connection, TRANSPORT_POLICY, "too much was waiting to be sent");
        return;
    }

    message->size = size;
    memcpy(message->bytes + LWS_PRE, buffer_text(head), head->size);
    memcpy(message->bytes + LWS_PRE + head->size, body, body_size);
    if (STAILQ_EMPTY(&connection->outgoing) && !connection->replying_at_once)
        lws_callback_on_writable(connection->wsi);
    STAILQ_INSERT_TAIL(&connection->outgoing, message, link);
    connection->backlog += size;
    connection->congested |= connection->backlog >= TRANSPORT_CONGESTED;
    regulate_reading(connection);
}

void connection_send(struct connection *connection, const struct buffer *message) {
    if (connection->phase != CONNECTION_STREAMING)
        http_send_json(connection, message->size ? HTTP_STATUS_OK : HTTP_STATUS_NO_CONTENT,
                       message);
    else if (message->size > 0 || message->failed)
        connection_queue(connection, message, "", 0);
}

bool connection_is_congested(const struct connection *connection) {
    return connection->congested;
}

bool connection_is_full(const struct connection *connection) {
    return connection->backlog >= TRANSPORT_STOP_READING;
}

void connection_close(struct connection *connection, enum transport_close code,
                      const char *reason) {
    if (connection->close_reason)
        return;
    connection->close_code = code;
    connection->close_reason = reason;
    regulate_reading(connection);
    lws_callback_on_writable(connection->wsi);
    bool owes_something = connection->phase >= CONNECTION_ANSWERING;
    lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK,
                    owes_something || lws_partial_buffered(connection->wsi) ? CLOSING_SECONDS
                                                                            : LWS_TO_KILL_ASYNC);
    lws_cancel_service(connection->transport->context);
}

bool connection_write_first(struct connection *connection, enum lws_write_protocol kind) {
    struct outgoing *first = STAILQ_FIRST(&connection->outgoing);
    bool written = lws_write(connection->wsi, first->bytes + LWS_PRE, first->size, kind) >= 0;
    connection_drop_first(connection);
    return written;
}

// libwebsockets does not report an empty pong, so the ping carries a byte.
static bool write_ping(struct connection *connection) {
    uint8_t padded[LWS_PRE + 1] = {0};
    connection->ping_due = false;
    return lws_write(connection->wsi, padded + LWS_PRE, 1, LWS_WRITE_PING) >= 0;
}

static bool write_message(struct connection *connection) {
    if (STAILQ_EMPTY(&connection->outgoing))
        return true;
    // While we do not read, that the peer takes our messages is its only sign of life.
    if (!connection->reading)
        connection->silent_checks = 0;
    return connection_write_first(connection, LWS_WRITE_TEXT);
}

int connection_write(struct connection *connection) {
    if (connection->ping_due ? !write_ping(connection) : !write_message(connection))
        return -1;

    regulate_reading(connection);
    if (!STAILQ_EMPTY(&connection->outgoing)) {
        lws_callback_on_writable(connection->wsi);
    } else if (connection->close_reason) {
        // A close frame is sent from the timer's callback, but lost from this one.
        lws_set_timer_usecs(connection->wsi, 1);
    } else if (connection->congested) {
        connection->congested = false;
        connection->transport->settings.handlers->drained(connection->conversation);
    }
    return 0;
}

// To ask libwebsockets when the socket is writable costs four calls of epoll_ctl and a round of the
// loop. It keeps what the socket does not take, so one write is safe whenever it holds nothing.
int connection_answer(struct connection *connection) {
    connection->replying_at_once =
        STAILQ_EMPTY(&connection->outgoing) && !lws_partial_buffered(connection->wsi);
    connection_end_message(connection);
    bool has_reply = connection->replying_at_once && !STAILQ_EMPTY(&connection->outgoing);
    connection->replying_at_once = false;
    return has_reply ? connection_write(connection) : 0;
}

int connection_on_timer(struct connection *connection) {
    lws_close_reason(connection->wsi, (enum lws_close_status)connection->close_code,
                     (unsigned char *)connection->close_reason, strlen(connection->close_reason));
    return -1;
}
