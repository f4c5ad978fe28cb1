// The verbs that move the guest.
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/guest/launch.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/shell/text.h"

// Starts a movement and stays with it until it ends, Ctrl-C, or a wait for input that cannot come.
// Takes the reference to `parameters`.
static bool travel(struct debugger *debugger, const char *method, json_t *parameters) {
    struct guest *guest = &debugger->guest;
    json_auto_t *request = parameters;
    json_object_set_new(request, "wait", json_false());
    fflush(stdout);

    bool joining = guest_is_busy(guest) && strcmp(method, "vm.run") == 0;
    if ((joining || guest_do(guest, method, "O", request)) &&
        input_attend(&debugger->input, guest)) {
        if (!guest_is(guest, "waiting"))
            return true;
        if (!guest_do(guest, "vm.pause", "{}"))
            return false;
        member_set_text(guest->state, "reason", "input");
        return true;
    }
    if (!failure_is("interrupted"))
        return false;
    signals_clear();
    debugger->quitting = !debugger->prompt;
    debugger->status = debugger->quitting ? STATUS_INTERRUPTED : debugger->status;
    return guest_do(guest, "vm.pause", "{}") && guest_settle(guest);
}

static bool can_move(const struct debugger *debugger, bool reverse) {
    if (reverse || !guest_is(&debugger->guest, "halted"))
        return true;
    return fail("the program has exited; \"run\" starts it again%s",
                guest_can(&debugger->guest, "history") ? ", and \"reverse-step\" goes back" : "");
}

static bool move(struct debugger *debugger, const char *method, json_t *parameters) {
    bool moved = travel(debugger, method, parameters);
    if (moved)
        stop_report(debugger, NULL, false);
    return moved;
}

static bool restart(struct debugger *debugger) {
    struct guest *guest = &debugger->guest;
    json_auto_t *loaded = json_incref(guest->program);
    if (!launch_again(guest, debugger->arguments))
        return false;
    if (guest->program != loaded)
        print("The program has changed, and was loaded again.\n");
    diagnostics_print(guest->warnings);
    debugger_forget_program(debugger);
    breakpoints_forget_hits(debugger);
    input_rewind(&debugger->input);
    debugger->frame = 0;
    return true;
}

// `< FILE` becomes the input of this run and of later ones.
static bool redirect(struct debugger *debugger, const char *path) {
    json_auto_t *options = json_pack("{s:o}", "input", json_string_nocheck(path));
    struct input input;
    if (!input_open(&input, options, -1))
        return false;
    input_close(&debugger->input);
    debugger->input = input;
    return guest_do(&debugger->guest, "console.write", "{s:s, s:b}", "data", "", "patient", true);
}

// A guest that has not moved yet keeps what the user has set in it, unless its files have changed.
static bool go_to_start(struct debugger *debugger, const struct verb *verb, const char *text) {
    const struct guest *guest = &debugger->guest;
    if (*text && *text != '<')
        return fail("usage: %s %s; give arguments to mote debug, after --", verb->name,
                    verb->operands);
    if (*text && !redirect(debugger, text_skip_spaces(text + 1)))
        return false;
    bool fresh = guest_is(guest, "paused") && field_number(guest->state, "steps") == 0 &&
                 field_number(guest->state, "last_step") == 0 &&
                 !field_has(guest->state, "breakpoint");
    return (fresh && !launch_is_stale(guest, debugger->arguments)) || restart(debugger);
}

static bool run(struct debugger *debugger, const struct verb *verb, const char *text) {
    return go_to_start(debugger, verb, text) && move(debugger, "vm.run", json_object());
}

static bool start(struct debugger *debugger, const struct verb *verb, const char *text) {
    if (!go_to_start(debugger, verb, text))
        return false;
    if (guest_is_before_main(&debugger->guest, debugger_program(debugger)))
        return move(debugger, "vm.run", json_pack("{s:{s:s}}", "until", "symbol", "main"));
    stop_report(debugger, NULL, false);
    return true;
}

static bool load(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    if (!restart(debugger))
        return false;
    stop_report(debugger, NULL, false);
    return true;
}

static bool proceed(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_int_t count = 0;
    if (!debugger_read_number(text, 1, 1, &count) || !can_move(debugger, verb->reverse))
        return false;
    if (!debugger->in_commands)
        print("Continuing%s.\n", verb->reverse ? " backwards" : "");
    do {
        if (!travel(debugger, "vm.run", json_pack("{s:b}", "reverse", verb->reverse)))
            return false;
    } while (--count > 0 && member_is(debugger->guest.state, "reason", "breakpoint"));
    stop_report(debugger, NULL, false);
    return true;
}

static bool step(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_int_t count = 0;
    if (!debugger_read_number(text, 1, 1, &count) || !can_move(debugger, verb->reverse))
        return false;
    bool leaving = strcmp(verb->variant, "out") == 0;
    json_auto_t *before = leaving ? NULL : json_incref(debugger->guest.state);
    if (leaving && !*text)
        count = debugger->frame + 1;
    if (!travel(debugger, "vm.step",
                json_pack("{s:s, s:I, s:b}", "unit", verb->variant, "count", count, "reverse",
                          verb->reverse)))
        return false;
    if (strcmp(verb->variant, "scan") == 0) {
        stop_end_line(debugger);
        print("[%lld scans done]\n", field_number(debugger->guest.state, "scans"));
    }
    stop_report(debugger, before, strstr(verb->variant, "instruction") != NULL);
    if (leaving && !verb->reverse && member_is(debugger->guest.state, "reason", "step"))
        data_print_result(debugger);
    return true;
}

static bool advance(struct debugger *debugger, const struct verb *verb, const char *text) {
    if (!*text)
        return step(debugger, verb, text);
    json_t *place = can_move(debugger, false) ? debugger_place(debugger, text) : NULL;
    return place && move(debugger, "vm.run", json_pack("{s:o}", "until", place));
}

static bool jump(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    if (!*text)
        return fail("name the place to go on from");
    json_auto_t *place = debugger_place(debugger, text);
    json_auto_t *instruction = debugger_instruction_at(debugger, place);
    return instruction &&
           guest_do(&debugger->guest, "vm.set_registers", "{s:{s:I}}", "registers", "pc",
                    field_number(instruction, "address")) &&
           move(debugger, "vm.run", json_object());
}

static bool seek(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_int_t target = 0;
    if (strcmp(text, "begin") == 0 || strcmp(text, "end") == 0)
        target = field_number(debugger->guest.state, *text == 'b' ? "first_step" : "last_step");
    else if (!debugger_read_number(text, 0, -1, &target))
        return false;
    return move(debugger, "vm.seek", json_pack("{s:I}", "step", target));
}

// For GDB's scripts, which must say `record` before they go back, and which say `record goto`.
static bool record(struct debugger *debugger, const struct verb *verb, const char *text) {
    if (text_starts_with(text, "goto"))
        return seek(debugger, verb, text_skip_spaces(text + strlen("goto")));
    if (*text && strcmp(text, "full") != 0)
        return fail("usage: %s %s", verb->name, verb->operands);
    return guest_can(&debugger->guest, "history") || fail("this VM keeps no history");
}

static bool give_input(struct debugger *debugger, const struct verb *verb, const char *text) {
    return input_send_typed(&debugger->guest, text, strcmp(verb->name, "eof") == 0);
}

static bool interrupt(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    if (!guest_do(&debugger->guest, "vm.pause", "{}"))
        return false;
    stop_report(debugger, NULL, false);
    return true;
}

// The columns after `run` are `variant`, `repeats` and `reverse`.
const struct verb running_verbs[] = {
    {"run", "r", "[< FILE]", "run from the start, with any changes to the files", run},
    {"start", "", "[< FILE]", "run from the start to main", start},
    {"starti", "load kill", "", "go to the first instruction, with any changes to the files", load},
    {"continue", "c cont fg", "[N]", "run on, to the Nth breakpoint", proceed, .repeats = true},
    {"step", "s", "[N]", "run a line, into calls", step, "line", true},
    {"next", "n", "[N]", "run a line, over calls", step, "over", true},
    {"stepi", "si", "[N]", "run an instruction", step, "instruction", true},
    {"nexti", "ni", "[N]", "run an instruction, over a call", step, "over_instruction", true},
    {"finish", "fin", "", "run until the selected frame returns", step, "out", true},
    {"scan", "", "[N]", "run a scan of a ladder program", step, "scan", true},
    {"until", "u advance", "PLACE", "run to a place", advance, "over", true},
    {"jump", "j", "PLACE", "run on from another place", jump},
    {"reverse-continue", "rc", "[N]", "run backwards", proceed, NULL, true, true},
    {"reverse-step", "rs", "[N]", "go back a line, into calls", step, "line", true, true},
    {"reverse-next", "rn", "[N]", "go back a line, over calls", step, "over", true, true},
    {"reverse-stepi", "rsi", "[N]", "go back an instruction", step, "instruction", true, true},
    {"reverse-nexti", "rni", "[N]", "the same, over a call", step, "over_instruction", true, true},
    {"reverse-finish", "rf", "", "go back to the selected frame's call", step, "out", true, true},
    {"reverse-scan", "", "[N]", "go back a scan", step, "scan", true, true},
    {"goto", "seek", "STEP|begin|end", "go to a step number, back or forwards", seek},
    {"record", "rec", "[goto STEP]", "as in GDB, but history is always recorded", record},
    {"interrupt", "", "", "pause a VM that another client set running", interrupt},
    {"input", "", "TEXT", "give the program a line of input, with C's escapes", give_input},
    {"eof", "", "[TEXT]", "end the program's input", give_input},
    {0},
};
