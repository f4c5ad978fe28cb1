// The requests that move the guest, and the events that say where it got to.
#include <string.h>

#include "cli/dap/adapter.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"

void motion_terminate(struct adapter *adapter) {
    if (!adapter->ended)
        adapter_tell(adapter, "terminated", NULL);
    adapter->ended = true;
}

static const char *breakpoint_reason(const struct adapter *adapter, json_int_t id) {
    if (breakpoints_has(adapter, "function", id))
        return "function breakpoint";
    return breakpoints_has(adapter, "instruction", id) ? "instruction breakpoint" : "breakpoint";
}

static json_t *describe_stop(struct adapter *adapter) {
    const json_t *state = adapter->guest.state;
    const char *reason = "step";
    const char *description = NULL;
    if (guest_is(&adapter->guest, "faulted")) {
        reason = "exception";
        description = field_text(json_object_get(state, "fault"), "message");
    } else if (guest_is(&adapter->guest, "halted")) {
        reason = "exit";
        description = "The program has ended";
    } else if (member_is(state, "reason", "watchpoint")) {
        reason = "data breakpoint";
    } else if (field_has(state, "breakpoint")) {
        reason = breakpoint_reason(adapter, field_number(state, "breakpoint"));
        description = member_text(state, "message");
    } else if (member_is(state, "reason", "history_start")) {
        reason = "entry";
        description = "At the start of history";
    } else if (adapter->entering) {
        reason = "entry";
    } else if (member_is(state, "reason", "pause")) {
        reason = "pause";
    }
    if (description)
        adapter_say(adapter, "console", "%s\n", description);
    json_t *body =
        json_pack("{s:s, s:s*, s:s*, s:i, s:b}", "reason", reason, "description", description,
                  "text", description, "threadId", ADAPTER_THREAD, "allThreadsStopped", true);
    if (field_has(state, "breakpoint"))
        json_object_set_new(body, "hitBreakpointIds",
                            json_pack("[I]", field_number(state, "breakpoint")));
    return body;
}

static void report_exit(struct adapter *adapter) {
    adapter_tell(adapter, "exited",
                 json_pack("{s:I}", "exitCode", field_number(adapter->guest.state, "exit_code")));
    motion_terminate(adapter);
}

static void report_stop(struct adapter *adapter) {
    struct guest *guest = &adapter->guest;
    guest_settle(guest);
    if (!guest_is(guest, "paused"))
        adapter_flush_output(adapter);
    json_array_clear(adapter->references);
    if (guest_is(guest, "lost")) {
        adapter_say(adapter, "important", "The board was lost: %s\n",
                    field_text_or(guest->state, "message", "it is gone"));
        motion_terminate(adapter);
    } else if (guest_is(guest, "halted") && !field_flag(adapter->configuration, "stopOnExit")) {
        report_exit(adapter);
    } else {
        adapter_tell(adapter, "stopped", describe_stop(adapter));
    }
    adapter->entering = false;
}

void motion_report(struct adapter *adapter) {
    struct guest *guest = &adapter->guest;
    if (!adapter->configured || adapter->ended)
        return;
    bool replaced = guest->replaced && session_refresh(adapter);
    if (guest_is_busy(guest)) {
        if (!adapter->moving)
            adapter_tell(adapter, "continued", json_pack("{s:i}", "threadId", ADAPTER_THREAD));
        adapter->moving = true;
        if (guest_is(guest, "waiting") && !adapter->said_waiting) {
            adapter_say(adapter, "console",
                        "The program waits for input. Type >TEXT here, or >^D to end it.\n");
            adapter->said_waiting = true;
        }
        return;
    }
    // Another client's step, or a lost board, changes a guest that the editor thinks is at rest.
    json_int_t steps = field_number(guest->state, "steps");
    if (adapter->moving || replaced || steps != adapter->reported_steps || guest_is(guest, "lost"))
        report_stop(adapter);
    adapter->moving = false;
    adapter->reported_steps = steps;
}

// Takes the reference to `parameters`.
static bool move(struct adapter *adapter, const char *method, json_t *parameters) {
    json_object_set_new(parameters, "wait", json_false());
    if (!guest_do(&adapter->guest, method, "o", parameters))
        return false;
    adapter->moving = true;
    return true;
}

bool motion_begin(struct adapter *adapter) {
    struct guest *guest = &adapter->guest;
    bool joining = adapter->attached && !adapter->configured;
    bool stops = field_flag(adapter->configuration, "stopOnEntry");
    adapter->configured = true;
    adapter->ended = false;
    adapter->moving = true;
    adapter->entering = stops || (joining && !guest_is_busy(guest));
    if (joining)
        return !stops || !guest_is_busy(guest) || guest_do(guest, "vm.pause", "{}");
    if (field_flag(adapter->configuration, "noDebug"))
        breakpoints_forget(adapter);
    else if (stops)
        return !guest_is_before_main(guest, adapter->program) ||
               move(adapter, "vm.run", json_pack("{s:{s:s}}", "until", "symbol", "main"));
    return move(adapter, "vm.run",
                json_pack("{s:b}", "paced", field_flag(adapter->configuration, "paced")));
}

static bool proceed(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                    json_t *body) {
    (void)arguments;
    bool reverse = handler->variant != NULL;
    json_object_set_new(body, "allThreadsContinued", json_true());
    if (!reverse && guest_is(&adapter->guest, "halted")) {
        report_exit(adapter);
        return true;
    }
    return move(adapter, "vm.run",
                json_pack("{s:b, s:b}", "reverse", reverse, "paced",
                          !reverse && field_flag(adapter->configuration, "paced")));
}

static bool step(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                 json_t *body) {
    (void)body;
    const char *unit = handler->variant;
    bool reverse = strcmp(handler->command, "stepBack") == 0;
    if (member_is(arguments, "granularity", "instruction") && strcmp(unit, "out") != 0)
        unit = reverse || strcmp(unit, "line") == 0 ? "instruction" : "over_instruction";
    return move(adapter, "vm.step", json_pack("{s:s, s:b}", "unit", unit, "reverse", reverse));
}

static bool pause_guest(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                        json_t *body) {
    (void)handler;
    (void)arguments;
    (void)body;
    adapter->entering = false;
    return guest_do(&adapter->guest, "vm.pause", "{}");
}

static bool describe_fault(struct adapter *adapter, const struct handler *handler,
                           json_t *arguments, json_t *body) {
    (void)handler;
    (void)arguments;
    const json_t *fault = json_object_get(adapter->guest.state, "fault");
    field_copy(body, "exceptionId", fault, "kind");
    field_copy(body, "description", fault, "message");
    member_set_text(body, "breakMode", "always");
    return fault || fail("the program has not faulted");
}

const struct handler motion_handlers[] = {
    {"continue", proceed},
    {"reverseContinue", proceed, "reverse"},
    {"next", step, "over"},
    {"stepIn", step, "line"},
    {"stepOut", step, "out"},
    {"stepBack", step, "over"},
    {"pause", pause_guest},
    {"exceptionInfo", describe_fault},
    {0},
};
