#include "farm/stage.h"

#include <stdlib.h>

enum {
    WIND_UP_MS = 30000, // after the time limit, to stop the guest and look at it

    // A program that scans never ends, so by default it is compared for this many steps.
    COMPARED_SCANNING_STEPS = 20000,
};

#define NO_STEP_LIMIT ((INT64_C(1) << 53) - 1) // the most that the API takes

json_t *trial_outcome(const char *status, const char *message) {
    json_t *outcome = json_pack("{ss s{s[]}}", "status", status, "result", "failures");
    member_set_text(outcome, "message", message);
    return outcome;
}

static void release(struct trial *trial) {
    if (--trial->references > 0)
        return;
    json_t *held[] = {trial->spec,    trial->replayed,    trial->subject.vm, trial->subject.state,
                      trial->board,   trial->answer,      trial->twin.vm,    trial->twin.state,
                      trial->outcome, trial->twins_answer};
    for (size_t i = 0; i < COUNT_OF(held); i++)
        json_decref(held[i]);
    evidence_free(&trial->evidence);
    free(trial);
}

static void on_closed(uv_handle_t *timer) {
    release(timer->data);
}

void trial_destroy(struct trial *trial) {
    if (!trial)
        return;
    trial->destroyed = true;
    uv_close((uv_handle_t *)&trial->timer, on_closed);
}

static void announce_end(uv_timer_t *timer) {
    struct trial *trial = timer->data;
    if (trial->started_ms && !trial->replayed) {
        json_object_set(trial->outcome, "board", trial->board);
        member_set_integer(trial->outcome, "duration_ms",
                           (int64_t)(uv_now(timer->loop) - trial->started_ms));
    }

    // If memory ran out meanwhile, a failure may have gone unrecorded. So there is no verdict.
    if (trial->shortages != value_shortages())
        trial->events->ended(trial->context, TRIAL_DECIDED, NULL);
    else
        trial->events->ended(trial->context, trial->end, trial->outcome);
}

// Takes `outcome`.
static void end_with(struct trial *trial, enum trial_end end, json_t *outcome) {
    json_decref(trial->outcome);
    trial->outcome = outcome;
    trial->end = end;
    trial->ending = true;
    uv_timer_start(&trial->timer, announce_end, 0, 0);
}

void stage_hand_over(struct trial *trial) {
    end_with(trial, TRIAL_DECIDED, json_pack("{sO}", "vm", trial->subject.vm));
}

static void judge_in_thread(uv_work_t *request) {
    struct trial *trial = request->data;
    json_t *verdict = verdict_reach(trial->spec, &trial->evidence);

    // An outcome from break_off stands, unless the test had already failed.
    if (trial->outcome && !member_is(verdict, "status", "failed")) {
        json_decref(verdict);
        return;
    }
    json_decref(trial->outcome);
    trial->outcome = verdict;
    trial->end = TRIAL_DECIDED;
}

static void on_judged(uv_work_t *request, int status) {
    struct trial *trial = request->data;
    (void)status;
    if (!trial->destroyed)
        uv_timer_start(&trial->timer, announce_end, 0, 0);
    release(trial);
}

void stage_judge(struct trial *trial) {
    uv_timer_stop(&trial->timer);
    trial->ending = true;
    trial->references++;
    uv_queue_work(trial->client->loop, &trial->judging, judge_in_thread, on_judged);
}

// Ends with an error that is not the test's fault. What is known of a finished run is judged first.
static void break_off(struct trial *trial, enum trial_end end, const char *message) {
    json_t *outcome = trial_outcome("error", message);
    if (!outcome || !trial->evidence.state) {
        end_with(trial, end, outcome);
        return;
    }
    trial->end = end;
    trial->outcome = outcome;
    stage_judge(trial);
}

static void handle_error(struct trial *trial, json_t *error) {
    int64_t code = member_integer(error, "code", RPC_INTERNAL);
    const char *message = rpc_error_text(error);
    bool bad_variable = code == RPC_BAD_EXPRESSION || code == RPC_INVALID_PARAMS;
    if (!trial->subject.vm) {
        bool is_temporary = code == RPC_BOARD || code == RPC_CONFLICT || code == RPC_LIMIT;
        break_off(trial, is_temporary ? TRIAL_UNSERVED : TRIAL_DECIDED, message);
    } else if (trial->replayed && bad_variable) {
        stage_hand_over(trial);
    } else if (code == RPC_BUILD_FAILED || bad_variable) {
        evidence_add_failure(&trial->evidence, bad_variable ? "variable" : "build", "%s", message);
        json_t *diagnostics = json_object_get(json_object_get(error, "data"), "diagnostics");
        trial->evidence.diagnostics = json_incref(diagnostics);
        trial->evidence.last_state = json_incref(trial->subject.state);
        stage_judge(trial);
    } else {
        break_off(trial, code == RPC_BOARD ? TRIAL_LOST : TRIAL_DECIDED, message);
    }
}

static void on_answer(void *context, json_t *result, json_t *error) {
    struct trial *trial = context;
    if (trial->ending)
        return;
    if (error) {
        handle_error(trial, error);
        return;
    }
    json_decref(trial->answer);
    trial->answer = json_incref(result);
    if (json_object_get(result, "registers")) {
        json_decref(trial->asked->state);
        trial->asked->state = json_copy(result);
        json_object_del(trial->asked->state, "diagnostics");
    }
    if (member_is(result, "status", "lost"))
        break_off(trial, TRIAL_LOST, "the VM has lost its board");
    else
        trial->next(trial);
}

void stage_call(struct trial *trial, struct player *player, stage_fn *next, const char *method,
                const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *params = json_vpack_ex(NULL, 0, format, arguments);
    va_end(arguments);
    if (player->vm)
        json_object_set(params, "vm", player->vm);
    trial->asked = player;
    trial->next = next;
    if (!trial->client->call(trial->client, method, params, on_answer, trial))
        end_with(trial, TRIAL_DECIDED, NULL);
}

static void on_stuck(uv_timer_t *timer) {
    break_off(timer->data, TRIAL_DECIDED, "the guest could not be stopped at its time limit");
}

static void on_time_up(uv_timer_t *timer) {
    struct trial *trial = timer->data;
    trial->evidence.timed_out = true;
    uv_timer_start(timer, on_stuck, WIND_UP_MS, 0);

    // A comparison's twin must finish the stride that it is on, and does so quickly.
    trial->client->call(trial->client, "vm.pause", json_pack("{sO}", "vm", trial->subject.vm), NULL,
                        NULL);
}

int64_t stage_steps_left(const struct trial *trial) {
    int64_t steps = member_integer(trial->subject.state, "steps", 0);
    return trial->evidence.timed_out ? 0 : trial->max_steps - steps;
}

json_t *stage_names(json_t *object) {
    json_t *names = json_array();
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        json_array_append_new(names, json_string(json_object_iter_key(at)));
    return names;
}

static json_t *expected(const struct trial *trial, const char *member) {
    return json_object_get(json_object_get(trial->spec, "expect"), member);
}

static void keep_coverage(struct trial *trial) {
    trial->evidence.coverage = json_incref(json_object_get(trial->answer, "text"));
    stage_judge(trial);
}

static void read_memory(struct trial *trial);

static void keep_memory(struct trial *trial) {
    json_array_append(trial->evidence.memory, json_object_get(trial->answer, "data"));
    trial->index++;
    read_memory(trial);
}

static void read_memory(struct trial *trial) {
    const json_t *range = json_array_get(expected(trial, "memory"), trial->index);
    if (range)
        stage_call(trial, &trial->subject, keep_memory, "mem.read", "{sO* sO sI}", "space",
                   json_object_get(range, "space"), "address", json_object_get(range, "address"),
                   "length", (json_int_t)spec_size_of(json_object_get(range, "data")));
    else if (member_flag(trial->spec, "coverage", false))
        stage_call(trial, &trial->subject, keep_coverage, "profile.export", "{ss}", "format",
                   "lcov");
    else
        stage_judge(trial);
}

static void keep_variables(struct trial *trial) {
    trial->evidence.variables = json_incref(json_object_get(trial->answer, "values"));
    read_memory(trial);
}

static void keep_output(struct trial *trial) {
    json_t *variables = expected(trial, "variables");
    trial->evidence.output = json_incref(trial->answer);
    trial->index = 0;
    if (json_object_size(variables) > 0)
        stage_call(trial, &trial->subject, keep_variables, "vars.get", "{so}", "names",
                   stage_names(variables));
    else
        read_memory(trial);
}

void stage_gather(struct trial *trial) {
    if (trial->replayed) {
        replay_find_failure(trial);
        return;
    }
    trial->evidence.state = json_incref(trial->subject.state);
    trial->evidence.out_of_steps =
        member_integer(trial->subject.state, "steps", 0) >= trial->max_steps;
    stage_call(trial, &trial->subject, keep_output, "console.read", "{}");
}

static void run(struct trial *trial) {
    bool compares = member_flag(trial->spec, "compare", false);
    uv_timer_start(&trial->timer, on_time_up, spec_run_ms(trial->spec), 0);
    if (compares && !trial->replayed)
        compare_start(trial);
    else if (trial->isa->scans && !compares)
        timeline_start(trial);
    else if (stage_steps_left(trial) > 0)
        stage_call(trial, &trial->subject, stage_gather, "vm.run", "{sI sb}", "max_steps",
                   (json_int_t)stage_steps_left(trial), "wait", true);
    else
        stage_gather(trial);
}

static void start_counting(struct trial *trial) {
    if (member_flag(trial->spec, "coverage", false))
        stage_call(trial, trial->asked, trial->prepared, "profile.start", "{}");
    else
        trial->prepared(trial);
}

static void assign(struct trial *trial) {
    json_t *values = json_object_get(trial->spec, "set");
    if (json_object_size(values) > 0)
        stage_call(trial, trial->asked, start_counting, "vars.set", "{sO}", "values", values);
    else
        start_counting(trial);
}

// The input ends here, unless a timeline may give more.
static void give_input(struct trial *trial) {
    const char *input = member_text(trial->spec, "input");
    stage_call(trial, trial->asked, assign, "console.write", "{ss sb}", "data", input ? input : "",
               "eof", !trial->isa->scans);
}

static void load(struct trial *trial) {
    const json_t *spec = trial->spec;
    trial->asked->vm = json_incref(json_object_get(trial->answer, "vm"));
    if (trial->asked == &trial->subject) {
        trial->board = json_incref(json_object_get(trial->answer, "board"));
        trial->started_ms = uv_now(trial->client->loop);
        if (trial->events->started)
            trial->events->started(trial->context, json_string_value(trial->board));
    }
    stage_call(trial, trial->asked, give_input, "vm.load", "{sO sO* sO* sO*}", "files",
               json_object_get(spec, "files"), "entry", json_object_get(spec, "entry"), "options",
               json_object_get(spec, "options"), "arguments", json_object_get(spec, "arguments"));
}

static json_t *describe_new_vm(const struct trial *trial, bool history) {
    return json_pack("{ss ss sO* sb sb sb}", "isa", trial->isa->name, "name",
                     trial->replayed ? "Failed job" : "Job", "options",
                     json_object_get(trial->spec, "machine_options"), "history", history,
                     "patient_input", !trial->isa->scans, "transient", true);
}

void stage_prepare(struct trial *trial, struct player *player, stage_fn *next) {
    trial->prepared = next;
    stage_call(trial, player, load, "vm.create", "o", describe_new_vm(trial, true));
}

static struct trial *create(struct trial_client *client, json_t *spec,
                            const struct trial_events *events, void *context) {
    struct trial *trial = malloc(sizeof *trial);
    if (!trial)
        return NULL;
    *trial = (struct trial){client, events, context, json_incref(spec), spec_isa(spec)};
    trial->shortages = value_shortages();
    bool endless = trial->isa->scans && member_flag(spec, "compare", false);
    trial->max_steps =
        member_integer(spec, "max_steps", endless ? COMPARED_SCANNING_STEPS : NO_STEP_LIMIT);
    trial->evidence = (struct evidence){.memory = json_array(), .failures = json_array()};
    trial->references = 1;
    uv_timer_init(client->loop, &trial->timer);
    trial->timer.data = trial->judging.data = trial;
    if (trial->evidence.memory && trial->evidence.failures)
        return trial;
    trial_destroy(trial);
    return NULL;
}

struct trial *trial_start(struct trial_client *client, json_t *spec, uint64_t patience_ms,
                          const struct trial_events *events, void *context) {
    struct trial *trial = create(client, spec, events, context);
    if (!trial)
        return NULL;
    json_t *params = describe_new_vm(trial, false);
    member_set_integer(params, "queue_seconds", (int64_t)(patience_ms + 999) / 1000);
    if (json_object_update_new(params, spec_wish(spec)) != 0) {
        json_decref(params);
        params = NULL;
    }
    trial->prepared = run;
    stage_call(trial, &trial->subject, load, "vm.create", "o", params);
    return trial;
}

struct trial *trial_replay(struct trial_client *client, json_t *spec, json_t *failed,
                           const struct trial_events *events, void *context) {
    struct trial *trial = create(client, spec, events, context);
    if (!trial)
        return NULL;

    // An instruction that ends the guest may not have been counted.
    const json_t *state = json_object_get(json_object_get(failed, "result"), "state");
    trial->max_steps = member_integer(failed, "steps", 0) + (member_is(state, "status", "halted") ||
                                                             member_is(state, "status", "faulted"));
    trial->replayed = json_incref(failed);
    stage_prepare(trial, &trial->subject, run);
    return trial;
}
