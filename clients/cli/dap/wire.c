#include "cli/dap/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/files.h"
#include "schema/value.h"

#define LENGTH_FIELD "Content-Length:"
#define HEADER_END "\r\n\r\n"

enum {
    CHUNK_SIZE = 16 << 10
};

void wire_read(struct wire *wire) {
    char chunk[CHUNK_SIZE];
    ssize_t count = read(STDIN_FILENO, chunk, sizeof chunk);
    if (count > 0)
        buffer_append(&wire->received, chunk, (size_t)count);
    else if (count == 0 || (errno != EINTR && errno != EAGAIN))
        wire->closed = true;
}

bool wire_take(struct wire *wire, json_t **message) {
    *message = NULL;
    if (wire->received.failed)
        return fail("out of memory");
    const char *text = buffer_text(&wire->received);
    const char *end = strstr(text, HEADER_END);
    size_t header = end ? (size_t)(end - text) + strlen(HEADER_END) : wire->received.size;
    if (header > WIRE_MAX_HEADER)
        return fail("a message's header is longer than %d bytes", WIRE_MAX_HEADER);
    if (!end)
        return true;

    const char *field = strcasestr(text, LENGTH_FIELD);
    long length = field && field < end ? strtol(field + strlen(LENGTH_FIELD), NULL, 10) : 0;
    if (length <= 0 || length > WIRE_MAX_MESSAGE)
        return fail("a message needs a Content-Length from 1 to %d", WIRE_MAX_MESSAGE);
    if (wire->received.size < header + (size_t)length)
        return true;

    json_error_t error;
    *message = json_loadb(text + header, (size_t)length, 0, &error);
    buffer_consume(&wire->received, header + (size_t)length);
    return *message || fail("a message is not JSON: %s", error.text);
}

void wire_send(struct wire *wire, json_t *message) {
    struct buffer body = {0};
    struct buffer frame = {0};
    member_set_integer(message, "seq", ++wire->last_sequence);
    value_write(message, &body);
    buffer_printf(&frame, LENGTH_FIELD " %zu" HEADER_END "%s", body.size, buffer_text(&body));
    if (body.failed || frame.failed ||
        !file_send(STDOUT_FILENO, "standard output", frame.data, frame.size))
        wire->closed = true;
    buffer_free(&body);
    buffer_free(&frame);
    json_decref(message);
}
