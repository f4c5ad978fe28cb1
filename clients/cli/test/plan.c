#include "cli/test/plan.h"

#include <stdio.h>
#include <string.h>

#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/test/cases.h"
#include "cli/test/students.h"

const struct command_option plan_options[] = {
    {"only", 0, OPTION_LIST, "TEXT", "run only the cases with this in their names"},
    {"isa", 0, OPTION_TEXT, "NAME", "the machine, where neither files nor suite tell"},
    {"exact", 0, OPTION_FLAG, NULL, "take .in and .out files byte for byte"},
    {"board", 'b', OPTION_TEXT, "NAME", "run on this board"},
    {"tag", 0, OPTION_LIST, "TAG", "run on the boards that have all of these tags"},
    {"any-board", 0, OPTION_FLAG, NULL, "run on whichever boards have the machine"},
    {"device", 0, OPTION_LIST, "DEVICE", "without a server, run on the boards at these devices"},
    {"baud", 0, OPTION_NUMBER, "RATE", "the speed of each --device"},
    {"simulator", 0, OPTION_FLAG, NULL, "run on the simulator, whatever the suite says"},
    {"wait", 0, OPTION_DURATION, "TIME", "how long a case may wait to start (10m)"},
    {"timeout", 't', OPTION_DURATION, "TIME", "how long a case may run (60s)"},
    {"max-steps", 0, OPTION_NUMBER, "COUNT", "how many instructions a case may execute"},
    {"compare", 0, OPTION_FLAG, NULL, "find where a board differs from the simulator"},
    {"stride", 0, OPTION_NUMBER, "COUNT", "with --compare, look at least this often"},
    {"room", 0, OPTION_TEXT, "ROOM", "run the cases on each student's program"},
    {"program", 0, OPTION_TEXT, "NAME", "with --room, the name that they saved it as"},
    {0},
};

static bool names_boards(const json_t *options) {
    return field_has(options, "board") || field_has(options, "tag") ||
           field_has(options, "any-board") || field_has(options, "device");
}

static bool check_options(const json_t *options) {
    static const char *const limits[] = {"wait", "timeout", "max-steps", "stride"};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        if (member_integer(options, limits[i], 1) == 0)
            return fail("--%s must be more than 0", limits[i]);
    if (field_has(options, "room") != field_has(options, "program"))
        return fail("--room and --program go together");
    if (field_has(options, "stride") && !field_has(options, "compare"))
        return fail("--stride is for --compare");
    if (field_has(options, "simulator") && (names_boards(options) || field_has(options, "compare")))
        return fail("--simulator uses no board");
    if (field_has(options, "device") && connection_named_server(options))
        return fail("--device is for a private daemon; on a server, use 'mote boards attach'");
    return true;
}

// The command line overrules the suite.
static void apply_options(json_t *spec, const json_t *options) {
    if (names_boards(options) || field_has(options, "simulator")) {
        json_object_del(spec, "board");
        json_object_del(spec, "tags");
    }
    if (names_boards(options) || (field_has(options, "compare") && !field_has(spec, "tags")))
        json_object_set_new(spec, "tags", json_array());
    field_copy(spec, "board", options, "board");
    field_copy(spec, "tags", options, "tag");
    field_copy(spec, "run_ms", options, "timeout");
    field_copy(spec, "max_steps", options, "max-steps");
    field_copy(spec, "compare", options, "compare");
    field_copy(spec, "stride", options, "stride");
    if (field_has(options, "wait"))
        member_set_integer(spec, "queue_seconds", arguments_seconds(field_number(options, "wait")));
    if (field_has(options, "lcov"))
        json_object_set_new(spec, "coverage", json_true());
}

static bool is_chosen(const json_t *test, json_t *texts) {
    FOR_EACH (text, texts) {
        if (strstr(field_text(test, "name"), json_string_value(text)))
            return true;
    }
    return !texts;
}

// A new array, or NULL if that would be empty.
static json_t *choose(json_t *cases, const json_t *options) {
    json_auto_t *chosen = json_array();
    FOR_EACH (test, cases) {
        if (is_chosen(test, json_object_get(options, "only")))
            json_array_append(chosen, test);
    }
    if (json_array_size(chosen) > 0)
        return json_incref(chosen);
    fail("no tests were found: --only fits none of the %zu cases", json_array_size(cases));
    return NULL;
}

json_t *plan_read(const struct arguments *arguments) {
    const json_t *options = arguments->options;
    json_auto_t *cases = json_array();
    json_auto_t *settings = json_pack("{s:O*, s:{s:O*}}", "isa", json_object_get(options, "isa"),
                                      "expect", "exact", json_object_get(options, "exact"));
    if (!check_options(options))
        return NULL;
    FOR_EACH (operand, arguments->operands) {
        struct case_search search = {cases, json_string_value(operand), settings,
                                     field_has(options, "room")};
        size_t before = json_array_size(cases);
        if (!cases_find(&search))
            return NULL;
        if (json_array_size(cases) == before) {
            fail("no tests were found in %s: a test is a program with NAME.out beside it, or a "
                 "case in a suite.yaml",
                 search.path);
            return NULL;
        }
    }
    FOR_EACH (test, cases)
        apply_options(json_object_get(test, "spec"), options);
    return field_has(options, "room") ? json_incref(cases) : choose(cases, options);
}

static bool attach_devices(struct connection *connection, const json_t *options) {
    FOR_EACH (device, json_object_get(options, "device")) {
        char name[32];
        snprintf(name, sizeof name, "device%zu", device_index + 1);
        json_auto_t *board = connection_call(
            connection, "board.attach", "{s:s, s:O, s:O*, s:O*}", "name", name, "device", device,
            "baud", json_object_get(options, "baud"), "tags", json_object_get(options, "tag"));
        if (!board)
            return false;
    }
    return true;
}

json_t *plan_complete(struct connection *connection, const json_t *options, json_t *cases) {
    if (!attach_devices(connection, options))
        return NULL;
    if (field_has(options, "room")) {
        json_auto_t *all = students_multiply(connection, field_text(options, "room"),
                                             field_text(options, "program"), cases);
        return all ? choose(all, options) : NULL;
    }
    FOR_EACH (test, cases) {
        json_t *spec = json_object_get(test, "spec");
        json_t *isa = program_machine(connection, spec, spec);
        if (isa)
            json_object_set_new(spec, "isa", isa);
        else if (failure_is("client"))
            case_settle(test, "error");
        else
            return NULL;
    }
    return json_incref(cases);
}
