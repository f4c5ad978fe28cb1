// The requests about frames, scopes, variables and expressions.
#include <stdlib.h>
#include <string.h>

#include "cli/dap/adapter.h"
#include "cli/guest/expression.h"
#include "cli/guest/input.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"

enum {
    MAX_CHILDREN = 1024, // that the daemon gives in one call
    MAX_REFERENCES = 100000,
};

// Frames are numbered from 1 for the editor, and from 0 for the daemon.
static json_int_t frame_of(const json_t *arguments) {
    json_int_t id = field_number(arguments, "frameId");
    return id > 0 ? id - 1 : 0;
}

// Past the limit, a value can no longer be opened until the guest moves.
static json_int_t refer(struct adapter *adapter, json_int_t frame, const char *key,
                        const char *text) {
    if (json_array_size(adapter->references) == MAX_REFERENCES)
        return 0;
    json_array_append_new(adapter->references, json_pack("{s:I, s:s}", "frame", frame, key, text));
    return (json_int_t)json_array_size(adapter->references);
}

static const json_t *referent(const struct adapter *adapter, const json_t *arguments) {
    const json_t *found = json_array_get(adapter->references,
                                         (size_t)field_number(arguments, "variablesReference") - 1);
    if (!found)
        fail("that variable is gone, because the program has moved");
    return found;
}

static bool list_frames(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    (void)handler;
    json_auto_t *stack = guest_frames(&adapter->guest);
    size_t first = (size_t)field_number(arguments, "startFrame");
    size_t most = (size_t)field_number(arguments, "levels");
    json_t *frames = json_array();
    FOR_EACH (frame, stack) {
        if (frame_index < first || (most > 0 && frame_index - first >= most))
            continue;
        json_t *pc = memory_reference(adapter, NULL, guest_pc(frame));
        json_t *entry =
            json_pack("{s:I, s:s, s:i, s:I, s:o}", "id", (json_int_t)frame_index + 1, "name",
                      field_text_or(frame, "function", json_string_value(pc)), "line", 0, "column",
                      field_has(frame, "file") ? adapter->first_column : 0,
                      "instructionPointerReference", pc);
        sources_locate(adapter, entry, "source", frame);
        if (field_flag(frame, "library"))
            member_set_text(entry, "presentationHint", "subtle");
        json_array_append_new(frames, entry);
    }
    json_object_set_new(body, "stackFrames", frames);
    member_set_integer(body, "totalFrames", (int64_t)json_array_size(stack));
    return stack != NULL;
}

static bool list_scopes(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    static const struct {
        const char *title;
        const char *scope;
        const char *hint;
    } kinds[] = {
        {"Locals", "locals", "locals"},
        {"Globals", "globals"},
        {"Operands", "operands"},
        {"I/O", "io"},
        {"Registers", "registers", "registers"},
    };
    (void)handler;
    json_t *scopes = json_array();
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(kinds[i].scope, "operands") == 0 &&
            !field_flag(adapter->machine, "has_operands"))
            continue;
        json_array_append_new(
            scopes, json_pack("{s:s, s:s*, s:I, s:b}", "name", kinds[i].title, "presentationHint",
                              kinds[i].hint, "variablesReference",
                              refer(adapter, frame_of(arguments), "scope", kinds[i].scope),
                              "expensive", false));
    }
    json_object_set_new(body, "scopes", scopes);
    return true;
}

// Registers in the form of the daemon's values.
static json_t *fetch_registers(struct adapter *adapter) {
    if (!guest_do(&adapter->guest, "vm.state", "{}"))
        return NULL;
    json_t *values = json_array();
    FOR_EACH (entry, json_object_get(adapter->machine, "registers")) {
        const char *name = field_text(entry, "name");
        json_int_t number = field_number(json_object_get(adapter->guest.state, "registers"), name);
        int digits = ((uint8_t)field_number(entry, "bits") + 3) / 4;
        json_array_append_new(
            values,
            json_pack("{s:s, s:o, s:o, s:b}", "name", name, "expression", json_sprintf("$%s", name),
                      "text", json_sprintf("0x%0*x (%lld)", digits, (uint32_t)number, number),
                      "assignable", true));
    }
    return values;
}

// A new array of up to `count` of the values that a reference stands for, from number `first`.
static json_t *fetch(struct adapter *adapter, const json_t *reference, json_int_t first,
                     json_int_t count) {
    if (!reference)
        return NULL;
    if (member_is(reference, "scope", "registers"))
        return fetch_registers(adapter);
    json_auto_t *request = json_deep_copy(reference);
    bool is_scope = field_has(reference, "scope");
    if (!is_scope) {
        member_set_integer(request, "first", first);
        member_set_integer(request, "count",
                           count > 0 && count < MAX_CHILDREN ? count : MAX_CHILDREN);
    }
    json_auto_t *result =
        guest_call(&adapter->guest, is_scope ? "vars.list" : "vars.children", "O", request);
    return json_incref(json_object_get(result, "variables"));
}

// Fills in what Variable and the answers to evaluate and setVariable have in common.
static void describe(struct adapter *adapter, json_t *out, const char *text_key,
                     const json_t *value, json_int_t frame) {
    json_int_t children = field_number(value, "children");
    bool is_pointer = children > 0 && field_has(value, "number");
    field_copy(out, text_key, value, "text");
    field_copy(out, "type", value, "type");
    member_set_integer(
        out, "variablesReference",
        children > 0 ? refer(adapter, frame, "expression", field_text(value, "expression")) : 0);
    if (children > 0 && !is_pointer && strchr(field_text(value, "type"), '['))
        member_set_integer(out, "indexedVariables", children);
    if (is_pointer)
        json_object_set_new(out, "memoryReference",
                            memory_reference(adapter, field_text(adapter->machine, "data_space"),
                                             field_number(value, "number")));
    else if (field_has(value, "address"))
        json_object_set_new(
            out, "memoryReference",
            memory_reference(adapter, field_text(value, "space"), field_number(value, "address")));
}

static bool list_variables(struct adapter *adapter, const struct handler *handler,
                           json_t *arguments, json_t *body) {
    (void)handler;
    const json_t *reference = referent(adapter, arguments);
    json_auto_t *values = fetch(adapter, reference, field_number(arguments, "start"),
                                field_number(arguments, "count"));
    json_t *variables = json_array();
    FOR_EACH (value, values) {
        // An editor asks for a long array's named children apart, and it has none.
        if (member_is(arguments, "filter", "named") && *field_text(value, "name") == '[')
            continue;
        json_t *variable = json_pack("{s:s, s:s}", "name", field_text(value, "name"),
                                     "evaluateName", field_text(value, "expression"));
        describe(adapter, variable, "value", value, field_number(reference, "frame"));
        if (!field_flag(value, "assignable") && field_number(value, "children") == 0)
            json_object_set_new(variable, "presentationHint",
                                json_pack("{s:[s]}", "attributes", "readOnly"));
        json_array_append_new(variables, variable);
    }
    json_object_set_new(body, "variables", variables);
    return values != NULL;
}

// A new reference to the child that `name` and `variablesReference` mean.
static json_t *find_child(struct adapter *adapter, const json_t *arguments) {
    const char *name = field_text(arguments, "name");
    long long index = *name == '[' ? strtoll(name + 1, NULL, 10) : 0;
    json_auto_t *values = fetch(adapter, referent(adapter, arguments), index, 0);
    json_t *child = field_find(values, "name", name);
    if (values && !child)
        fail("there is no variable %s here", name);
    return json_incref(child);
}

static bool assign(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                   json_t *body) {
    bool by_name = handler->variant != NULL;
    json_auto_t *target = by_name ? find_child(adapter, arguments) : json_incref(arguments);
    if (!target)
        return by_name ? false : fail("name the expression to set");
    json_int_t frame =
        by_name ? field_number(referent(adapter, arguments), "frame") : frame_of(arguments);
    json_auto_t *value = expression_assign(&adapter->guest, field_text(target, "expression"),
                                           field_text(arguments, "value"), frame);
    if (value)
        describe(adapter, body, "value", value, frame);
    return value != NULL;
}

static bool give_input(struct adapter *adapter, const char *text, json_t *body) {
    bool end = strcmp(text, "^D") == 0;
    json_object_update_new(body, json_pack("{s:s, s:i}", "result", "", "variablesReference", 0));
    return input_send_typed(&adapter->guest, end ? "" : text, end);
}

// Only the console may change anything: a hover or a watch must not.
static bool evaluate(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                     json_t *body) {
    (void)handler;
    const char *text = field_text(arguments, "expression");
    bool in_console = member_is(arguments, "context", "repl");
    if (in_console && *text == '>')
        return give_input(adapter, text + 1, body);
    if (!in_console && expression_find(text, '='))
        return fail("assign in the debug console");
    json_auto_t *value = expression_evaluate(&adapter->guest, text, frame_of(arguments));
    if (value)
        describe(adapter, body, "result", value, frame_of(arguments));
    return value != NULL;
}

static bool describe_data(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                          json_t *body) {
    (void)handler;
    json_auto_t *value =
        field_number(arguments, "variablesReference") > 0
            ? find_child(adapter, arguments)
            : guest_call(&adapter->guest, "vm.evaluate", "{s:s, s:I}", "expression",
                         field_text(arguments, "name"), "frame", frame_of(arguments));
    if (!field_has(value, "address")) {
        json_object_set_new(body, "dataId", json_null());
        member_set_text(body, "description", value ? "it is not in memory" : failure_message());
        return true;
    }
    json_auto_t *reference =
        memory_reference(adapter, field_text(value, "space"), field_number(value, "address"));
    json_object_set_new(
        body, "dataId",
        json_sprintf("%s/%lld", json_string_value(reference), field_number(value, "size")));
    field_copy(body, "description", value, "expression");
    json_object_set_new(body, "accessTypes",
                        guest_can(&adapter->guest, "watch_reads")
                            ? json_pack("[s, s, s]", "write", "read", "readWrite")
                            : json_pack("[s]", "write"));
    return true;
}

static bool send_source(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    (void)handler;
    const json_t *wanted = json_object_get(arguments, "source");
    const json_t *source =
        sources_find(adapter, field_number(arguments, "sourceReference") > 0 ? arguments : wanted);
    field_copy(body, "content", source, "text");
    return source || fail("the program has no such source");
}

const struct handler variable_handlers[] = {
    {"stackTrace", list_frames},           {"scopes", list_scopes},   {"variables", list_variables},
    {"setVariable", assign, "by name"},    {"setExpression", assign}, {"evaluate", evaluate},
    {"dataBreakpointInfo", describe_data}, {"source", send_source},   {0},
};
