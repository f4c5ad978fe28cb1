// mote dap: the loop of requests and events.
#include "cli/dap/adapter.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

void adapter_tell(struct adapter *adapter, const char *event, json_t *body) {
    json_t *message = json_pack("{s:s, s:s, s:o*}", "type", "event", "event", event, "body", body);
    if (adapter->later)
        json_array_append_new(adapter->later, message);
    else
        wire_send(&adapter->wire, message);
}

static void tell_output(struct adapter *adapter, const char *category, const char *text,
                        size_t size) {
    adapter_tell(
        adapter, "output",
        json_pack("{s:s, s:o}", "category", category, "output", value_from_text(text, size)));
}

void adapter_say(struct adapter *adapter, const char *category, const char *format, ...) {
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    tell_output(adapter, category, buffer_text(&text), text.size);
    buffer_free(&text);
}

static bool pass_output(void *context, const uint8_t *data, size_t size) {
    struct adapter *adapter = context;
    struct buffer *text = &adapter->unfinished;
    buffer_append(text, data, size);
    size_t whole = text->size - text_unfinished(text->data, text->size);
    if (whole > 0)
        tell_output(adapter, "stdout", buffer_text(text), whole);
    buffer_consume(text, whole);
    return true;
}

void adapter_flush_output(struct adapter *adapter) {
    struct buffer *text = &adapter->unfinished;
    if (text->size > 0)
        tell_output(adapter, "stdout", buffer_text(text), text->size);
    buffer_truncate(text, 0);
}

static void pass_log(void *context, const char *message) {
    adapter_say(context, "console", "%s\n", message);
}

static bool dispatch(struct adapter *adapter, const char *command, json_t *arguments,
                     json_t *body) {
    static const struct handler *const tables[] = {
        session_handlers, motion_handlers, breakpoint_handlers, variable_handlers, memory_handlers};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        for (const struct handler *handler = tables[i]; handler->command; handler++) {
            if (strcmp(handler->command, command) != 0)
                continue;
            if (!handler->early && !adapter->guest.vm)
                return fail("there is no program: launch or attach first");
            return handler->handle(adapter, handler, arguments, body);
        }
    }
    return fail("the request '%s' is not supported", command);
}

static void answer(struct adapter *adapter, const json_t *request) {
    const char *command = field_text(request, "command");
    json_auto_t *later = json_array();
    json_t *body = json_object();
    adapter->later = later;
    bool success = dispatch(adapter, command, json_object_get(request, "arguments"), body);
    adapter->later = NULL;

    json_t *response = json_pack("{s:s, s:I, s:s, s:b, s:o}", "type", "response", "request_seq",
                                 field_number(request, "seq"), "command", command, "success",
                                 success, "body", body);
    if (!success) {
        struct buffer text = {0};
        failure_describe(&text);
        json_object_clear(body);
        json_object_set_new(response, "message",
                            value_from_text(buffer_text(&text), strcspn(buffer_text(&text), "\n")));
        buffer_free(&text);
    }
    wire_send(&adapter->wire, response);
    FOR_EACH (event, later)
        wire_send(&adapter->wire, json_incref(event));
}

static void wait_for_work(struct adapter *adapter) {
    enum connection_event event = CONNECTION_READABLE;
    if (adapter->guest.vm)
        event = guest_wait(&adapter->guest, STDIN_FILENO, -1);
    else
        poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1);

    if (event == CONNECTION_READABLE) {
        wire_read(&adapter->wire);
    } else if (event == CONNECTION_FAILED) {
        adapter_say(adapter, "important", "%s\n", failure_message());
        motion_terminate(adapter);
        session_end(adapter);
    }
}

static bool serve(struct adapter *adapter) {
    while (!adapter->wire.closed) {
        json_auto_t *message = NULL;
        if (!wire_take(&adapter->wire, &message))
            return false;
        if (!message)
            wait_for_work(adapter);
        else if (member_is(message, "type", "request"))
            answer(adapter, message);
        if (adapter->guest.vm)
            motion_report(adapter);
    }
    return true;
}

static int adapt(const struct arguments *arguments) {
    struct adapter adapter = {
        .defaults = arguments->options,
        .guest = {.on_output = pass_output, .on_log = pass_log, .context = &adapter},
        .first_column = 1,
        .breakpoints = json_object(),
        .references = json_array(),
    };
    int status = serve(&adapter) ? 0 : failure_report();
    session_end(&adapter);
    json_decref(adapter.breakpoints);
    json_decref(adapter.references);
    buffer_free(&adapter.unfinished);
    buffer_free(&adapter.wire.received);
    return status;
}

const struct command dap_commands[] = {
    {
        .name = "dap",
        .operands = "",
        .summary = "Serve the Debug Adapter Protocol on standard I/O, for an editor",
        .run = adapt,
        .options = {program_options, connection_options, connection_private_options},
        .details = "The options are defaults for the editor's launch configuration.\n",
    },
    {0},
};
