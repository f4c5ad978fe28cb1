// The verbs for traces, snapshots and profiles.
#include "cli/debug/debugger.h"
#include "cli/guest/launch.h"
#include "cli/guest/reports.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"

enum {
    USUAL_TRACE = 10
};

static bool has_operand(const struct verb *verb, const char *text) {
    return *text || fail("\"%s\" needs a %s", verb->name, verb->operands);
}

static bool trace(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_int_t count = 0;
    struct buffer lines = {0};
    bool done = debugger_read_number(text, 1, USUAL_TRACE, &count) &&
                report_append_trace(&lines, &debugger->guest, count);
    print("%s", buffer_text(&lines));
    buffer_free(&lines);
    return done;
}

static bool arrive(struct debugger *debugger) {
    debugger->guest.output_next = field_number(debugger->guest.state, "output_end");
    debugger_forget_program(debugger);
    breakpoints_forget_hits(debugger);
    stop_report(debugger, NULL, false);
    return true;
}

static bool save(struct debugger *debugger, const struct verb *verb, const char *text) {
    return has_operand(verb, text) &&
           guest_do(&debugger->guest, "snapshot.save", "{s:s}", "name", text);
}

static bool restore(struct debugger *debugger, const struct verb *verb, const char *text) {
    return has_operand(verb, text) &&
           guest_do(&debugger->guest, "snapshot.restore", "{s:s}", "name", text) &&
           arrive(debugger);
}

static bool export(struct debugger *debugger, const struct verb *verb, const char *text) {
    return has_operand(verb, text) && report_save_snapshot(&debugger->guest, text);
}

static bool import(struct debugger *debugger, const struct verb *verb, const char *text) {
    return has_operand(verb, text) && launch_import(&debugger->guest, text) && arrive(debugger);
}

static bool list_snapshots(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    json_auto_t *list = connection_call(debugger->guest.connection, "snapshot.list", "{}");
    FOR_EACH (snapshot, json_object_get(list, "snapshots"))
        print("%s (%s)\n", field_text(snapshot, "name"), field_text(snapshot, "isa"));
    return list != NULL;
}

static bool switch_profile(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)text;
    return guest_do(&debugger->guest, verb->variant, "{}");
}

static bool save_profile(struct debugger *debugger, const struct verb *verb, const char *text) {
    return has_operand(verb, text) && report_save_profile(&debugger->guest, verb->variant, text);
}

static bool print_profile(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    (void)text;
    json_auto_t *profile = guest_call(&debugger->guest, "profile.read", "{}");
    if (!profile)
        return false;
    json_auto_t *sorted = json_array();
    FOR_EACH (function, json_object_get(profile, "functions")) {
        json_int_t steps = field_number(function, "own_steps");
        size_t at = json_array_size(sorted);
        while (at > 0 && field_number(json_array_get(sorted, at - 1), "own_steps") < steps)
            at--;
        if (field_number(function, "total_steps") > 0)
            json_array_insert(sorted, at, function);
    }
    struct table table = {0};
    table_row(&table, "Own\tTotal\tCalls\tFunction");
    FOR_EACH (function, sorted) {
        table_row(&table, NULL);
        table_cell(&table, "%lld", field_number(function, "own_steps"));
        table_cell(&table, "%lld", field_number(function, "total_steps"));
        table_cell(&table, "%lld", field_number(function, "calls"));
        table_cell(&table, "%s", field_text(function, "name"));
    }
    table_print(&table);
    return true;
}

static const struct verb snapshot_verbs[] = {
    {"save", "", "NAME", "store a snapshot in the daemon", save},
    {"restore", "", "NAME", "go to a stored snapshot", restore},
    {"export", "", "FILE", "write a snapshot to a file", export},
    {"import", "", "FILE", "go to the snapshot in a file", import},
    {0},
};

static const struct verb profile_verbs[] = {
    {"start", "", "", "count instructions from zero", switch_profile, "profile.start"},
    {"stop", "", "", "stop counting", switch_profile, "profile.stop"},
    {"save", "", "FILE", "write the profile, for callgrind's viewers", save_profile, "callgrind"},
    {"coverage", "", "FILE", "write line and branch coverage, for lcov", save_profile, "lcov"},
    {0},
};

const struct verb record_verbs[] = {
    {"trace", "", "[N]", "show the last instructions, and what each changed", trace},
    {"snapshot", "", "", "list the stored snapshots", list_snapshots, .subverbs = snapshot_verbs},
    {"profile", "", "", "show the steps taken in each function", print_profile,
     .subverbs = profile_verbs},
    {0},
};
