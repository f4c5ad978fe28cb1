#include "farm/verdict.h"

#include <inttypes.h>

#include "farm/diff.h"
#include "farm/output.h"

void evidence_free(struct evidence *evidence) {
    json_t *held[] = {evidence->state,       evidence->last_state,  evidence->output,
                      evidence->variables,   evidence->memory,      evidence->coverage,
                      evidence->diagnostics, evidence->instruction, evidence->failures};
    for (size_t i = 0; i < COUNT_OF(held); i++)
        json_decref(held[i]);
}

json_t *evidence_add_failure(struct evidence *evidence, const char *kind, const char *format, ...) {
    if (++evidence->failure_count > VERDICT_MAX_FAILURES)
        return NULL;
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    if (text.failed)
        value_count_shortage();
    json_t *failure = json_pack("{ss so}", "kind", kind, "message",
                                value_from_text(buffer_text(&text), text.size));
    buffer_free(&text);
    return json_array_append_new(evidence->failures, failure) == 0 ? failure : NULL;
}

void evidence_forget_failures(struct evidence *evidence) {
    json_array_clear(evidence->failures);
    evidence->failure_count = 0;
}

void evidence_compare_numbers(struct evidence *evidence, const char *kind, const char *lead,
                              json_t *expected, const json_t *actual) {
    const char *name;
    json_t *value;
    json_object_foreach(expected, name, value) {
        const json_t *found = json_object_get(actual, name);
        if (!json_equal(found, value))
            evidence_add_failure(evidence, kind, "%s%.100s is %lld, not %lld", lead, name,
                                 json_integer_value(found), json_integer_value(value));
    }
}

static void append_place(struct buffer *out, const json_t *place, int64_t address) {
    buffer_printf(out, "0x%04" PRIX64, address);
    if (member_text(place, "file"))
        buffer_printf(out, " (%s:%" PRId64 ")", member_text(place, "file"),
                      member_integer(place, "line", 0));
}

// `exact` only says how to compare.
static bool expects_nothing(const json_t *expect) {
    return json_object_size(expect) == (json_object_get(expect, "exact") ? 1 : 0);
}

static void judge_exit(const json_t *expect, struct evidence *evidence) {
    int64_t code = member_integer(evidence->state, "exit_code", 0);
    int64_t wanted = member_integer(expect, "exit_code", expects_nothing(expect) ? 0 : code);
    if (member_text(expect, "fault"))
        evidence_add_failure(evidence, "fault", "the fault '%s' did not come",
                             member_text(expect, "fault"));
    else if (code != wanted)
        evidence_add_failure(evidence, "exit_code", "the exit code is %" PRId64 ", not %" PRId64,
                             code, wanted);
}

// False if nothing explains why the guest stopped.
static bool judge_ending(const json_t *spec, const json_t *expect, struct evidence *evidence) {
    const json_t *state = evidence->state;
    const json_t *fault = json_object_get(state, "fault");
    struct buffer place = {0};
    append_place(&place, state, member_integer(json_object_get(state, "registers"), "pc", 0));

    bool explained = true;
    if (fault) {
        if (!json_equal(json_object_get(fault, "kind"), json_object_get(expect, "fault")))
            evidence_add_failure(evidence, "fault", "fault '%s' at %s: %s",
                                 member_text(fault, "kind"), buffer_text(&place),
                                 member_text(fault, "message"));
    } else if (member_is(state, "status", "halted") || evidence->timeline_ended) {
        judge_exit(expect, evidence);
    } else if (evidence->out_of_steps) {
        evidence_add_failure(evidence, "limit", "still running after %" PRId64 " steps, at %s",
                             member_integer(state, "steps", 0), buffer_text(&place));
    } else if (evidence->timed_out) {
        evidence_add_failure(evidence, "limit", "still running after %g s, at %s",
                             (double)spec_run_ms(spec) / 1000, buffer_text(&place));
    } else {
        explained = false;
    }
    buffer_free(&place);
    return explained;
}

static void judge_output(const json_t *expect, const struct buffer *output,
                         struct evidence *evidence, json_t *result) {
    const char *pattern = member_text(expect, "pattern");
    const json_t *data = json_object_get(expect, "output");
    if ((pattern || data) && member_integer(evidence->output, "dropped", 0) > 0) {
        // A console that drops output before it is full has run out of memory.
        if (member_integer(evidence->output, "next", 0) <= SPEC_MAX_TEXT)
            value_count_shortage();
        evidence_add_failure(evidence, "output", "the guest printed more than %d MiB",
                             SPEC_MAX_TEXT >> 20);
        return;
    }

    struct buffer wanted = {0};
    struct mismatch mismatch = {0};
    value_to_bytes(data, &wanted);
    bool matches =
        (!data || output_equals(output, &wanted, member_flag(expect, "exact", false), &mismatch)) &&
        (!pattern || output_matches(output, pattern, &mismatch));
    if (!matches) {
        if (evidence->failure_count == 0)
            member_set_integer(result, "wrong_offset", (int64_t)mismatch.offset);
        member_set_text(evidence_add_failure(evidence, "output", "%s", mismatch.message), "diff",
                        mismatch.diff.size ? buffer_text(&mismatch.diff) : NULL);
    }
    if (mismatch.diff.failed)
        value_count_shortage();
    buffer_free(&mismatch.diff);
    buffer_free(&wanted);
}

static void judge_range(const json_t *range, const json_t *data, struct evidence *evidence) {
    struct buffer wanted = {0};
    struct buffer found = {0};
    value_to_bytes(json_object_get(range, "data"), &wanted);
    value_to_bytes(data, &found);
    size_t at = diff_common_size(&wanted, &found);
    const char *space = member_text(range, "space");
    if (at < wanted.size && at < found.size)
        evidence_add_failure(evidence, "memory", "%s[0x%04" PRIX64 "] is 0x%02X, not 0x%02X",
                             space ? space : "memory", member_integer(range, "address", 0) + at,
                             found.data[at], wanted.data[at]);
    buffer_free(&wanted);
    buffer_free(&found);
}

static void judge_values(const json_t *expect, struct evidence *evidence) {
    evidence_compare_numbers(evidence, "register", "", json_object_get(expect, "registers"),
                             json_object_get(evidence->state, "registers"));
    if (evidence->variables)
        evidence_compare_numbers(evidence, "variable", "", json_object_get(expect, "variables"),
                                 evidence->variables);
    for (size_t i = 0; i < json_array_size(evidence->memory); i++)
        judge_range(json_array_get(json_object_get(expect, "memory"), i),
                    json_array_get(evidence->memory, i), evidence);
}

// False if the guest was stopped from outside.
static bool judge_run(const json_t *spec, struct evidence *evidence, json_t *result) {
    const json_t *expect = json_object_get(spec, "expect");
    struct buffer output = {0};
    value_to_bytes(json_object_get(evidence->output, "data"), &output);
    size_t kept = output.size < VERDICT_MAX_OUTPUT ? output.size : VERDICT_MAX_OUTPUT;
    json_object_set_new(result, "output", value_from_bytes(buffer_text(&output), kept));

    // What the end should be like says nothing about a run that failed on the way.
    bool failed_early = evidence->failure_count > 0;
    bool has_ended = !failed_early && judge_ending(spec, expect, evidence);
    if (has_ended) {
        bool ended_well = evidence->failure_count == 0;
        if (evidence->output)
            judge_output(expect, &output, evidence, result);
        if (ended_well || member_is(evidence->state, "status", "halted"))
            judge_values(expect, evidence);
    }
    buffer_free(&output);
    return failed_early || has_ended;
}

static json_t *summarise(const struct evidence *evidence) {
    const json_t *instruction = evidence->instruction;
    const char *first = member_text(json_array_get(evidence->failures, 0), "message");
    struct buffer text = {0};
    if (instruction) {
        buffer_printf(&text, "instruction %" PRId64 " differs, '%s' at ",
                      member_integer(evidence->state, "steps", 0) + 1,
                      member_text(instruction, "text"));
        append_place(&text, instruction, member_integer(instruction, "address", 0));
        buffer_append_text(&text, ": ");
    }
    buffer_append_text(&text, first ? first : "out of memory");
    json_t *message = value_from_text(buffer_text(&text), text.size);
    buffer_free(&text);
    return message;
}

json_t *verdict_reach(const json_t *spec, struct evidence *evidence) {
    json_t *state = evidence->state ? evidence->state : evidence->last_state;
    json_t *result = json_pack("{sO sO* sO* sO* sO*}", "failures", evidence->failures, "state",
                               state, "coverage", evidence->coverage, "diagnostics",
                               evidence->diagnostics, "instruction", evidence->instruction);
    bool judged = member_flag(spec, "compare", false) || judge_run(spec, evidence, result);

    const char *status = "passed";
    json_t *message = NULL;
    if (evidence->failure_count > 0) {
        status = "failed";
        message = summarise(evidence);
    } else if (!judged) {
        status = "error";
        message = json_string("another client stopped the job's VM");
    }
    return json_pack("{ss so* sO* so}", "status", status, "message", message, "steps",
                     json_object_get(state, "steps"), "result", result);
}
