// Variables and expressions.
#include "service/methods/methods.h"

#include <stdlib.h>

#include "engine/inspect.h"
#include "engine/signals.h"

enum {
    DEFAULT_CHILDREN = 256,
    DEFAULT_SCANS = 200,
    MAX_ASSIGNMENTS = 4096,
};

struct listing {
    const struct isa *isa;
    json_t *values;
};

static size_t frame_of(const struct call *call) {
    return member_integer(call->params, "frame", 0);
}

static json_t *describe_value(const struct isa *isa, const char *name, const char *expression,
                              const struct vm_value *value) {
    static const char *const roles[] = {
        [PROGRAM_PLAIN] = "plain",   [PROGRAM_ARGUMENT] = "argument", [PROGRAM_INPUT] = "input",
        [PROGRAM_OUTPUT] = "output", [PROGRAM_HIDDEN] = "plain",
    };
    json_t *entry = json_pack("{sb si ss}", "assignable", value->assignable, "children",
                              value->child_count, "role", roles[value->role]);
    member_set_text(entry, "name", name);
    member_set_text(entry, "expression", expression);
    member_set_text(entry, "type", value->type);
    member_set_text(entry, "text", value->text);
    if (value->scalar)
        member_set_integer(entry, "number", value->number);
    if (value->in_memory) {
        member_set_text(entry, "space", isa->spaces[value->space].name);
        member_set_integer(entry, "address", value->address);
        member_set_integer(entry, "size", value->size);
    }
    return entry;
}

static void evaluate(struct call *call) {
    const char *expression = member_text(call->params, "expression");
    struct vm_value value;
    struct vm_error error;
    if (vm_evaluate(call->vm, expression, frame_of(call), &value, &error))
        call_reply(call, describe_value(vm_isa(call->vm), expression, expression, &value));
    else
        call_refuse(call, error_of_vm(&error));
}

// Adds the name and its number to `values`. Gives NULL, or an error.
static json_t *add_number(const struct call *call, json_t *values, const char *name) {
    struct vm_value value;
    struct vm_error error;
    if (!vm_evaluate(call->vm, name, frame_of(call), &value, &error)) {
        if (error.kind == VM_NO_MEMORY)
            value_count_shortage();
        return error_of_vm(&error);
    }
    if (!value.scalar)
        return rpc_error(RPC_INVALID_PARAMS, "'%s' is not a number but %s; name a part of it", name,
                         value.type);
    member_set_integer(values, name, value.number);
    return NULL;
}

static void get(struct call *call) {
    const json_t *names = json_object_get(call->params, "names");
    json_t *values = json_object();
    json_t *error = NULL;
    for (size_t i = 0; i < json_array_size(names) && !error; i++)
        error = add_number(call, values, json_string_value(json_array_get(names, i)));
    if (call_refused(call, error))
        json_decref(values);
    else
        call_reply(call, json_pack("{so}", "values", values));
}

static void set(struct call *call) {
    json_t *wanted = json_object_get(call->params, "values");
    if (json_object_size(wanted) > MAX_ASSIGNMENTS) {
        call_refuse(call,
                    rpc_limit_error("assignments", MAX_ASSIGNMENTS, "there are too many values"));
        return;
    }
    struct vm_assignment *assignments = calloc(json_object_size(wanted) + 1, sizeof *assignments);
    if (!assignments) {
        call_refuse(call, rpc_no_memory());
        return;
    }
    size_t count = 0;
    const char *name;
    json_t *value;
    json_object_foreach(wanted, name, value) {
        assignments[count++] = (struct vm_assignment){name, json_integer_value(value)};
    }

    struct vm_error error;
    bool assigned = vm_assign(call->vm, assignments, count, frame_of(call), &error);
    json_t *values = json_object();
    // One assignment can leave another's name without a meaning, and the edit stands all the same.
    for (size_t i = 0; assigned && i < count; i++)
        json_decref(add_number(call, values, assignments[i].target));
    free(assignments);
    reply_member(call, "values", values, assigned, &error);
}

static void add_to_listing(void *context, const char *name, const char *expression,
                           const struct vm_value *value) {
    const struct listing *listing = context;
    json_array_append_new(listing->values, describe_value(listing->isa, name, expression, value));
}

static void list(struct call *call) {
    static const char *const scopes[] = {[VM_LOCALS] = "locals",
                                         [VM_GLOBALS] = "globals",
                                         [VM_IO] = "io",
                                         [VM_OPERANDS] = "operands"};
    struct listing listing = {vm_isa(call->vm), json_array()};
    struct vm_error error;
    bool listed = vm_each_variable(
        call->vm, member_choice(call->params, "scope", scopes, COUNT_OF(scopes), 0), frame_of(call),
        add_to_listing, &listing, &error);
    reply_member(call, "variables", listing.values, listed, &error);
}

static void children(struct call *call) {
    struct listing listing = {vm_isa(call->vm), json_array()};
    struct vm_error error;
    bool listed = vm_each_child(call->vm, member_text(call->params, "expression"), frame_of(call),
                                member_integer(call->params, "first", 0),
                                member_integer(call->params, "count", DEFAULT_CHILDREN),
                                add_to_listing, &listing, &error);
    reply_member(call, "variables", listing.values, listed, &error);
}

static void record(struct call *call) {
    const char *names[VM_MAX_SIGNALS];
    size_t count = param_texts(json_object_get(call->params, "names"), names);
    struct vm_error error;
    reply_nothing(call, vm_record_signals(call->vm, names, count, &error), &error);
}

static void recorded(struct call *call) {
    struct vm_signals held = vm_signals(call->vm);
    uint64_t wanted = member_integer(call->params, "scans", DEFAULT_SCANS);
    uint64_t end = held.first_scan + held.scan_count;
    uint64_t first = held.scan_count > wanted ? end - wanted : held.first_scan;

    json_t *signals = json_array();
    for (size_t i = 0; i < held.count; i++) {
        json_t *values = json_array();
        for (uint64_t scan = first; scan < end; scan++)
            json_array_append_new(values, json_integer(vm_signal_value(call->vm, i, scan)));
        json_array_append_new(
            signals, json_pack("{ss so}", "name", vm_signal_name(call->vm, i), "values", values));
    }
    call_reply(call, json_pack("{sI so}", "first_scan", (json_int_t)first, "signals", signals));
}

const struct method variable_methods[] = {
    {"vm.evaluate", evaluate, TURN_READ},   {"vars.get", get, TURN_READ},
    {"vars.set", set, TURN_EDIT},           {"vars.list", list, TURN_READ},
    {"vars.children", children, TURN_READ}, {"vars.record", record, TURN_STEER},
    {"vars.recorded", recorded, TURN_LOOK}, {0},
};
