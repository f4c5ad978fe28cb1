#include "cli/guest/reports.h"

#include <string.h>

#include "cli/shell/fields.h"
#include "cli/shell/files.h"

enum {
    INSTRUCTION_WIDTH = 24
};

static void append_changes(struct buffer *out, const json_t *before, json_t *after) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (after, name, value) {
        if (strcmp(name, "pc") != 0 && json_integer_value(value) != field_number(before, name))
            buffer_printf(out, " %s=%lld", name, json_integer_value(value));
    }
}

bool report_append_trace(struct buffer *out, struct guest *guest, json_int_t count) {
    json_auto_t *result = guest_call(guest, "vm.trace", "{s:I}", "count", count);
    json_t *trace = json_object_get(result, "trace");
    FOR_EACH (entry, trace) {
        const json_t *instruction = json_object_get(entry, "instruction");
        const json_t *next = json_array_get(trace, entry_index + 1);
        buffer_printf(out, "%8lld  0x%04llx  %-*s", field_number(entry, "step"),
                      field_number(instruction, "address"), INSTRUCTION_WIDTH,
                      field_text(instruction, "text"));
        append_changes(out, json_object_get(entry, "registers"),
                       json_object_get(next ? next : guest->state, "registers"));
        while (out->size > 0 && out->data[out->size - 1] == ' ')
            buffer_truncate(out, out->size - 1);
        buffer_append_text(out, "\n");
    }
    return result != NULL;
}

size_t report_append_code(struct buffer *out, const json_t *instruction) {
    struct buffer bytes = {0};
    value_to_bytes(json_object_get(instruction, "data"), &bytes);
    size_t size = bytes.size;
    for (size_t i = 0; i < size; i++)
        buffer_printf(out, "%s%02x", i > 0 ? " " : "", bytes.data[i]);
    buffer_free(&bytes);
    return size;
}

bool report_save_profile(struct guest *guest, const char *format, const char *path) {
    json_auto_t *profile = guest_call(guest, "profile.export", "{s:s}", "format", format);
    const char *text = field_text(profile, "text");
    return profile && file_write(path, text, strlen(text), FILE_SHARED);
}

bool report_save_snapshot(struct guest *guest, const char *path) {
    json_auto_t *snapshot = guest_call(guest, "vm.export", "{}");
    return snapshot && file_write_data(path, snapshot);
}
