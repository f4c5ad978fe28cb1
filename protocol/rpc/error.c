#include "rpc/error.h"

#include <inttypes.h>

static const char *kind_of(enum rpc_code code) {
    switch (code) {
#define X(name, number, kind) \
    case RPC_##name: return kind;
        RPC_ERRORS(X)
#undef X
    }
    return "";
}

json_t *rpc_no_memory(void) {
    return json_null();
}

json_t *rpc_verror(enum rpc_code code, const char *format, va_list arguments) {
    struct buffer text = {0};
    buffer_vprintf(&text, format, arguments);
    json_t *message = text.failed ? NULL : value_from_text(buffer_text(&text), text.size);
    buffer_free(&text);
    json_t *error =
        json_pack("{si so s{ss}}", "code", code, "message", message, "data", "kind", kind_of(code));
    return error ? error : rpc_no_memory();
}

json_t *rpc_error(enum rpc_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *error = rpc_verror(code, format, arguments);
    va_end(arguments);
    return error;
}

json_t *rpc_limit_error(const char *limit, uint64_t value, const char *what) {
    json_t *error = rpc_error(RPC_LIMIT, "%s (the limit '%s' is %" PRIu64 ")", what, limit, value);
    error = rpc_error_with(error, "limit", json_string(limit));
    return rpc_error_with(error, "value", json_integer((json_int_t)value));
}

json_t *rpc_error_with(json_t *error, const char *name, json_t *value) {
    if (json_object_set_new(json_object_get(error, "data"), name, value) == 0)
        return error;
    json_decref(error);
    return rpc_no_memory();
}

const char *rpc_error_text(const json_t *error) {
    return json_is_object(error) ? member_text(error, "message") : "out of memory";
}
