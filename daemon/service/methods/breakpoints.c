// Breakpoints, log points and watchpoints.
#include "service/methods/methods.h"

#include "engine/breakpoint.h"
#include "service/vms/describe.h"

static const char *const kinds[] = {
    [VM_BREAK_CODE] = "code",     [VM_BREAK_WRITE] = "write",   [VM_BREAK_READ] = "read",
    [VM_BREAK_ACCESS] = "access", [VM_BREAK_CHANGE] = "change",
};

static json_t *describe_breakpoint(const struct vm *vm, const struct vm_breakpoint *breakpoint) {
    const struct vm_break_request *request = &breakpoint->request;
    json_t *entry =
        json_pack("{sI ss sb sb sb sI}", "breakpoint", (json_int_t)breakpoint->id, "kind",
                  kinds[request->kind], "enabled", !request->disabled, "placed", breakpoint->placed,
                  "temporary", request->temporary, "hits", (json_int_t)breakpoint->hits);
    member_set_text(entry, "file", request->place.file);
    member_set_text(entry, "symbol", request->place.symbol);
    member_set_text(entry, "condition", request->condition);
    member_set_text(entry, "log", request->log);
    if (request->place.line)
        member_set_integer(entry, "line", request->place.line);
    if (request->hit_count)
        member_set_integer(entry, "hit_count", (int64_t)request->hit_count);
    if (!breakpoint->placed)
        return entry;

    member_set_text(entry, "space", vm_isa(vm)->spaces[breakpoint->space].name);
    member_set_integer(entry, "address", breakpoint->address);
    if (request->kind == VM_BREAK_CODE)
        describe_line(entry, vm_program(vm), program_line_at(vm_program(vm), breakpoint->address));
    else
        member_set_integer(entry, "length", breakpoint->length);
    return entry;
}

static json_t *refusal_of_kind(const struct instance *instance, enum vm_break_kind kind) {
    bool reads = kind == VM_BREAK_READ || kind == VM_BREAK_ACCESS;
    if (kind == VM_BREAK_CODE ||
        instance->capabilities & (reads ? TARGET_CAN(WATCH_READS) : TARGET_CAN(WATCH_WRITES)))
        return NULL;
    return rpc_error(RPC_UNSUPPORTED, "board '%s' cannot watch %s; use a simulated VM",
                     instance->board, reads ? "reads" : "writes");
}

static void set(struct call *call) {
    const json_t *params = call->params;
    struct vm_break_request request = {
        .kind = member_choice(params, "kind", kinds, COUNT_OF(kinds), VM_BREAK_CODE),
        .condition = member_text(params, "condition"),
        .hit_count = member_integer(params, "hit_count", 0),
        .log = member_text(params, "log"),
        .temporary = member_flag(params, "temporary", false),
        .disabled = !member_flag(params, "enabled", true),
    };
    if (call_refused(call, refusal_of_kind(call->subject.instance, request.kind)) ||
        !param_place(call, params, &request.place) || !param_space(call, &request.place.space))
        return;
    request.place.length = member_integer(params, "length", 0);

    struct vm_error error;
    const struct vm_breakpoint *breakpoint = vm_break_set(call->vm, &request, &error);
    if (breakpoint)
        call_reply(call, describe_breakpoint(call->vm, breakpoint));
    else
        call_refuse(call, error_of_vm(&error));
}

static void clear(struct call *call) {
    uint32_t id = member_integer(call->params, "breakpoint", 0);
    struct vm_error error;
    bool cleared = !id || vm_break_clear(call->vm, id, &error);
    while (!id && cleared && vm_break_at(call->vm, 0))
        cleared = vm_break_clear(call->vm, vm_break_at(call->vm, 0)->id, &error);
    reply_nothing(call, cleared, &error);
}

static void enable(struct call *call) {
    struct vm_error error;
    bool changed = vm_break_enable(call->vm, member_integer(call->params, "breakpoint", 0),
                                   member_flag(call->params, "enabled", true), &error);
    reply_nothing(call, changed, &error);
}

static void list(struct call *call) {
    json_t *breakpoints = json_array();
    for (size_t i = 0; vm_break_at(call->vm, i); i++)
        json_array_append_new(breakpoints, describe_breakpoint(call->vm, vm_break_at(call->vm, i)));
    call_reply(call, json_pack("{so}", "breakpoints", breakpoints));
}

const struct method breakpoint_methods[] = {
    {"break.set", set, TURN_BREAK},
    {"break.clear", clear, TURN_BREAK},
    {"break.enable", enable, TURN_BREAK},
    {"break.list", list, TURN_LOOK},
    {0},
};
