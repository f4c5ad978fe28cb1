#include "service/methods/params.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "service/methods/replies.h"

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
    bool has_address = json_object_get(object, "address") != NULL;
    if (has_address + (place->line > 0) + (place->symbol != NULL) == 1)
        return true;
    call_fail(call, RPC_INVALID_PARAMS, "give exactly one of 'address', 'line' and 'symbol'");
    return false;
}

json_t *param_registers(struct vm *vm, enum isa_register_kind kind, json_t *values) {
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
    // Part of the current second has passed already.
    return seconds ? time(NULL) + 1 + seconds : 0;
}
