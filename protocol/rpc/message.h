// JSON-RPC 2.0 framing. Errors are as in rpc/error.h, and belong to the caller.
#ifndef MOTE_RPC_MESSAGE_H
#define MOTE_RPC_MESSAGE_H

#include "rpc/error.h"

enum {
    RPC_MAX_BATCH = 10000,
    RPC_MAX_VALUES = 200000, // in one message, counted by commas and opening brackets
};

// The members point into the message.
struct rpc_request {
    const json_t *id; // NULL in a notification
    const char *method;
    json_t *params; // may be NULL
};

// Gives a request, or a batch as an array, or else NULL and `*error`.
json_t *rpc_parse(const char *text, size_t size, json_t **error);

// Gives NULL, or the error to answer with. After an error `id` is never NULL.
json_t *rpc_read_request(json_t *message, struct rpc_request *request);

// Each appends one message.
void rpc_write_result(struct buffer *out, const json_t *id, const json_t *result);
void rpc_write_error(struct buffer *out, const json_t *id, const json_t *error);
void rpc_write_notification(struct buffer *out, const char *method, const json_t *params);

#endif
