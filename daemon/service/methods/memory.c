// Registers and raw memory.
#include "service/methods/methods.h"

#include <inttypes.h>

#include "service/vms/describe.h"

static void write_registers(struct call *call) {
    json_t *values = json_object_get(call->params, "registers");
    if (!call_refused(call, param_registers(call->vm, ISA_VISIBLE, values)))
        call_reply(call, describe_state(call->subject.instance));
}

static void read_memory(struct call *call) {
    uint8_t index;
    if (!param_space(call, &index))
        return;
    const struct isa_space *space = &vm_isa(call->vm)->spaces[index];
    uint32_t address = member_integer(call->params, "address", 0);
    uint32_t length = member_integer(call->params, "length", 0);
    if (address + length > space->size) {
        call_fail(call, RPC_INVALID_PARAMS,
                  "%" PRIu32 " bytes at address %" PRIu32
                  " pass the end of '%s', which has %" PRIu32,
                  length, address, space->name, space->size);
        return;
    }
    const uint8_t *bytes = vm_view(call->vm)->spaces[index] + address;
    call_reply(call, json_pack("{so}", "data", value_from_bytes(bytes, length)));
}

static void write_memory(struct call *call) {
    uint8_t space;
    if (!param_space(call, &space))
        return;
    struct buffer bytes = {0};
    struct vm_error error = {VM_NO_MEMORY, .message = "out of memory"};
    bool written = value_to_bytes(json_object_get(call->params, "data"), &bytes) &&
                   vm_write(call->vm, space, member_integer(call->params, "address", 0), bytes.data,
                            bytes.size, &error);
    buffer_free(&bytes);
    reply_nothing(call, written, &error);
}

const struct method memory_methods[] = {
    {"vm.set_registers", write_registers, TURN_EDIT},
    {"mem.read", read_memory, TURN_READ},
    {"mem.write", write_memory, TURN_EDIT},
    {0},
};
