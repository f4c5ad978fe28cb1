// Takes a program that scans through the moments of its timeline.
#include "farm/stage.h"

#include <stdio.h>

enum {
    MAX_SCANS_AT_ONCE = 1 << 20
};

static void advance(struct trial *trial);

static json_t *in_moment(const struct trial *trial, const char *member) {
    const json_t *timeline = json_object_get(trial->spec, "timeline");
    return json_object_get(json_array_get(timeline, trial->index), member);
}

static void go_to_next_moment(struct trial *trial) {
    trial->evidence.timeline_ended =
        ++trial->index == json_array_size(json_object_get(trial->spec, "timeline"));
    if (trial->evidence.timeline_ended)
        stage_gather(trial);
    else
        stage_call(trial, &trial->subject, advance, "vm.state", "{}");
}

static void give_input(struct trial *trial) {
    const json_t *input = in_moment(trial, "input");
    if (input)
        stage_call(trial, &trial->subject, go_to_next_moment, "console.write", "{so}", "data",
                   value_from_bytes(json_string_value(input), json_string_length(input)));
    else
        go_to_next_moment(trial);
}

static void assign(struct trial *trial) {
    json_t *values = in_moment(trial, "set");
    if (json_object_size(values) > 0)
        stage_call(trial, &trial->subject, give_input, "vars.set", "{sO}", "values", values);
    else
        give_input(trial);
}

static void check_values(struct trial *trial) {
    char when[64];
    const json_t *scan = in_moment(trial, "scan");
    snprintf(when, sizeof when, scan ? "after scan %lld, " : "at %lld ms, ",
             json_integer_value(scan ? scan : in_moment(trial, "ms")));
    evidence_compare_numbers(&trial->evidence, "variable", when, in_moment(trial, "expect"),
                             json_object_get(trial->answer, "values"));
    if (trial->evidence.failure_count > 0)
        stage_gather(trial);
    else
        assign(trial);
}

static void arrive(struct trial *trial) {
    json_t *expected = in_moment(trial, "expect");
    if (json_object_size(expected) > 0)
        stage_call(trial, &trial->subject, check_values, "vars.get", "{so}", "names",
                   stage_names(expected));
    else
        assign(trial);
}

// A program may change its cycle time, and a board's scans may be late, so a time is approached by
// halves.
static int64_t scans_to_take(const struct trial *trial) {
    const json_t *state = trial->subject.state;
    int64_t scans = member_integer(state, "scans", 0);
    if (in_moment(trial, "scan"))
        return json_integer_value(in_moment(trial, "scan")) - scans;

    int64_t time_us = member_integer(state, "time_us", 0);
    int64_t left_us = 1000 * json_integer_value(in_moment(trial, "ms")) - time_us;
    int64_t scan_us = scans > 0 ? time_us / scans : 0;
    if (left_us <= 0)
        return 0;
    return scan_us > 0 && left_us > 2 * scan_us ? left_us / scan_us / 2 : 1;
}

static void on_scanned(struct trial *trial) {
    if (member_is(trial->subject.state, "reason", "step"))
        advance(trial);
    else
        stage_gather(trial);
}

static void advance(struct trial *trial) {
    int64_t scans = scans_to_take(trial);
    if (scans <= 0)
        arrive(trial);
    else if (stage_steps_left(trial) <= 0)
        stage_gather(trial);
    else
        stage_call(trial, &trial->subject, on_scanned, "vm.step", "{ss sI sI}", "unit", "scan",
                   "count", (json_int_t)(scans < MAX_SCANS_AT_ONCE ? scans : MAX_SCANS_AT_ONCE),
                   "max_steps", (json_int_t)stage_steps_left(trial));
}

void timeline_start(struct trial *trial) {
    trial->index = 0;
    advance(trial);
}
