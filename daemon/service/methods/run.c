// Moving a VM, and its console.
#include "service/methods/methods.h"

#include "accounts/usage.h"
#include "engine/breakpoint.h"
#include "service/vms/describe.h"
#include "target/simulated.h"

static void state(struct call *call) {
    call_reply(call, describe_state(call->subject.instance));
}

static json_t *refusal_of_goal(const struct instance *instance, const struct vm_goal *goal) {
    if (goal->reverse && !(instance->capabilities & TARGET_CAN(HISTORY)))
        return rpc_error(RPC_UNSUPPORTED,
                         "board '%s' keeps no history, so it cannot go back; "
                         "use a simulated VM",
                         instance->board);
    if (goal->unit == VM_UNTIL && !(instance->capabilities & TARGET_CAN(BREAKPOINTS)))
        return rpc_error(RPC_UNSUPPORTED, "board '%s' cannot stop at a place", instance->board);
    return goal->reverse ? NULL : usage_refusal(instance->owner, QUOTA_MEMORY, 0);
}

static void pursue(struct call *call, struct vm_goal goal, bool usually_waits) {
    struct instance *instance = call->subject.instance;
    goal.reverse = member_flag(call->params, "reverse", false);
    goal.max_steps = member_integer(call->params, "max_steps", -1);
    struct vm_error error;
    if (call_refused(call, refusal_of_goal(instance, &goal)))
        return;
    if (!vm_begin(call->vm, &goal, &error)) {
        call_refuse(call, error_of_vm(&error));
        return;
    }

    if (!instance->board)
        simulated_begin(instance->target, member_flag(call->params, "paced", false));
    instance->rewinding = goal.reverse || (goal.unit == VM_SEEK && goal.count < instance->steps);
    call->turn.began_goal = true;
    if (member_flag(call->params, "wait", usually_waits))
        call_await_stop(call);
    else
        state(call);
}

static void step(struct call *call) {
    static const char *const units[] = {
        [VM_INSTRUCTION] = "instruction",           [VM_LINE] = "line", [VM_OVER] = "over",
        [VM_OVER_INSTRUCTION] = "over_instruction", [VM_OUT] = "out",   [VM_SCAN] = "scan",
    };
    struct vm_goal goal = {
        member_choice(call->params, "unit", units, COUNT_OF(units), VM_INSTRUCTION),
        member_integer(call->params, "count", 1)};
    call->turn.quiet = true;
    pursue(call, goal, true);
}

static void run(struct call *call) {
    const json_t *until = json_object_get(call->params, "until");
    struct vm_place place;
    struct vm_error error;
    uint16_t address;
    if (!until)
        pursue(call, (struct vm_goal){VM_RUN}, false);
    else if (!param_place(call, until, &place))
        return;
    else if (vm_resolve(call->vm, &place, &address, &error))
        pursue(call, (struct vm_goal){VM_UNTIL, address}, false);
    else
        call_refuse(call, error_of_vm(&error));
}

static void seek(struct call *call) {
    pursue(call, (struct vm_goal){VM_SEEK, member_integer(call->params, "step", 0)}, true);
}

static void pause_vm(struct call *call) {
    vm_pause(call->vm);
    state(call);
}

static void reset(struct call *call) {
    struct vm_error error;
    reply_state(call, vm_reset(call->vm, &error), &error);
}

static void write_console(struct call *call) {
    struct buffer input = {0};
    struct vm_error error = {VM_NO_MEMORY, .message = "out of memory"};
    bool end = member_flag(call->params, "eof", false);
    bool given =
        value_to_bytes(json_object_get(call->params, "data"), &input) &&
        ((input.size == 0 && !end) || vm_give_input(call->vm, input.data, input.size, end, &error));
    buffer_free(&input);
    if (!given) {
        call_refuse(call, error_of_vm(&error));
        return;
    }
    if (json_object_get(call->params, "patient"))
        vm_set_patient(call->vm, member_flag(call->params, "patient", false));
    call_reply(call, json_pack("{sI}", "unread", (json_int_t)vm_unread_input(call->vm)));
}

static void read_console(struct call *call) {
    struct vm_output held = vm_output(call->vm);
    uint64_t offset = member_integer(call->params, "offset", 0);
    uint64_t start = offset < held.first ? held.first : offset > held.end ? held.end : offset;
    call_reply(call,
               describe_output(call->vm, start, held.end, start > offset ? start - offset : 0));
}

const struct method run_methods[] = {
    {"vm.state", state, TURN_LOOK},
    {"vm.step", step, TURN_STEER},
    {"vm.run", run, TURN_STEER},
    {"vm.seek", seek, TURN_STEER},
    {"vm.pause", pause_vm, TURN_STEER},
    {"vm.reset", reset, TURN_REPLACE},
    {"console.write", write_console, TURN_STEER},
    {"console.read", read_console, TURN_LOOK},
    {0},
};
