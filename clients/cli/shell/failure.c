#include "cli/shell/failure.h"

#include "cli/shell/diagnostics.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"

static json_t *latest;
static bool as_json;

bool fail_with(json_t *error) {
    json_decref(latest);
    latest = error;
    return false;
}

static void record(const char *kind, const char *format, va_list arguments) {
    struct buffer message = {0};
    buffer_vprintf(&message, format, arguments);
    fail_with(json_pack("{s:o, s:{s:s}}", "message", field_from_text(buffer_text(&message)), "data",
                        "kind", kind));
    buffer_free(&message);
}

bool fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record("client", format, arguments);
    va_end(arguments);
    return false;
}

bool fail_as(const char *kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record(kind, format, arguments);
    va_end(arguments);
    return false;
}

json_t *failure_error(void) {
    return latest;
}

const char *failure_message(void) {
    return field_text(latest, "message");
}

bool failure_is(const char *kind) {
    return member_is(json_object_get(latest, "data"), "kind", kind);
}

static json_t *failure_diagnostics(void) {
    json_t *diagnostics = json_object_get(json_object_get(latest, "data"), "diagnostics");
    return json_array_size(diagnostics) > 0 ? diagnostics : NULL;
}

void failure_describe(struct buffer *out) {
    json_int_t column = field_number(json_object_get(latest, "data"), "column");
    if (failure_diagnostics())
        diagnostics_append(out, failure_diagnostics(), false);
    else if (column > 0)
        buffer_printf(out, "%s (column %lld of the expression)\n", failure_message(), column);
    else
        buffer_printf(out, "%s\n", failure_message());
}

int failure_report(void) {
    // Nobody needs telling that `head` has had enough.
    if (failure_is("broken_pipe"))
        return STATUS_BROKEN_PIPE;
    if (failure_diagnostics())
        diagnostics_print(failure_diagnostics());
    else
        print_notice("%s", failure_message());
    if (as_json) {
        json_auto_t *report = json_pack("{s:O?}", "error", latest);
        print_json(report);
    }
    if (failure_is("interrupted"))
        return STATUS_INTERRUPTED;
    return failure_is("limit") || failure_is("timeout") ? STATUS_LIMIT : STATUS_FAILURE;
}

void failure_use_json(void) {
    as_json = true;
}
