#include "service/call.h"

#include "accounts/usage.h"
#include "service/vms/describe.h"
#include "service/vms/idle.h"

static void deliver(struct call *call, json_t *result, json_t *error) {
    if (!error && (!result || call->shortages != value_shortages()))
        error = rpc_no_memory();
    if (error) {
        json_decref(result);
        result = NULL;
    }
    user_release(call->user);
    call->deliver(call, result, error);
}

void call_reply(struct call *call, json_t *result) {
    if (!call->in_turn) {
        deliver(call, result, NULL);
        return;
    }
    call->result = result;
    instance_end_turn(call->subject.instance, NULL);
}

void call_refuse(struct call *call, json_t *error) {
    if (call->in_turn)
        instance_end_turn(call->subject.instance, error);
    else
        deliver(call, NULL, error);
}

bool call_refused(struct call *call, json_t *error) {
    if (error)
        call_refuse(call, error);
    return error != NULL;
}

void call_done(struct call *call) {
    call_reply(call, json_object());
}

void call_fail(struct call *call, enum rpc_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *error = rpc_verror(code, format, arguments);
    va_end(arguments);
    call_refuse(call, error);
}

// A share or a token may have been taken back while the call waited. One whose connection has
// merely closed goes ahead.
static json_t *judge_again(struct call *call) {
    const struct route *route = call->route;
    return call->session->connection ? access_judge(route->rule, route->scope, call->session,
                                                    call->params, &(struct subject){0})
                                     : NULL;
}

static void run_handler(struct call *call) {
    struct effort effort = usage_begin_effort(call->user);
    call->route->method->handle(call);
    usage_end_effort(effort);
}

static void start_turn(struct turn *turn) {
    struct call *call = turn->context;
    call->in_turn = true;
    call->vm = call->subject.instance->vm;
    if (!call_refused(call, judge_again(call)))
        run_handler(call);
}

static void finish_turn(struct turn *turn, json_t *error) {
    struct call *call = turn->context;
    if (call->after_turn && !error) {
        call->in_turn = false;
        call->after_turn(call);
        return;
    }
    json_t *result = turn->awaits_stop ? turn->stop : call->result;
    deliver(call, result,
            error               ? json_incref(error)
            : turn->awaits_stop ? judge_again(call)
                                : NULL);
}

void call_await_stop(struct call *call) {
    call->turn.awaits_stop = true;
    instance_end_turn(call->subject.instance, NULL);
}

void call_leave_turn(struct call *call, call_handler *next) {
    call->after_turn = next;
    instance_end_turn(call->subject.instance, NULL);
}

void call_abandon(struct call *call) {
    if (call->turn.parked)
        instance_stop_waiting(call->subject.instance, &call->turn);
    else if (call->abandon)
        call->abandon(call);
}

static json_t *check_capability(const struct call *call) {
    const struct instance *instance = call->subject.instance;
    int needed = call->route->capability;
    if (needed < 0 || instance->capabilities >> needed & 1)
        return NULL;
    return rpc_error(RPC_UNSUPPORTED, "%s needs '%s', which board '%s' lacks; use a simulated VM",
                     call->route->method->name, capability_names[needed], instance->board);
}

void call_begin(struct call *call) {
    const struct route *route = call->route;
    call->shortages = value_shortages();
    if (call_refused(call, access_judge(route->rule, route->scope, call->session, call->params,
                                        &call->subject)) ||
        call_refused(call, check_capability(call)))
        return;
    if (!access_is_open(route->rule))
        call->user = user_retain(call->session->user);

    struct instance *instance = call->subject.instance;
    if (instance && instance->lease && access_to_vm(call->user, instance) >= ACCESS_CONTROL)
        lease_renew(instance->lease);
    if (!instance || route->method->turn == TURN_NONE) {
        run_handler(call);
        return;
    }
    call->turn = (struct turn){route->method->turn, call, call->session, start_turn, finish_turn};
    idle_wake(instance);
    instance_take_turn(instance, &call->turn);
}

static void on_stored(void *context, json_t *rows, json_t *error) {
    struct call *call = context;
    call->rows = rows;
    if (!error) {
        call->after_store(call);
        return;
    }
    json_decref(call->result);
    call->result = NULL;
    call_refuse(call, json_incref(error));
}

void call_store(struct call *call, struct transaction *transaction, call_handler *next) {
    call->after_store = next;
    if (!store_submit(call->service->store, transaction, on_stored, call))
        on_stored(call, NULL, rpc_no_memory());
}

void call_store_for(struct call *call, struct transaction *transaction, json_t *result,
                    call_handler *next) {
    call->result = result;
    transaction_fail_if(transaction, !result);
    call_store(call, transaction, next);
}

// The reply goes before the removals, as they may close this very connection.
static void reply_and_apply(struct call *call) {
    struct accounts *accounts = &call->service->accounts;
    const json_t *rows = call->rows;
    if (!accounts_apply_additions(accounts, rows)) {
        json_decref(call->result);
        call->result = NULL;
    }
    call_reply(call, call->result);
    accounts_apply_removals(accounts, rows);
}

void call_commit(struct call *call, struct transaction *transaction, json_t *result) {
    call_store_for(call, transaction, result, reply_and_apply);
}
