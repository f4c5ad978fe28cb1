// The requests about breakpoints. Each gives the whole list of a group: a source file, or a kind.
#include <string.h>

#include "cli/dap/adapter.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

static json_int_t id_of(const json_t *entry) {
    return field_number(json_object_get(entry, "result"), "breakpoint");
}

static void clear_all(struct adapter *adapter, json_t *entries) {
    FOR_EACH (entry, entries)
        guest_do(&adapter->guest, "break.clear", "{s:I}", "breakpoint", id_of(entry));
}

void breakpoints_forget(struct adapter *adapter) {
    const char *group = NULL;
    json_t *entries = NULL;
    json_object_foreach (adapter->breakpoints, group, entries)
        clear_all(adapter, entries);
    json_object_clear(adapter->breakpoints);
}

bool breakpoints_has(const struct adapter *adapter, const char *group, json_int_t id) {
    FOR_EACH (entry, json_object_get(adapter->breakpoints, group)) {
        if (id_of(entry) == id)
            return true;
    }
    return false;
}

// A data breakpoint's id is a memory reference, a slash and a length.
static json_t *aim_at_data(const struct adapter *adapter, const json_t *wanted) {
    const char *id = field_text(wanted, "dataId");
    const char *slash = strchr(id, '/');
    long long length = 0;
    if (!slash || !text_to_number(slash + 1, &length)) {
        fail("'%s' did not come from dataBreakpointInfo", id);
        return NULL;
    }
    json_auto_t *reference = value_from_text(id, (size_t)(slash - id));
    json_t *request = memory_place(adapter, json_string_value(reference), 0);
    member_set_integer(request, "length", length);
    member_set_text(request, "kind",
                    member_is(wanted, "accessType", "read")        ? "read"
                    : member_is(wanted, "accessType", "readWrite") ? "access"
                                                                   : "write");
    return request;
}

static json_t *aim(const struct adapter *adapter, const char *kind, const json_t *source,
                   const json_t *wanted) {
    if (strcmp(kind, "function") == 0)
        return json_pack("{s:s}", "symbol", field_text(wanted, "name"));
    if (strcmp(kind, "data") == 0)
        return aim_at_data(adapter, wanted);
    if (strcmp(kind, "instruction") == 0) {
        json_t *request = memory_place(adapter, field_text(wanted, "instructionReference"),
                                       field_number(wanted, "offset"));
        json_object_del(request, "space");
        return request;
    }
    if (source)
        return json_pack("{s:s, s:I}", "file", field_text(source, "name"), "line",
                         (int32_t)field_number(wanted, "line") + adapter->line_shift);
    fail("this file is no part of the program");
    return NULL;
}

static bool add_conditions(json_t *request, const json_t *wanted) {
    if (*field_text(wanted, "condition"))
        field_copy(request, "condition", wanted, "condition");
    if (*field_text(wanted, "logMessage"))
        field_copy(request, "log", wanted, "logMessage");

    const char *text = text_skip_spaces(field_text(wanted, "hitCondition"));
    if (!*text)
        return true;
    size_t sign_length = text_starts_with(text, ">=") ? strlen(">=") : *text == '>';
    bool exclusive = sign_length == 1;
    long long count = 0;
    if (!text_to_number(text_skip_spaces(text + sign_length), &count) || count < 0 ||
        count == INT64_MAX)
        return fail("a hit count is N, >=N or >N, and stops from that hit on");
    member_set_integer(request, "hit_count", count + exclusive);
    return true;
}

// One that has not changed is taken from `old`, and keeps its count of hits.
static json_t *place(struct adapter *adapter, json_t *old, json_t *request) {
    FOR_EACH (entry, old) {
        if (json_equal(json_object_get(entry, "request"), request)) {
            json_incref(entry);
            json_array_remove(old, entry_index);
            return entry;
        }
    }
    json_t *result = guest_call(&adapter->guest, "break.set", "O", request);
    return result ? json_pack("{s:O, s:o}", "request", request, "result", result) : NULL;
}

static json_t *describe(const struct adapter *adapter, const json_t *entry) {
    if (!entry)
        return json_pack("{s:b, s:s}", "verified", false, "message", failure_message());
    const json_t *result = json_object_get(entry, "result");
    json_t *breakpoint =
        json_pack("{s:I, s:b}", "id", id_of(entry), "verified", field_flag(result, "placed"));
    if (!field_flag(result, "placed"))
        member_set_text(breakpoint, "message", "the program has no such place");
    else if (member_is(result, "kind", "code"))
        json_object_set_new(breakpoint, "instructionReference",
                            memory_reference(adapter, NULL, field_number(result, "address")));
    sources_locate(adapter, breakpoint, "source", result);
    return breakpoint;
}

static bool set_group(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                      json_t *body) {
    const json_t *source = sources_find(adapter, json_object_get(arguments, "source"));
    json_auto_t *group =
        source ? json_sprintf("in %s", field_text(source, "name")) : json_string(handler->variant);
    json_auto_t *old = json_incref(json_object_get(adapter->breakpoints, json_string_value(group)));
    json_t *entries = json_array();
    json_t *answers = json_array();
    FOR_EACH (wanted, json_object_get(arguments, "breakpoints")) {
        json_auto_t *request = aim(adapter, handler->variant, source, wanted);
        json_auto_t *entry =
            request && add_conditions(request, wanted) ? place(adapter, old, request) : NULL;
        json_array_append_new(answers, describe(adapter, entry));
        json_array_append(entries, entry);
    }
    clear_all(adapter, old);
    json_object_set_new(adapter->breakpoints, json_string_value(group), entries);
    json_object_set_new(body, "breakpoints", answers);
    return true;
}

// A fault always stops the guest, so there are no filters to choose from.
static bool set_exceptions(struct adapter *adapter, const struct handler *handler,
                           json_t *arguments, json_t *body) {
    (void)adapter;
    (void)handler;
    (void)body;
    return json_array_size(json_object_get(arguments, "filters")) == 0 ||
           fail("there are no exception filters: every fault stops the program");
}

static bool list_locations(struct adapter *adapter, const struct handler *handler,
                           json_t *arguments, json_t *body) {
    (void)handler;
    json_int_t first = field_number(arguments, "line");
    json_int_t last = member_integer(arguments, "endLine", first);
    json_t *locations = json_array();
    const json_t *source = sources_find(adapter, json_object_get(arguments, "source"));
    FOR_EACH (number, json_object_get(source, "lines")) {
        json_int_t line = json_integer_value(number) - adapter->line_shift;
        if (line >= first && line <= last)
            json_array_append_new(locations, json_pack("{s:I}", "line", line));
    }
    json_object_set_new(body, "breakpoints", locations);
    return true;
}

const struct handler breakpoint_handlers[] = {
    {"setBreakpoints", set_group, "line"},
    {"setFunctionBreakpoints", set_group, "function"},
    {"setInstructionBreakpoints", set_group, "instruction"},
    {"setDataBreakpoints", set_group, "data"},
    {"setExceptionBreakpoints", set_exceptions, .early = true},
    {"breakpointLocations", list_locations},
    {0},
};
