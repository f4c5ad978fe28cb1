// Coverage and the profile.
#include "service/methods/methods.h"

#include "engine/profile.h"

struct report {
    const struct program *program;
    json_t *lines;
    json_t *functions;
};

static void start(struct call *call) {
    struct vm_error error;
    reply_nothing(call, vm_profile_start(call->vm, &error), &error);
}

static void stop(struct call *call) {
    vm_profile_stop(call->vm);
    call_done(call);
}

static void add_line(void *context, const struct vm_line_profile *line) {
    const struct report *report = context;
    json_array_append_new(report->lines,
                          json_pack("{ss si sI sI si si}", "file",
                                    report->program->sources[line->source].name, "line", line->line,
                                    "runs", (json_int_t)line->runs, "steps",
                                    (json_int_t)line->steps, "branches", line->branches,
                                    "branches_taken", line->branches_taken));
}

static void add_function(void *context, const struct vm_function_profile *function) {
    const struct report *report = context;
    json_array_append_new(report->functions,
                          json_pack("{ss si sI sI sI}", "name", function->name, "address",
                                    function->address, "calls", (json_int_t)function->calls,
                                    "own_steps", (json_int_t)function->own_steps, "total_steps",
                                    (json_int_t)function->total_steps));
}

static void read_profile(struct call *call) {
    struct report report = {vm_program(call->vm), json_array(), json_array()};
    struct vm_error error;
    if (vm_profile_lines(call->vm, add_line, &report, &error) &&
        vm_profile_functions(call->vm, add_function, &report, &error))
        call_reply(call, json_pack("{sb sO sO}", "counting", vm_is_profiling(call->vm), "lines",
                                   report.lines, "functions", report.functions));
    else
        call_refuse(call, error_of_vm(&error));
    json_decref(report.lines);
    json_decref(report.functions);
}

static void export_profile(struct call *call) {
    struct buffer text = {0};
    struct vm_error error;
    bool written = member_is(call->params, "format", "lcov")
                       ? vm_write_lcov(call->vm, &text, &error)
                       : vm_write_callgrind(call->vm, &text, &error);
    reply_member(call, "text", text.failed ? NULL : value_from_text(buffer_text(&text), text.size),
                 written, &error);
    buffer_free(&text);
}

const struct method profile_methods[] = {
    {"profile.start", start, TURN_STEER},
    {"profile.stop", stop, TURN_STEER},
    {"profile.read", read_profile, TURN_LOOK},
    {"profile.export", export_profile, TURN_LOOK},
    {0},
};
