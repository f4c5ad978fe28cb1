// The verbs for breakpoints and watchpoints.
//
// The daemon cannot change a breakpoint, so `condition` and `ignore` replace it. The user's numbers
// are therefore our own, and stay, and we keep count of the hits that earlier ones had.
#include <ctype.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"
#include "cli/shell/text.h"

json_int_t breakpoints_number(struct debugger *debugger, json_int_t id) {
    FOR_EACH (record, debugger->breakpoints) {
        if (field_number(record, "id") == id)
            return (json_int_t)record_index + 1;
    }
    json_array_append_new(debugger->breakpoints, json_pack("{s:I}", "id", id));
    return (json_int_t)json_array_size(debugger->breakpoints);
}

static json_t *record_of(struct debugger *debugger, const json_t *breakpoint) {
    json_int_t number = breakpoints_number(debugger, field_number(breakpoint, "breakpoint"));
    return json_array_get(debugger->breakpoints, (size_t)number - 1);
}

// Between the daemon's counts of hits and the user's.
static void shift_counts(json_t *breakpoint, json_int_t by) {
    json_int_t first_stop = field_number(breakpoint, "hit_count");
    member_set_integer(breakpoint, "hits", field_number(breakpoint, "hits") + by);
    if (first_stop > 1)
        member_set_integer(breakpoint, "hit_count", first_stop + by > 1 ? first_stop + by : 1);
}

void breakpoints_forget_hits(struct debugger *debugger) {
    FOR_EACH (record, debugger->breakpoints)
        json_object_del(record, "earlier_hits");
}

// A new array of the daemon's breakpoints, each with its `number`, in order of that.
static json_t *fetch_all(struct debugger *debugger) {
    json_auto_t *list = guest_call(&debugger->guest, "break.list", "{}");
    json_t *sorted = list ? json_array() : NULL;
    FOR_EACH (breakpoint, json_object_get(list, "breakpoints")) {
        json_int_t number = breakpoints_number(debugger, field_number(breakpoint, "breakpoint"));
        member_set_integer(breakpoint, "number", number);
        shift_counts(breakpoint, field_number(record_of(debugger, breakpoint), "earlier_hits"));
        size_t at = json_array_size(sorted);
        while (at > 0 && field_number(json_array_get(sorted, at - 1), "number") > number)
            at--;
        json_array_insert(sorted, at, breakpoint);
    }
    return sorted;
}

// Takes a number from the front of `*text`, and gives a new reference to that breakpoint.
static json_t *take_breakpoint(struct debugger *debugger, const char **text) {
    char word[32];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(*text, " \t"), *text);
    *text = text_skip_spaces(*text + strcspn(*text, " \t"));
    json_int_t number = 0;
    if (!debugger_read_number(word, 1, (json_int_t)json_array_size(debugger->breakpoints), &number))
        return NULL;
    json_auto_t *all = fetch_all(debugger);
    FOR_EACH (breakpoint, all) {
        if (field_number(breakpoint, "number") == number)
            return json_incref(breakpoint);
    }
    if (all)
        fail("there is no breakpoint %lld", number);
    return NULL;
}

static bool is_watchpoint(const json_t *breakpoint) {
    return !member_is(breakpoint, "kind", "code");
}

static bool add(struct debugger *debugger, json_t *request, const char *watched) {
    // Those that are there already get their numbers first.
    json_auto_t *earlier = fetch_all(debugger);
    json_auto_t *breakpoint =
        earlier ? guest_call(&debugger->guest, "break.set", "O", request) : NULL;
    if (!breakpoint)
        return false;
    json_t *record = record_of(debugger, breakpoint);
    json_object_set(record, "request", request);
    member_set_text(record, "watched", watched);

    const char *title = watched                               ? "Watchpoint"
                        : field_has(breakpoint, "log")        ? "Log point"
                        : field_flag(breakpoint, "temporary") ? "Temporary breakpoint"
                                                              : "Breakpoint";
    print("%s %zu", title, json_array_size(debugger->breakpoints));
    if (watched)
        print(": %s\n", watched);
    else if (!field_flag(breakpoint, "placed"))
        print(" is pending: the program has no such place.\n");
    else if (field_has(breakpoint, "file"))
        print(" at 0x%04llx: file %s, line %lld.\n", field_number(breakpoint, "address"),
              field_text(breakpoint, "file"), field_number(breakpoint, "line"));
    else
        print(" at 0x%04llx\n", field_number(breakpoint, "address"));
    return true;
}

// Splits "WHAT if CONDITION", and gives a new string for WHAT.
static json_t *take_condition(const char *text, json_t *request) {
    size_t length = strlen(text);
    for (const char *at = text; (at = strstr(at, "if")); at++) {
        if ((at == text || isblank((unsigned char)at[-1])) &&
            (isblank((unsigned char)at[2]) || at[2] == '(')) {
            json_object_set_new(request, "condition", field_from_text(text_skip_spaces(at + 2)));
            length = (size_t)(at - text);
            break;
        }
    }
    while (length > 0 && isblank((unsigned char)text[length - 1]))
        length--;
    return value_from_text(text, length);
}

static bool set_breakpoint(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *request = json_pack("{s:b}", "temporary", verb->variant != NULL);
    json_auto_t *where = take_condition(text, request);
    return json_object_update_new(request, debugger_place(debugger, json_string_value(where))) ==
               0 &&
           add(debugger, request, NULL);
}

static bool set_log_point(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *where = value_from_text(text, strcspn(text, " \t"));
    const char *message = text_skip_spaces(text + strcspn(text, " \t"));
    if (!*message)
        return fail("usage: %s %s", verb->name, verb->operands);
    json_auto_t *request = debugger_place(debugger, json_string_value(where));
    json_object_set_new(request, "log", field_from_text(message));
    return request && add(debugger, request, NULL);
}

// The daemon looks names up in the innermost frame, so a caller's variable goes by its address.
static bool aim_watchpoint(struct debugger *debugger, const char *what, json_t *request) {
    if (debugger->frame == 0) {
        member_set_text(request, "symbol", what);
        return true;
    }
    json_auto_t *value = data_evaluate(debugger, what);
    field_copy(request, "address", value, "address");
    field_copy(request, "space", value, "space");
    field_copy(request, "length", value, "size");
    return value && (field_has(value, "address") || fail("%s is not in memory", what));
}

static bool set_watchpoint(struct debugger *debugger, const struct verb *verb, const char *text) {
    if (!*text)
        return fail("name what to watch");
    json_auto_t *request = json_pack("{s:s}", "kind", verb->variant);
    json_auto_t *what = take_condition(text, request);
    return aim_watchpoint(debugger, json_string_value(what), request) &&
           add(debugger, request, json_string_value(what));
}

static bool apply(struct debugger *debugger, const struct verb *verb, const json_t *breakpoint) {
    json_int_t id = field_number(breakpoint, "breakpoint");
    if (!verb->variant)
        return guest_do(&debugger->guest, "break.clear", "{s:I}", "breakpoint", id);
    return guest_do(&debugger->guest, "break.enable", "{s:I, s:b}", "breakpoint", id, "enabled",
                    strcmp(verb->variant, "on") == 0);
}

// `delete`, `enable` and `disable`.
static bool apply_to_each(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *chosen = *text ? json_array() : fetch_all(debugger);
    while (*text) {
        if (json_array_append_new(chosen, take_breakpoint(debugger, &text)) != 0)
            return false;
    }
    FOR_EACH (breakpoint, chosen) {
        if (!apply(debugger, verb, breakpoint))
            return false;
    }
    return chosen != NULL;
}

static bool is_at(const json_t *breakpoint, const json_t *place, const json_t *instruction) {
    if (is_watchpoint(breakpoint))
        return false;
    return field_number(breakpoint, "address") == field_number(instruction, "address") ||
           (field_has(place, "symbol") &&
            member_is(breakpoint, "symbol", field_text(place, "symbol")));
}

static bool clear(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *place = debugger_place(debugger, text);
    json_auto_t *instruction = debugger_instruction_at(debugger, place);
    json_auto_t *all = instruction ? fetch_all(debugger) : NULL;
    bool found = false;
    FOR_EACH (breakpoint, all) {
        if (!is_at(breakpoint, place, instruction))
            continue;
        if (!apply(debugger, verb, breakpoint))
            return false;
        print("Deleted breakpoint %lld\n", field_number(breakpoint, "number"));
        found = true;
    }
    return all && (found || fail("there is no breakpoint there"));
}

// Sets `breakpoint` anew as it now reads, and only then removes the old one.
static bool replace(struct debugger *debugger, json_t *breakpoint) {
    json_t *record = record_of(debugger, breakpoint);
    json_auto_t *request = json_copy(json_object_get(record, "request"));
    if (!request)
        return fail("another client set this breakpoint; delete it and set it again");
    json_int_t hits = field_number(breakpoint, "hits");
    shift_counts(breakpoint, -hits);
    json_object_del(request, "condition");
    field_copy(request, "condition", breakpoint, "condition");
    field_copy(request, "hit_count", breakpoint, "hit_count");
    field_copy(request, "enabled", breakpoint, "enabled");
    json_auto_t *fresh = guest_call(&debugger->guest, "break.set", "O", request);
    if (!fresh)
        return false;
    field_copy(record, "id", fresh, "breakpoint");
    member_set_integer(record, "earlier_hits", hits);
    return guest_do(&debugger->guest, "break.clear", "{s:I}", "breakpoint",
                    field_number(breakpoint, "breakpoint"));
}

static bool set_condition(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_auto_t *breakpoint = take_breakpoint(debugger, &text);
    if (*text)
        json_object_set_new(breakpoint, "condition", field_from_text(text));
    else
        json_object_del(breakpoint, "condition");
    return breakpoint && replace(debugger, breakpoint);
}

static bool ignore(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_auto_t *breakpoint = take_breakpoint(debugger, &text);
    json_int_t count = 0;
    if (!breakpoint || !debugger_read_number(text, 0, -1, &count))
        return false;
    if (count > UINT32_MAX)
        return fail("at most %u crossings can be ignored", UINT32_MAX);
    member_set_integer(breakpoint, "hit_count", field_number(breakpoint, "hits") + count + 1);
    if (!replace(debugger, breakpoint))
        return false;
    print("Will ignore the next %lld crossings of breakpoint %lld.\n", count,
          field_number(breakpoint, "number"));
    return true;
}

static bool set_commands(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_auto_t *breakpoint = take_breakpoint(debugger, &text);
    if (!breakpoint)
        return false;
    json_auto_t *lines = json_array();
    for (bool ended = false; !ended;) {
        struct buffer line = {0};
        bool read = interpreter_read_line(debugger, "> ", &line);
        const char *words = text_skip_spaces(buffer_text(&line));
        ended = text_starts_with(words, "end") && !words[3 + strspn(words + 3, " \t\r")];
        if (!ended)
            json_array_append_new(lines, field_from_text(words));
        buffer_free(&line);
        if (!read)
            return failure_is("end") && fail("the commands have no \"end\"");
    }
    json_object_set(record_of(debugger, breakpoint), "commands", lines);
    return true;
}

static void append_description(struct buffer *out, const json_t *breakpoint, const json_t *record) {
    const char *name = field_text_or(record, "watched", field_text(breakpoint, "symbol"));
    buffer_append_text(out, name);
    if (field_has(breakpoint, "file"))
        buffer_printf(out, "%s%s:%lld", *name ? " at " : "", field_text(breakpoint, "file"),
                      field_number(breakpoint, "line"));
    if (field_has(breakpoint, "condition"))
        buffer_printf(out, " if %s", field_text(breakpoint, "condition"));
    if (field_number(breakpoint, "hit_count") > 1)
        buffer_printf(out, ", from hit %lld", field_number(breakpoint, "hit_count"));
    if (field_has(breakpoint, "log"))
        buffer_printf(out, ", logs %s", field_text(breakpoint, "log"));
    FOR_EACH (command, json_object_get(record, "commands"))
        buffer_printf(out, "; %s", json_string_value(command));
}

bool breakpoints_print_all(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    json_auto_t *all = fetch_all(debugger);
    if (all && json_array_size(all) == 0)
        print("No breakpoints or watchpoints.\n");
    struct table table = {0};
    FOR_EACH (breakpoint, all) {
        if (breakpoint_index == 0)
            table_row(&table, "Num\tType\tDisp\tEnb\tAddress\tHits\tWhat");
        table_row(&table, NULL);
        table_cell(&table, "%lld", field_number(breakpoint, "number"));
        if (is_watchpoint(breakpoint))
            table_cell(&table, "%s watchpoint", field_text(breakpoint, "kind"));
        else
            table_cell(&table, "breakpoint");
        table_cell(&table, "%s", field_flag(breakpoint, "temporary") ? "del" : "keep");
        table_cell(&table, "%s", field_flag(breakpoint, "enabled") ? "y" : "n");
        if (field_flag(breakpoint, "placed"))
            table_cell(&table, "0x%04llx", field_number(breakpoint, "address"));
        else
            table_cell(&table, "<pending>");
        table_cell(&table, "%lld", field_number(breakpoint, "hits"));
        struct buffer what = {0};
        append_description(&what, breakpoint, record_of(debugger, breakpoint));
        table_cell(&table, "%s", text_skip_spaces(buffer_text(&what)));
        buffer_free(&what);
    }
    table_print(&table);
    return all != NULL;
}

void breakpoints_withdraw(struct debugger *debugger) {
    FOR_EACH (record, debugger->breakpoints) {
        if (field_has(record, "request"))
            guest_do(&debugger->guest, "break.clear", "{s:I}", "breakpoint",
                     field_number(record, "id"));
    }
}

const struct verb breakpoint_verbs[] = {
    {"break", "b br", "[PLACE] [if COND]", "stop at a place", set_breakpoint},
    {"tbreak", "tb", "[PLACE] [if COND]", "stop at a place once", set_breakpoint, "temporary"},
    {"logpoint", "", "PLACE TEXT", "show TEXT, with each {EXPR} evaluated", set_log_point},
    {"watch", "wa", "EXPR [if COND]", "stop when a value changes", set_watchpoint, "change"},
    {"wwatch", "", "EXPR [if COND]", "stop when it is written", set_watchpoint, "write"},
    {"rwatch", "", "EXPR [if COND]", "stop when it is read", set_watchpoint, "read"},
    {"awatch", "", "EXPR [if COND]", "stop when it is read or written", set_watchpoint, "access"},
    {"delete", "d", "[NUMBER...]", "remove breakpoints", apply_to_each},
    {"clear", "", "[PLACE]", "remove the breakpoints at a place", clear},
    {"enable", "en", "[NUMBER...]", "turn breakpoints on", apply_to_each, "on"},
    {"disable", "dis disa", "[NUMBER...]", "turn breakpoints off", apply_to_each, "off"},
    {"condition", "", "NUMBER [COND]", "set or remove a condition", set_condition},
    {"ignore", "", "NUMBER COUNT", "pass a breakpoint so many times", ignore},
    {"commands", "", "[NUMBER]", "run the lines up to \"end\" at each hit", set_commands},
    {0},
};
