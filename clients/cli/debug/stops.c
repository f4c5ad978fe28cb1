// Telling the user why and where the guest stopped, in GDB's words.
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"

void stop_end_line(struct debugger *debugger) {
    if (debugger->mid_line)
        print("\n");
    debugger->mid_line = false;
}

static json_t *find_breakpoint(struct debugger *debugger, json_int_t id) {
    json_auto_t *list = guest_call(&debugger->guest, "break.list", "{}");
    FOR_EACH (breakpoint, json_object_get(list, "breakpoints")) {
        if (field_number(breakpoint, "breakpoint") == id)
            return json_incref(breakpoint);
    }
    return NULL;
}

static void print_access(const json_t *state, const json_t *record, json_int_t number) {
    const json_t *access = json_object_get(state, "access");
    print("\nWatchpoint %lld: ", number);
    if (field_has(record, "watched"))
        print("%s", field_text(record, "watched"));
    else
        print("0x%04llx", field_number(access, "address"));
    print(", by the instruction at 0x%04llx\n\n", field_number(access, "pc"));
    if (field_number(access, "before") == field_number(access, "after"))
        print("Value = %lld\n", field_number(access, "after"));
    else
        print("Old value = %lld\nNew value = %lld\n", field_number(access, "before"),
              field_number(access, "after"));
}

static void print_breakpoint(struct debugger *debugger, const json_t *state) {
    json_int_t id = field_number(state, "breakpoint");
    json_int_t number = breakpoints_number(debugger, id);
    const json_t *record = json_array_get(debugger->breakpoints, (size_t)number - 1);
    if (member_is(state, "reason", "condition_error")) {
        print("\nError in the condition of breakpoint %lld: %s\n", number,
              field_text(state, "message"));
        return;
    }
    json_auto_t *remaining = find_breakpoint(debugger, id);
    if (member_is(state, "reason", "watchpoint"))
        print_access(state, record, number);
    else
        print("\n%s %lld, ", remaining ? "Breakpoint" : "Temporary breakpoint", number);
}

// Takes up the commands of the breakpoint that was hit, and gives whether they start with `silent`.
static bool take_commands(struct debugger *debugger, const json_t *state) {
    json_decref(debugger->pending);
    debugger->pending = NULL;
    if (!field_has(state, "breakpoint") || member_is(state, "reason", "condition_error"))
        return false;
    json_int_t number = breakpoints_number(debugger, field_number(state, "breakpoint"));
    const json_t *record = json_array_get(debugger->breakpoints, (size_t)number - 1);
    debugger->pending = json_copy(json_object_get(record, "commands"));
    const char *first = json_string_value(json_array_get(debugger->pending, 0));
    return first && strcmp(first, "silent") == 0 && json_array_remove(debugger->pending, 0) == 0;
}

// Gives whether there was anything to say.
static bool print_reason(struct debugger *debugger, const json_t *state) {
    if (guest_is(&debugger->guest, "faulted"))
        print("\nProgram faulted: %s\n", field_text(json_object_get(state, "fault"), "message"));
    else if (field_has(state, "breakpoint"))
        print_breakpoint(debugger, state);
    else if (member_is(state, "reason", "history_start"))
        print("\nNo more reverse-execution history: this is step %lld.\n",
              field_number(state, "steps"));
    else if (member_is(state, "reason", "pause"))
        print("\nProgram paused.\n");
    else if (member_is(state, "reason", "input"))
        print("\nProgram waits for input; give it some with \"input TEXT\" or \"eof\".\n");
    else
        return false;
    return true;
}

// Gives whether there is no place left to show.
static bool print_end(const struct guest *guest) {
    const json_t *state = guest->state;
    if (guest_is(guest, "lost"))
        print("[The board was lost: %s]\n", field_text_or(state, "message", "it is gone"));
    else if (guest_is(guest, "running"))
        print("[Program is running]\n");
    else if (guest_is(guest, "halted") && field_number(state, "exit_code") == 0)
        print("[Program exited normally after %lld steps]\n", field_number(state, "steps"));
    else if (guest_is(guest, "halted"))
        print("[Program exited with code %lld after %lld steps]\n",
              field_number(state, "exit_code"), field_number(state, "steps"));
    else
        return false;
    return true;
}

static bool differs(const json_t *before, const json_t *after, const char *key) {
    return strcmp(field_text(before, key), field_text(after, key)) != 0;
}

void stop_report(struct debugger *debugger, const json_t *before, bool by_instruction) {
    json_auto_t *state = json_incref(debugger->guest.state);
    debugger->frame = 0;
    stop_end_line(debugger);
    if (take_commands(debugger, state) || print_end(&debugger->guest))
        return;

    bool explained = print_reason(debugger, state);
    bool elsewhere =
        !before || differs(before, state, "file") || differs(before, state, "function");
    bool placed = field_has(state, "file") || field_has(state, "function");
    if (explained || (elsewhere && placed))
        source_print_frame(debugger, state, 0);
    json_int_t pc = guest_pc(state);
    if (!source_print_line(debugger, state) || by_instruction)
        source_print_instructions(debugger, &pc, 1, pc + 1);
    data_print_displays(debugger);
}
