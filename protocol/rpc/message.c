#include "rpc/message.h"

#include <string.h>

static json_t *explain(const json_error_t *problem) {
    enum json_error_code code = json_error_code(problem);
    if (code == json_error_out_of_memory || !problem->text[0])
        return rpc_no_memory();

    // jansson goes on to quote the text, which may hold a token.
    const char *quotation = strstr(problem->text, " near '");
    int length = (int)(quotation ? (size_t)(quotation - problem->text) : strlen(problem->text));
    const char *cause = code == json_error_invalid_utf8     ? "is not valid UTF-8"
                        : code == json_error_stack_overflow ? "nests too deeply"
                                                            : "is not valid JSON";
    return rpc_error(RPC_PARSE, "the message %s: %.*s at line %d, column %d", cause, length,
                     problem->text, problem->line, problem->column);
}

// An upper bound that is far quicker to find than the values are to build.
static size_t count_values(const char *text, size_t size) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += text[i] == ',' || text[i] == '[' || text[i] == '{';
    return count;
}

json_t *rpc_parse(const char *text, size_t size, json_t **error) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t skipped = sizeof byte_order_mark - 1;
    if (size < skipped || memcmp(text, byte_order_mark, skipped) != 0)
        skipped = 0;

    if (size > RPC_MAX_VALUES && count_values(text, size) > RPC_MAX_VALUES) {
        *error =
            rpc_limit_error("message_values", RPC_MAX_VALUES, "the message has too many parts");
        return NULL;
    }

    json_error_t problem;
    json_t *message = value_parse(text + skipped, size - skipped, JSON_DECODE_ANY, &problem);
    if (!message)
        *error = explain(&problem);
    else if (json_is_array(message) && json_array_size(message) == 0)
        *error = rpc_error(RPC_INVALID_REQUEST, "a batch must not be empty");
    else if (json_array_size(message) > RPC_MAX_BATCH)
        *error = rpc_limit_error("batch_calls", RPC_MAX_BATCH, "the batch has too many calls");
    else
        return message;
    json_decref(message);
    return NULL;
}

static const char *find_flaw(const json_t *message, const struct rpc_request *request) {
    if (!json_is_object(message))
        return "a request must be a JSON object";
    if (!member_is(message, "jsonrpc", "2.0"))
        return "a request needs \"jsonrpc\": \"2.0\"";
    if (!request->method)
        return "a request needs a 'method' that is a string";
    if (request->params && !json_is_object(request->params) && !json_is_array(request->params))
        return "'params' must be an object";
    return NULL;
}

json_t *rpc_read_request(json_t *message, struct rpc_request *request) {
    const json_t *id = json_object_get(message, "id");
    *request = (struct rpc_request){id, member_text(message, "method"),
                                    json_object_get(message, "params")};
    if (id && !json_is_string(id) && !json_is_number(id) && !json_is_null(id)) {
        request->id = json_null();
        return rpc_error(RPC_INVALID_REQUEST, "'id' must be a string, a number or null");
    }

    const char *flaw = find_flaw(message, request);
    if (!flaw)
        return NULL;
    request->id = id ? id : json_null();
    return rpc_error(RPC_INVALID_REQUEST, "%s", flaw);
}

static void begin_reply(struct buffer *out, const json_t *id, const char *member) {
    buffer_append_text(out, "{\"jsonrpc\":\"2.0\",\"id\":");
    value_write(id, out);
    buffer_append_text(out, member);
}

void rpc_write_result(struct buffer *out, const json_t *id, const json_t *result) {
    begin_reply(out, id, ",\"result\":");
    value_write(result, out);
    buffer_append_text(out, "}");
}

void rpc_write_error(struct buffer *out, const json_t *id, const json_t *error) {
    begin_reply(out, id, ",\"error\":");
    if (json_is_object(error))
        value_write(error, out);
    else
        buffer_printf(out,
                      "{\"code\":%d,\"message\":\"the daemon ran out of memory\","
                      "\"data\":{\"kind\":\"internal\"}}",
                      RPC_INTERNAL);
    buffer_append_text(out, "}");
}

void rpc_write_notification(struct buffer *out, const char *method, const json_t *params) {
    buffer_printf(out, "{\"jsonrpc\":\"2.0\",\"method\":\"%s\",\"params\":", method);
    value_write(params, out);
    buffer_append_text(out, "}");
}
