// Making VMs: in the simulator, on a board, or as a copy of another.
#include "service/methods/methods.h"

#include "accounts/usage.h"
#include "engine/snapshot.h"
#include "service/vms/audience.h"
#include "service/vms/describe.h"
#include "service/vms/idle.h"

static json_t *refusal_of_another_vm(const struct call *call) {
    const struct service *service = call->service;
    if (call->user->account.gone || service->stopping)
        return rpc_error(RPC_CANCELLED, "no more VMs can be made");
    if (service->instance_count >= service->config->max_vms)
        return rpc_limit_error("server_vms", service->config->max_vms,
                               "the server has too many VMs");
    json_t *refusal = usage_refusal(call->user, QUOTA_VMS, 1);
    return refusal ? refusal : usage_refusal(call->user, QUOTA_MEMORY, 1);
}

static size_t history_allowance(const struct user *user) {
    size_t limit = user->account.limits.of[QUOTA_HISTORY];
    return limit ? limit : VM_DEFAULT_HISTORY;
}

// Makes the engine VM that vm.create asks for, or gives NULL and `*error`.
static struct vm *make_vm(const struct call *call, const struct isa *isa, bool on_board,
                          json_t **error) {
    bool history = !on_board && member_flag(call->params, "history", true);
    struct vm_settings settings = {
        .history_bytes = history ? history_allowance(call->user) : 0,
        .output_bytes = VM_DEFAULT_OUTPUT,
        .patient_input = member_flag(call->params, "patient_input", false),
        .plain = member_flag(call->params, "plain", false),
    };
    if ((*error = refusal_of_another_vm(call)))
        return NULL;
    struct vm *vm = vm_create(isa, &settings);
    json_t *options = json_object_get(call->params, "options");
    if (!vm)
        *error = rpc_no_memory();
    else if (json_object_size(options) > 0)
        *error = param_registers(vm, ISA_OPTION, options);
    if (!*error)
        return vm;
    vm_destroy(vm);
    return NULL;
}

// Takes the VM and the lease, which is NULL for the simulator. NULL if memory ran out.
static struct instance *adopt(struct call *call, struct vm *vm, struct lease *lease) {
    struct session *session = call->session;
    struct instance *instance = instance_create(call->service, call->user, vm_isa(vm), NULL,
                                                member_text(call->params, "name"));
    if (!instance) {
        vm_destroy(vm);
        lease_destroy(lease);
        return NULL;
    }
    bool adopted =
        lease ? instance_put_on_board(instance, vm, lease) : instance_simulate(instance, vm);
    if (adopted && session_is_streaming(session)) {
        json_t *error = audience_join(instance, session, OUTPUT_ALL, vm_output(vm).end);
        adopted = !error;
        json_decref(error);
    }
    if (!adopted) {
        instance_destroy(instance, NULL);
        return NULL;
    }
    if (member_flag(call->params, "transient", false))
        instance_tie(instance, session);
    idle_wake(instance);
    return instance;
}

static void reply_with_new_vm(struct call *call, struct vm *vm) {
    struct instance *instance = adopt(call, vm, NULL);
    call_reply(call, instance ? describe_vm(instance, call->user) : NULL);
}

static void start_clearing_board(struct turn *turn) {
    struct call *call = turn->context;
    instance_end_turn(call->subject.instance, NULL);
}

static void finish_clearing_board(struct turn *turn, json_t *error) {
    struct call *call = turn->context;
    struct instance *instance = call->subject.instance;
    if (error || !session_is_open(call->session))
        instance_destroy(instance, NULL);
    if (!call_refused(call, json_incref(error)))
        call_reply(call, describe_vm(instance, call->user));
}

static void on_board_decided(struct lease *lease, json_t *refusal) {
    struct call *call = lease->holder;
    json_t *error = json_incref(refusal);
    call->abandon = NULL;
    struct vm *vm = error ? NULL : make_vm(call, lease->isa, true, &error);
    if (!vm) {
        lease_destroy(lease);
        call_refuse(call, error);
    } else if (!(call->subject.instance = adopt(call, vm, lease))) {
        call_refuse(call, rpc_no_memory());
    } else {
        call->turn = (struct turn){TURN_REPLACE, call, call->session, start_clearing_board,
                                   finish_clearing_board};
        instance_take_turn(call->subject.instance, &call->turn);
    }
}

static void leave_queue(struct call *call) {
    lease_destroy(call->context);
    call_refuse(call, session_closed_error());
}

static void request_board(struct call *call, const struct isa *isa) {
    if (call_refused(call, access_check_scope(call->session, "boards")) ||
        call_refused(call, refusal_of_another_vm(call)))
        return;
    json_t *error;
    struct lease *lease =
        lease_request(call->service->pool, call->user, isa, call->params,
                      1000 * member_integer(call->params, "queue_seconds", 0), &error);
    if (!lease) {
        call_refuse(call, error);
        return;
    }
    lease->job = call->session->job;
    lease->holder = call;
    lease->decided = on_board_decided;
    call->context = lease;
    call->abandon = leave_queue;
}

static void create(struct call *call) {
    const struct isa *isa = param_isa(call);
    if (!isa)
        return;
    if (json_object_get(call->params, "board") || json_object_get(call->params, "tags")) {
        request_board(call, isa);
        return;
    }
    json_t *error;
    struct vm *vm = make_vm(call, isa, false, &error);
    if (vm)
        reply_with_new_vm(call, vm);
    else
        call_refuse(call, error);
}

static void fork_vm(struct call *call) {
    if (call_refused(call, refusal_of_another_vm(call)))
        return;
    struct vm_settings settings = *vm_settings(call->vm);
    settings.history_bytes = history_allowance(call->user);
    struct vm *copy = vm_create(vm_isa(call->vm), &settings);
    struct buffer snapshot = {0};
    vm_save(call->vm, &snapshot);

    struct vm_error error = {VM_NO_MEMORY, .message = "out of memory"};
    bool copied =
        copy && !snapshot.failed && vm_restore(copy, snapshot.data, snapshot.size, true, &error);
    buffer_free(&snapshot);
    if (copied) {
        reply_with_new_vm(call, copy);
    } else {
        vm_destroy(copy);
        call_refuse(call, error_of_vm(&error));
    }
}

const struct method create_methods[] = {
    {"vm.create", create},
    {"vm.fork", fork_vm, TURN_READ},
    {0},
};
