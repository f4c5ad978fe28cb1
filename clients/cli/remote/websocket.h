// One WebSocket that carries JSON messages, on libwebsockets. Nothing is read but inside
// websocket_wait, which is how a slow reader holds the server back.
#ifndef MOTE_CLI_REMOTE_WEBSOCKET_H
#define MOTE_CLI_REMOTE_WEBSOCKET_H

#include <jansson.h>

#include "cli/remote/address.h"

enum {
    WEBSOCKET_MAX_MESSAGE = 64 << 20 // a larger one ends the connection
};

struct websocket;

// Connects to the server's /rpc. `ca_file` replaces the system's certificate authorities, or is
// NULL. Redirects and proxies are never followed. NULL on failure.
struct websocket *websocket_open(const struct address *address, const char *ca_file);
void websocket_close(struct websocket *websocket); // takes NULL

// Queues a message, which websocket_wait sends. Takes the reference.
void websocket_send(struct websocket *websocket, json_t *message);

// Takes the oldest message that has arrived, or gives NULL.
json_t *websocket_receive(struct websocket *websocket);

// Sends and receives what it can. Returns after some traffic, a signal or `timeout_ms`, or sooner,
// and says whether `descriptor` (-1 for none) is ready to read.
bool websocket_wait(struct websocket *websocket, int descriptor, int timeout_ms);

// Why the connection ended, or NULL while it lasts.
const char *websocket_ending(const struct websocket *websocket);

#endif
