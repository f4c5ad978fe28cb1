// HTTP and WebSocket on one port: messages for /rpc, the web client's files, /healthz and /metrics.
//
// A WebSocket is one conversation, and so is each POST, with one message and one reply. No handler
// is called from within a function of this header.
#ifndef MOTE_TRANSPORT_TRANSPORT_H
#define MOTE_TRANSPORT_TRANSPORT_H

#include <uv.h>

#include "config/config.h"

enum {
    TRANSPORT_MAX_MESSAGE = 8 << 20,
    TRANSPORT_MAX_MESSAGE_BEFORE_LOGIN = 16 << 10,
    TRANSPORT_LOGIN_SECONDS = 30,

    // Bytes that wait to be sent on a connection.
    TRANSPORT_CONGESTED = 256 << 10, // it is congested until they have all gone
    TRANSPORT_STOP_READING = 1 << 20,
    TRANSPORT_MAX_BACKLOG = 32 << 20, // it is dropped
};

enum transport_close {
    TRANSPORT_GOING_AWAY = 1001,
    TRANSPORT_POLICY = 1008,
    TRANSPORT_LOGGED_OUT = 4001,
};

struct transport;
struct connection;

// Who is at the other end. Texts last only during the handler's call.
struct greeting {
    const char *address;
    unsigned address_slot; // below TRANSPORT_ADDRESS_SLOTS, for counting by address in fixed memory
    bool local;            // on this host, and not through a proxy
    bool streaming;        // a WebSocket
    const char *token;     // from Authorization, or NULL
    const char *login;     // the user that a trusted proxy vouches for, or NULL
};

enum {
    TRANSPORT_ADDRESS_SLOTS = 4096
};

struct transport_handlers {
    // Starts a conversation, or gives NULL and an `*error` as in rpc/error.h.
    void *(*open)(void *context, struct connection *connection, const struct greeting *greeting,
                  json_t **error);
    void (*message)(void *conversation, const char *text, size_t size);
    void (*drained)(void *conversation); // its congestion is over
    void (*close)(void *conversation);   // the connection may no longer be used

    // Appends the page for /metrics, or gives false to refuse it.
    bool (*metrics)(void *context, const struct greeting *greeting, struct buffer *page);
};

struct transport_settings {
    const struct config *config; // read at each use, so it may be reloaded in place
    int socket;                  // listening already; the transport takes it
    const char *web_folder;      // or NULL; must outlive the transport
    const struct transport_handlers *handlers;
    void *context;
};

// On failure, logs why and gives NULL; the process should then end.
struct transport *transport_start(uv_loop_t *loop, const struct transport_settings *settings);

// Takes up the configuration's certificate and key anew. On failure, logs why and keeps the old.
void transport_reload(struct transport *transport);

// Stops listening and closes every connection once it has sent what it holds, or in a few seconds.
void transport_stop(struct transport *transport);

size_t transport_connection_count(const struct transport *transport);

// Ends a stopped transport that has no connections. It runs the loop until that has nothing left to
// do, so close all other handles first.
void transport_destroy(struct transport *transport);

// Sends a copy. An empty message only ends a POST that has no reply.
void connection_send(struct connection *connection, const struct buffer *message);
bool connection_is_congested(const struct connection *connection);

// Whether so much waits to be sent that it is not read. `drained` will follow.
bool connection_is_full(const struct connection *connection);

// Lifts the limits that hold before login.
void connection_admit(struct connection *connection);

// Stops or resumes the reading of messages.
void connection_throttle(struct connection *connection, bool throttled);

// Closes after sending what it holds. No more messages are read. `reason` is a constant.
void connection_close(struct connection *connection, enum transport_close code, const char *reason);

#endif
