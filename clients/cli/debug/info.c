// The verb `info`.
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"

static bool print_registers(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_auto_t *machine = guest_machine(&debugger->guest);
    if (!machine || !guest_do(&debugger->guest, "vm.state", "{}"))
        return false;
    const json_t *values = json_object_get(debugger->guest.state, "registers");
    text += *text == '$';
    if (*text && !field_has(values, text))
        return fail("there is no register %s", text);

    struct table table = {0};
    FOR_EACH (entry, json_object_get(machine, "registers")) {
        const char *name = field_text(entry, "name");
        if (*text && strcmp(text, name) != 0)
            continue;
        struct buffer digits = {0};
        data_append_number(&digits, field_number(values, name),
                           ((size_t)field_number(entry, "bits") + 7) / 8, 'z');
        table_row(&table, NULL);
        table_cell(&table, "%s", name);
        table_cell(&table, "%s", buffer_text(&digits));
        table_cell(&table, "%lld", field_number(values, name));
        buffer_free(&digits);
    }
    table_print(&table);
    return true;
}

static bool print_variables(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *list = guest_call(&debugger->guest, "vars.list", "{s:s, s:I}", "scope",
                                   verb->variant, "frame", debugger->frame);
    bool arguments = strcmp(verb->name, "args") == 0;
    bool any = false;
    FOR_EACH (variable, json_object_get(list, "variables")) {
        const char *name = field_text(variable, "name");
        if (member_is(variable, "role", "argument") == arguments && strstr(name, text)) {
            print("%s = %s\n", name, field_text(variable, "text"));
            any = true;
        }
    }
    if (list && !any)
        print("No %s.\n", arguments ? "arguments" : verb->name);
    return list != NULL;
}

static bool print_functions(struct debugger *debugger, const struct verb *verb, const char *text) {
    const json_t *program = debugger_program(debugger);
    FOR_EACH (symbol, json_object_get(program, "symbols")) {
        if ((!verb->variant || member_is(symbol, "kind", verb->variant)) &&
            strstr(field_text(symbol, "name"), text))
            print("0x%04llx  %s\n", field_number(symbol, "value"), field_text(symbol, "name"));
    }
    return program != NULL;
}

static bool print_sources(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    const json_t *program = debugger_program(debugger);
    FOR_EACH (source, json_object_get(program, "sources")) {
        if (strstr(field_text(source, "name"), text))
            print("%s%s\n", field_text(source, "name"),
                  field_flag(source, "library") ? " (library)" : "");
    }
    return program != NULL;
}

static bool print_line(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_auto_t *place = debugger_place(debugger, text);
    json_auto_t *instruction = debugger_instruction_at(debugger, place);
    if (field_has(instruction, "line"))
        print("Address 0x%04llx is in line %lld of %s.\n", field_number(instruction, "address"),
              field_number(instruction, "line"), field_text(instruction, "file"));
    else if (instruction)
        print("Address 0x%04llx has no line.\n", field_number(instruction, "address"));
    return instruction != NULL;
}

static bool print_frame(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    json_auto_t *frame = debugger_frame(debugger);
    if (frame) {
        print("Frame %lld, with the PC at 0x%04x: ", debugger->frame, guest_pc(frame));
        source_print_frame(debugger, frame, debugger->frame);
    }
    return frame != NULL;
}

static bool print_displays(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    FOR_EACH (display, debugger->displays) {
        if (json_is_string(display))
            print("%zu: %s\n", display_index + 1, json_string_value(display));
    }
    return true;
}

static bool print_program(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    struct guest *guest = &debugger->guest;
    if (!guest_do(guest, "vm.state", "{}"))
        return false;
    const json_t *state = guest->state;
    print("VM %s (%s) is %s at step %lld.\n", field_text(guest->vm, "vm"),
          field_text(guest->vm, "isa"), field_text(state, "status"), field_number(state, "steps"));
    if (field_has(guest->vm, "board"))
        print("It is on the board %s.\n", field_text(guest->vm, "board"));
    if (guest_can(guest, "history"))
        print("History holds steps %lld to %lld.\n", field_number(state, "first_step"),
              field_number(state, "last_step"));
    if (field_has(state, "scans"))
        print("It has done %lld scans.\n", field_number(state, "scans"));
    if (field_number(state, "time_us") > 0)
        print("Its clock reads %.6f s.\n", (double)field_number(state, "time_us") / 1e6);
    return true;
}

static const struct verb subjects[] = {
    {"breakpoints", "b watchpoints", "", "the breakpoints and watchpoints", breakpoints_print_all},
    {"registers", "r all-registers", "[NAME]", "the registers", print_registers},
    {"frame", "f", "", "the selected frame", print_frame},
    {"args", "", "[TEXT]", "the selected frame's arguments", print_variables, "locals"},
    {"locals", "", "[TEXT]", "its other variables", print_variables, "locals"},
    {"variables", "globals", "[TEXT]", "the global variables", print_variables, "globals"},
    {"io", "", "[TEXT]", "inputs, outputs and ports", print_variables, "io"},
    {"operands", "", "", "the operand stack, top first", print_variables, "operands"},
    {"functions", "", "[TEXT]", "the functions", print_functions, "function"},
    {"symbols", "", "[TEXT]", "all functions, labels and constants", print_functions},
    {"sources", "source", "[TEXT]", "the source files", print_sources},
    {"line", "", "[PLACE]", "the address and the line of a place", print_line},
    {"display", "", "", "what is shown at each stop", print_displays},
    {"program", "record", "", "the status, the step number and the history", print_program},
    {0},
};

const struct verb info_verbs[] = {
    {"info", "i", "SUBJECT", "show these; TEXT picks the names that hold it", .subverbs = subjects},
    {0},
};
