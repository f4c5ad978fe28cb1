#include "service/methods/methods.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "engine/breakpoint.h"
#include "service/describe.h"

const struct method *const method_tables[] = {
    board_methods, breakpoint_methods, build_methods,   code_methods,
    job_methods,   memory_methods,     profile_methods, room_methods,
    run_methods,   saved_methods,      server_methods,  snapshot_methods,
    user_methods,  variable_methods,   vm_methods,      NULL,
};

json_t *error_of_vm(const struct vm_error *failure) {
    static const enum rpc_code codes[] = {
        [VM_BAD_VALUE] = RPC_INVALID_PARAMS,
        [VM_BAD_EXPRESSION] = RPC_BAD_EXPRESSION,
        [VM_BAD_SNAPSHOT] = RPC_BAD_SNAPSHOT,
        [VM_BAD_STATE] = RPC_BAD_STATE,
        [VM_LIMIT] = RPC_LIMIT,
        [VM_NO_MEMORY] = RPC_INTERNAL,
    };
    json_t *error = rpc_error(codes[failure->kind], "%s", failure->message);
    if (failure->column)
        error = rpc_error_with(error, "column", json_integer(failure->column));
    return error;
}

static void append_choice(struct buffer *choices, const char *name) {
    buffer_printf(choices, "%s%s", choices->size ? ", " : "", name);
}

// Takes `choices`.
static json_t *unknown(const char *what, const char *name, struct buffer *choices) {
    json_t *error = rpc_error(RPC_INVALID_PARAMS, "there is no %s '%.100s'; there are: %s", what,
                              name, choices->size ? buffer_text(choices) : "none");
    buffer_free(choices);
    return error;
}

const struct isa *param_isa(struct call *call) {
    const char *name = member_text(call->params, "isa");
    const struct isa *found = isa_find(name);
    if (found)
        return found;
    struct buffer choices = {0};
    for (const struct isa *const *isa = isa_registry; *isa; isa++)
        append_choice(&choices, (*isa)->name);
    call_refuse(call, unknown("machine", name, &choices));
    return NULL;
}

bool param_space(struct call *call, uint8_t *space) {
    const struct isa *isa = vm_isa(call->vm);
    const char *name = member_text(call->params, "space");
    int found = name ? isa_find_space(isa, vm_view(call->vm)->cpu, name) : 0;
    *space = found;
    if (found >= 0)
        return true;
    struct buffer choices = {0};
    for (size_t i = 0; i < isa->space_count; i++)
        append_choice(&choices, isa->spaces[i].name);
    call_refuse(call, unknown("space", name, &choices));
    return false;
}

bool param_place(struct call *call, const json_t *object, struct vm_place *place) {
    *place = (struct vm_place){.file = member_text(object, "file"),
                               .line = member_integer(object, "line", 0),
                               .symbol = member_text(object, "symbol"),
                               .address = member_integer(object, "address", 0)};
    if ((json_object_get(object, "address") != NULL) + (place->line > 0) +
            (place->symbol != NULL) ==
        1)
        return true;
    call_fail(call, RPC_INVALID_PARAMS, "give exactly one of 'address', 'line' and 'symbol'");
    return false;
}

json_t *set_registers(struct vm *vm, enum isa_register_kind kind, json_t *values) {
    const struct isa *isa = vm_isa(vm);
    union isa_any_cpu changed;
    memcpy(changed.bytes, vm_view(vm)->cpu, isa->cpu_size);

    const char *name;
    json_t *value;
    json_object_foreach(values, name, value) {
        const struct isa_register *reg = isa_find_register(isa, name);
        if (!reg || reg->kind != kind) {
            struct buffer choices = {0};
            for (size_t i = 0; i < isa->register_count; i++)
                if (isa->registers[i].kind == kind)
                    append_choice(&choices, isa->registers[i].name);
            return unknown(kind == ISA_OPTION ? "option" : "register", name, &choices);
        }
        if (!isa_set(&changed.cpu, reg, json_integer_value(value)))
            return rpc_error(RPC_INVALID_PARAMS, "'%s' takes %" PRIu32 " to %" PRIu32 ", not %lld",
                             name, reg->min, reg->max, json_integer_value(value));
    }
    struct vm_error error;
    return vm_set_cpu(vm, &changed.cpu, &error) ? NULL : error_of_vm(&error);
}

size_t param_texts(const json_t *array, const char **texts) {
    for (size_t i = 0; i < json_array_size(array); i++)
        texts[i] = json_string_value(json_array_get(array, i));
    return json_array_size(array);
}

int64_t param_expiry(const struct call *call) {
    int64_t seconds = member_integer(call->params, "expires_seconds", 0);
    return seconds ? time(NULL) + 1 + seconds : 0;
}

void reply_state(struct call *call, bool succeeded, const struct vm_error *error) {
    if (succeeded)
        call_reply(call, describe_state(call->subject.instance));
    else
        call_refuse(call, error_of_vm(error));
}

void reply_nothing(struct call *call, bool succeeded, const struct vm_error *error) {
    if (succeeded)
        call_done(call);
    else
        call_refuse(call, error_of_vm(error));
}

void reply_rows(struct call *call, const char *name) {
    call_reply(call, json_pack("{sO}", name, call->rows));
}

void reply_list(struct call *call, const char *name, json_t *list, bool succeeded,
                const struct vm_error *error) {
    if (succeeded) {
        call_reply(call, json_pack("{so}", name, list));
    } else {
        json_decref(list);
        call_refuse(call, error_of_vm(error));
    }
}

void reply_row(struct call *call) {
    call_reply(call, json_incref(json_array_get(call->rows, 0)));
}

void guard_newcomer(struct transaction *transaction, const struct room *room, const char *name) {
    const char *id = room ? room->account.id : "";
    int64_t limit = room ? (int64_t)room->account.limits.of[QUOTA_USERS] : 0;
    transaction_forbid(
        transaction,
        rpc_error(RPC_CONFLICT, "the name '%s' is taken; %s", name,
                  room ? "choose another or, if that is you, open your private link or "
                         "ask your teacher for a new one"
                       : "choose another"),
        "SELECT 1 FROM users WHERE ifnull(room, '') = ? AND name = ? COLLATE NOCASE", "tt", id,
        name);
    if (limit)
        transaction_forbid(
            transaction, rpc_limit_error(quota_name(QUOTA_USERS), limit, "the room is full"),
            "SELECT 1 WHERE (SELECT count(*) FROM users WHERE room = ?) >= ?", "ti", id, limit);
}
