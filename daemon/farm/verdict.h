// Judges what a guest did against what its job expects. Any thread may use the evidence, but only
// one at a time.
#ifndef MOTE_FARM_VERDICT_H
#define MOTE_FARM_VERDICT_H

#include "farm/spec.h"

enum {
    VERDICT_MAX_FAILURES = 20,
    VERDICT_MAX_OUTPUT = 16 << 10, // that a result keeps
};

// What a trial saw. It owns its values, which are NULL where they were not seen. What was not seen
// is not judged.
struct evidence {
    json_t *state;      // of the VM, when the guest had stopped for good
    json_t *last_state; // of the VM, if the trial ended before that
    json_t *output;     // from console.read
    json_t *variables;
    json_t *memory; // the data of each expected range
    json_t *coverage;
    json_t *diagnostics;
    json_t *instruction; // that a comparison blames
    bool timed_out;
    bool out_of_steps;
    bool timeline_ended;

    json_t *failures;
    size_t failure_count; // also counts those past VERDICT_MAX_FAILURES, which are not listed
};

void evidence_free(struct evidence *evidence);

// Gives the failure, which the evidence owns, or NULL if it is not listed.
json_t *evidence_add_failure(struct evidence *evidence, const char *kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void evidence_forget_failures(struct evidence *evidence);

// Adds a failure, whose message starts with `lead`, for each number that is not as expected.
void evidence_compare_numbers(struct evidence *evidence, const char *kind, const char *lead,
                              json_t *expected, const json_t *actual);

// A new outcome, as in farm/trial.h, or NULL if memory ran out.
json_t *verdict_reach(const json_t *spec, struct evidence *evidence);

#endif
