// Why a call failed. Codes and kinds never change; openrpc.json says what each means.
#ifndef MOTE_RPC_ERROR_H
#define MOTE_RPC_ERROR_H

#include "schema/value.h"

#define RPC_ERRORS(X)                             \
    X(PARSE, -32700, "parse")                     \
    X(INVALID_REQUEST, -32600, "invalid_request") \
    X(UNKNOWN_METHOD, -32601, "unknown_method")   \
    X(INVALID_PARAMS, -32602, "invalid_params")   \
    X(INTERNAL, -32603, "internal")               \
    X(UNAUTHENTICATED, -32001, "unauthenticated") \
    X(FORBIDDEN, -32002, "forbidden")             \
    X(NOT_FOUND, -32003, "not_found")             \
    X(BAD_STATE, -32004, "bad_state")             \
    X(LIMIT, -32005, "limit")                     \
    X(BUILD_FAILED, -32006, "build_failed")       \
    X(BAD_EXPRESSION, -32007, "bad_expression")   \
    X(BAD_SNAPSHOT, -32008, "bad_snapshot")       \
    X(UNSUPPORTED, -32009, "unsupported")         \
    X(BOARD, -32010, "board")                     \
    X(CONFLICT, -32011, "conflict")               \
    X(STORAGE, -32012, "storage")                 \
    X(CANCELLED, -32013, "cancelled")

enum rpc_code {
#define X(name, code, kind) RPC_##name = code,
    RPC_ERRORS(X)
#undef X
};

// An error is a JSON-RPC error object, whose `data` holds its `kind`. Making one never fails: when
// memory runs out the result is a JSON null, which stands for that and may be used like any other.
json_t *rpc_error(enum rpc_code code, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
json_t *rpc_verror(enum rpc_code code, const char *format, va_list arguments);
json_t *rpc_no_memory(void);

// An RPC_LIMIT error that names the limit, in its message and its data. `what` is what went too
// far: "you have too many VMs".
json_t *rpc_limit_error(const char *limit, uint64_t value, const char *what);

// Adds a member to an error's data, taking the value. Gives the error, or another in its place.
json_t *rpc_error_with(json_t *error, const char *name, json_t *value)
    __attribute__((warn_unused_result));

// Its message, which lasts as long as it does.
const char *rpc_error_text(const json_t *error);

#endif
