#include "cli/guest/execute.h"

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"

enum {
    PAUSE_TIMEOUT_MS = 2000
};

const struct command_option execute_options[] = {
    {"max-steps", 0, OPTION_NUMBER, "COUNT", "stop after this many instructions, with status 124"},
    {"timeout", 't', OPTION_DURATION, "TIME", "stop after running this long, with status 124"},
    {"scans", 0, OPTION_NUMBER, "COUNT", "run a ladder program for this many scans"},
    {"paced", 0, OPTION_FLAG, NULL, "let sleeps and scans take their time on the clock"},
    {0},
};

bool execute_print(void *guest, const uint8_t *data, size_t size) {
    return connection_print(((struct guest *)guest)->connection, data, size);
}

static bool start(struct guest *guest, const json_t *options) {
    json_t *max_steps = json_object_get(options, "max-steps");
    if (!field_has(options, "scans"))
        return guest_do(guest, "vm.run", "{s:O*, s:b}", "max_steps", max_steps, "paced",
                        field_flag(options, "paced"));
    if (field_flag(options, "paced"))
        return fail("--scans and --paced do not go together; use --timeout with --paced");
    return guest_do(guest, "vm.step", "{s:O*, s:s, s:I, s:b}", "max_steps", max_steps, "unit",
                    "scan", "count", field_number(options, "scans"), "wait", false);
}

// Pauses the guest after Ctrl-C or the time limit. That has a time limit of its own, so that a
// daemon or a reader that is stuck does not keep the user waiting.
static bool cut_short(struct guest *guest) {
    json_auto_t *cause = json_incref(failure_error());
    const char *reason = failure_is("timeout") ? "timeout" : "interrupt";
    signals_clear();
    signals_set_time_limit(PAUSE_TIMEOUT_MS);
    if (!guest_do(guest, "vm.pause", "{}") || !guest_settle(guest) || !signals_check())
        return fail_with(json_incref(cause));
    if (guest_is(guest, "paused"))
        member_set_text(guest->state, "reason", reason);
    return true;
}

bool execute(struct guest *guest, struct input *input, const json_t *options) {
    signals_set_time_limit(field_number(options, "timeout"));
    bool executed = start(guest, options) && input_attend(input, guest) && signals_check();
    if (!executed && (failure_is("timeout") || failure_is("interrupted")))
        executed = cut_short(guest);
    signals_clear();
    return executed;
}

static int explain(const struct guest *guest, const char *what, int status) {
    struct buffer place = {0};
    guest_append_place(&place, guest->state);
    json_int_t steps = field_number(guest->state, "steps");
    print_notice("%s (pc %s, after %lld step%s)", what, buffer_text(&place), steps,
                 steps == 1 ? "" : "s");
    buffer_free(&place);
    return status;
}

int execute_conclude(const struct guest *guest) {
    const json_t *state = guest->state;
    if (guest_is(guest, "halted"))
        return (uint8_t)field_number(state, "exit_code");
    if (guest_is(guest, "faulted")) {
        char what[300];
        snprintf(what, sizeof what, "fault: %s",
                 field_text(json_object_get(state, "fault"), "message"));
        return explain(guest, what, STATUS_FAULT);
    }
    if (guest_is(guest, "lost")) {
        print_notice("lost the board: %s", field_text_or(state, "message", "it is gone"));
        return STATUS_FAILURE;
    }
    if (member_is(state, "reason", "step"))
        return 0;
    if (member_is(state, "reason", "max_steps"))
        return explain(guest, "stopped by --max-steps", STATUS_LIMIT);
    if (member_is(state, "reason", "timeout"))
        return explain(guest, "stopped by --timeout", STATUS_LIMIT);
    if (member_is(state, "reason", "interrupt"))
        return explain(guest, "interrupted", STATUS_INTERRUPTED);
    if (guest_is(guest, "waiting"))
        return explain(guest, "the guest waits for input that has ended", STATUS_FAILURE);
    return explain(guest, "another client stopped the guest", STATUS_FAILURE);
}
