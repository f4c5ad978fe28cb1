#include "service/methods/replies.h"

#include "service/vms/describe.h"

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

void reply_member(struct call *call, const char *name, json_t *value, bool succeeded,
                  const struct vm_error *error) {
    if (succeeded) {
        call_reply(call, json_pack("{so}", name, value));
    } else {
        json_decref(value);
        call_refuse(call, error_of_vm(error));
    }
}

void reply_row(struct call *call) {
    call_reply(call, json_incref(json_array_get(call->rows, 0)));
}
