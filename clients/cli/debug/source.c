// The verbs for the call stack, the source and the code.
#include <ctype.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/guest/reports.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

enum {
    LIST_LINES = 10,
    MAX_INSTRUCTIONS = 4096,
    NEARBY_INSTRUCTIONS = 16,
    BYTES_WIDTH = 11,
};

static void print_variables(struct debugger *debugger, json_int_t frame, bool arguments) {
    json_auto_t *list =
        guest_call(&debugger->guest, "vars.list", "{s:s, s:I}", "scope", "locals", "frame", frame);
    const char *separator = "";
    FOR_EACH (variable, json_object_get(list, "variables")) {
        if (member_is(variable, "role", "argument") != arguments)
            continue;
        if (arguments)
            print("%s%s=%s", separator, field_text(variable, "name"), field_text(variable, "text"));
        else
            print("        %s = %s\n", field_text(variable, "name"), field_text(variable, "text"));
        separator = ", ";
    }
}

void source_print_frame(struct debugger *debugger, const json_t *frame, json_int_t number) {
    bool named = field_has(frame, "function");
    if (number > 0 || !named || !field_has(frame, "file"))
        print("0x%04x%s", guest_pc(frame), named ? " in " : "");
    if (named) {
        print("%s (", field_text(frame, "function"));
        print_variables(debugger, number, true);
        print(")");
    }
    if (field_has(frame, "file"))
        print(" at %s:%lld", field_text(frame, "file"), field_number(frame, "line"));
    print("\n");
}

// Gives the number of the line after the last that it showed.
static json_int_t print_lines(const json_t *source, json_int_t first, json_int_t last,
                              json_int_t marked) {
    const char *text = field_text(source, "text");
    json_int_t line = 1;
    for (; *text && line <= last; line++) {
        size_t length = strcspn(text, "\n");
        if (line >= first)
            print("%lld%s\t%.*s\n", line, line == marked ? " =>" : "", (int)length, text);
        text += length + (text[length] == '\n');
    }
    return line;
}

bool source_print_line(struct debugger *debugger, const json_t *place) {
    json_int_t line = field_number(place, "line");
    const json_t *source = line > 0 ? debugger_source(debugger, field_text(place, "file")) : NULL;
    if (!source || print_lines(source, line, line, 0) <= line)
        return false;
    json_object_clear(debugger->listing);
    field_copy(debugger->listing, "file", place, "file");
    member_set_integer(debugger->listing, "next", line - LIST_LINES / 2);
    member_set_integer(debugger->listing, "first", line - LIST_LINES / 2);
    return true;
}

bool source_print_instructions(struct debugger *debugger, json_int_t *address, json_int_t count,
                               json_int_t end) {
    json_auto_t *result = guest_call(&debugger->guest, "vm.disassemble", "{s:I, s:I}", "address",
                                     *address, "count", count);
    FOR_EACH (instruction, json_object_get(result, "instructions")) {
        json_int_t start = field_number(instruction, "address");
        if (start >= end)
            break;
        struct buffer digits = {0};
        size_t size = report_append_code(&digits, instruction);
        if (count > 1 && field_has(instruction, "label"))
            print("%s:\n", field_text(instruction, "label"));
        print("%s 0x%04llx:  %-*s  %s\n", start == guest_pc(debugger->guest.state) ? "=>" : "  ",
              start, BYTES_WIDTH, buffer_text(&digits), field_text(instruction, "text"));
        *address = start + (json_int_t)size;
        buffer_free(&digits);
    }
    return result != NULL;
}

static bool backtrace(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    bool full = text_starts_with(text, "full");
    json_int_t most = 0;
    if (!debugger_read_number(full ? text_skip_spaces(text + strlen("full")) : text, 1, INT32_MAX,
                              &most))
        return false;
    json_auto_t *frames = guest_frames(&debugger->guest);
    FOR_EACH (frame, frames) {
        if ((json_int_t)frame_index == most) {
            print("(More stack frames follow...)\n");
            break;
        }
        print("#%-2zu ", frame_index);
        source_print_frame(debugger, frame, (json_int_t)frame_index);
        if (full)
            print_variables(debugger, (json_int_t)frame_index, false);
    }
    return frames != NULL;
}

// `frame`, `up` and `down`.
static bool select_frame(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_int_t number = 0;
    if (!debugger_read_number(text, 0, verb->variant ? 1 : debugger->frame, &number))
        return false;
    json_auto_t *frames = guest_frames(&debugger->guest);
    json_int_t outermost = (json_int_t)json_array_size(frames) - 1;
    if (!frames)
        return false;
    if (verb->variant) {
        bool up = strcmp(verb->variant, "up") == 0;
        json_int_t room = up ? outermost - debugger->frame : debugger->frame;
        if (room <= 0)
            return fail("this is the %s frame", up ? "outermost" : "innermost");
        number = debugger->frame + (up ? 1 : -1) * (number < room ? number : room);
    }
    if (number > outermost)
        return fail("there is no frame %lld", number);

    debugger->frame = number;
    print("#%-2lld ", number);
    source_print_frame(debugger, json_array_get(frames, (size_t)number), number);
    source_print_line(debugger, json_array_get(frames, (size_t)number));
    return true;
}

// Makes a place the start of the listing, or its middle.
static bool aim_listing(struct debugger *debugger, const char *text, size_t length, bool centred) {
    json_auto_t *typed = value_from_text(text, length);
    json_auto_t *place = debugger_place(debugger, json_string_value(typed));
    json_auto_t *located =
        field_has(place, "line") ? json_incref(place) : debugger_instruction_at(debugger, place);
    if (!field_has(located, "line"))
        return located && fail("there is no source for that place");
    json_object_clear(debugger->listing);
    field_copy(debugger->listing, "file", located, "file");
    member_set_integer(debugger->listing, "next",
                       field_number(located, "line") - (centred ? LIST_LINES / 2 : 0));
    return true;
}

static bool list(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_t *listing = debugger->listing;
    bool backwards = strcmp(text, "-") == 0;
    const char *comma = debugger->repeating ? NULL : strchr(text, ',');
    if (!*text && !field_has(listing, "file"))
        aim_listing(debugger, "main", strlen("main"), true);
    else if (*text && !backwards && !debugger->repeating &&
             !aim_listing(debugger, text, strcspn(text, ","), !comma))
        return false;
    const json_t *program = debugger_program(debugger);
    const json_t *source =
        debugger_source(debugger, field_text_or(listing, "file", field_text(program, "name")));
    if (!source)
        return program && fail("the program has no source; try \"disassemble\"");

    json_int_t first =
        backwards ? field_number(listing, "first") - LIST_LINES : field_number(listing, "next");
    first = first < 1 ? 1 : first > INT32_MAX ? INT32_MAX : first;
    json_int_t last = first + LIST_LINES - 1;
    if (comma && !debugger_read_number(text_skip_spaces(comma + 1), first, last, &last))
        return false;
    const json_t *state = debugger->guest.state;
    bool here = member_is(state, "file", field_text(source, "name"));
    json_int_t next = print_lines(source, first, last, here ? field_number(state, "line") : 0);
    if (next <= first)
        return fail("%s has only %lld lines", field_text(source, "name"), next - 1);
    member_set_integer(listing, "first", first);
    member_set_integer(listing, "next", next);
    return true;
}

static const json_t *function_around(struct debugger *debugger, json_int_t address) {
    FOR_EACH (symbol, json_object_get(debugger_program(debugger), "symbols")) {
        json_int_t offset = address - field_number(symbol, "value");
        if (member_is(symbol, "kind", "function") && offset >= 0 &&
            offset < field_number(symbol, "size"))
            return symbol;
    }
    return NULL;
}

static bool disassemble(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    // Here a number is an address, not a line.
    struct buffer typed = {0};
    buffer_printf(&typed, "%s%.*s", isdigit((unsigned char)*text) ? "*" : "",
                  (int)strcspn(text, ","), text);
    json_auto_t *place = debugger_place(debugger, buffer_text(&typed));
    buffer_free(&typed);
    json_auto_t *instruction = debugger_instruction_at(debugger, place);
    if (!instruction)
        return false;
    json_int_t start = field_number(instruction, "address");
    json_int_t end = 0;
    const json_t *function = function_around(debugger, start);
    if (strchr(text, ',')) {
        const char *limit = text_skip_spaces(strchr(text, ',') + 1);
        if (!data_evaluate_number(debugger, limit + (*limit == '+'), &end))
            return false;
        end = *limit == '+' && end <= INT32_MAX ? start + end : end;
    } else if (function) {
        start = field_number(function, "value");
        end = start + field_number(function, "size");
    } else {
        return source_print_instructions(debugger, &start, NEARBY_INSTRUCTIONS, INT32_MAX);
    }
    if (end <= start)
        return fail("the range is empty");
    return source_print_instructions(
        debugger, &start, end - start < MAX_INSTRUCTIONS ? end - start : MAX_INSTRUCTIONS, end);
}

const struct verb source_verbs[] = {
    {"backtrace", "bt where", "[full] [N]", "show the call stack", backtrace},
    {"frame", "f", "[N]", "select a frame, or show the selected one", select_frame},
    {"up", "", "[N]", "select a caller's frame", select_frame, "up", .repeats = true},
    {"down", "", "[N]", "select a callee's frame", select_frame, "down", .repeats = true},
    {"list", "l", "[PLACE[,LINE]|-]", "show the source", list, .repeats = true},
    {"disassemble", "disas", "[PLACE[,END|,+N]]", "show a function's code, or a range",
     disassemble},
    {0},
};
