// What the transport's own files share.
#ifndef MOTE_TRANSPORT_INTERNAL_H
#define MOTE_TRANSPORT_INTERNAL_H

#include <libwebsockets.h>
#include <sys/queue.h>

#include "transport/assets.h"
#include "transport/listener.h"
#include "transport/transport.h"

struct outgoing {
    STAILQ_ENTRY(outgoing) link;
    size_t size;
    uint8_t bytes[]; // LWS_PRE for libwebsockets, then the message
};

enum connection_phase {
    CONNECTION_BETWEEN_REQUESTS,
    CONNECTION_READING_BODY,
    CONNECTION_ANSWERING,
    CONNECTION_STREAMING,
};

struct connection {
    struct transport *transport;
    struct lws *wsi;
    LIST_ENTRY(connection) link;
    union address peer;
    enum connection_phase phase;
    void *conversation;
    bool admitted; // or else it counts against its address's connections before login

    // http.c's own.
    bool head_only;
    bool pipelined; // more has come after the current request
    uint64_t spinning_since_ns;

    struct buffer incoming;
    size_t incoming_size; // with what was discarded
    bool throttled;
    bool reading;

    STAILQ_HEAD(, outgoing) outgoing;
    size_t backlog;
    bool congested;
    bool replying_at_once; // connection_answer will write what is queued

    // pulse.c's own.
    TAILQ_ENTRY(connection) pulse_link;
    uint64_t opened_ms;
    uint64_t checked_ms;
    unsigned silent_checks; // since it was last heard
    bool ping_due;

    enum transport_close close_code;
    const char *close_reason; // set once it is closing
};

struct transport {
    uv_loop_t *loop;
    struct transport_settings settings;
    struct listener listener;
    struct assets assets;
    struct lws_context *context;
    struct lws_vhost *vhost;
    SSL_CTX *tls;

    LIST_HEAD(, connection) connections;
    size_t connection_count;
    TAILQ_HEAD(, connection) streams; // in the order of their next check
    uv_timer_t pulse_timer;
    size_t descriptor_room; // connections that the process's limit leaves room for
    uint32_t strangers[TRANSPORT_ADDRESS_SLOTS];
};

// connection.c

// Takes the socket, or closes it if there is no room.
void connection_accept(struct transport *transport, int socket, const union address *peer);
void connection_free(struct connection *connection);
void connection_end_conversation(struct connection *connection);

// Collects a message, and hands it on or refuses it when it is whole.
void connection_receive(struct connection *connection, const void *piece, size_t size);
void connection_end_message(struct connection *connection);

// Queues the two parts as one write.
void connection_queue(struct connection *connection, const struct buffer *head, const void *body,
                      size_t body_size);

// Each takes the first write off the queue.
bool connection_write_first(struct connection *connection, enum lws_write_protocol kind);
void connection_drop_first(struct connection *connection);

// For a WebSocket. Each gives what the callback is to return.
int connection_answer(struct connection *connection); // ends the message, and writes its reply
int connection_write(struct connection *connection);
int connection_on_timer(struct connection *connection);

// pulse.c

// Starts and ends the checks of a WebSocket.
void pulse_watch(struct connection *connection);
void pulse_forget(struct connection *connection);

// http.c

int http_on_request(struct connection *connection, const char *path);
int http_on_upgrade(struct connection *connection, const char *protocol);
int http_on_body_end(struct connection *connection);
int http_on_writable(struct connection *connection);
void http_send_json(struct connection *connection, unsigned status, const struct buffer *body);

// guard.c

enum {
    GUARD_TEXT_SIZE = 256
};

// A greeting, with room for its texts.
struct visitor {
    struct greeting greeting;
    char address[ADDRESS_TEXT_SIZE];
    char authorization[GUARD_TEXT_SIZE];
    char login[GUARD_TEXT_SIZE];
};

unsigned guard_address_slot(const union address *address);

// Judges a request by its headers. Gives NULL, or a constant text that says why it is refused.
const char *guard_check(const struct connection *connection, struct visitor *visitor);

#endif
