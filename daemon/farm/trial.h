// One attempt at a job. It is a client like any other: all that it does is call the API.
#ifndef MOTE_FARM_TRIAL_H
#define MOTE_FARM_TRIAL_H

#include <uv.h>

#include "farm/spec.h"

// Gets `result` or `error`, and the other is NULL. Both last only during the call.
typedef void trial_answer_fn(void *context, json_t *result, json_t *error);

// A way to the API. Its VMs end with it.
struct trial_client {
    uv_loop_t *loop;

    // Takes `params`, where NULL means that memory ran out. `answer`, which may be NULL, is called
    // later. False, with no answer, if memory ran out.
    bool (*call)(struct trial_client *client, const char *method, json_t *params,
                 trial_answer_fn *answer, void *context);
};

enum trial_end {
    TRIAL_DECIDED,
    TRIAL_LOST,     // its board went before anything had failed, so it may be tried again
    TRIAL_UNSERVED, // it got no VM this time, and nothing has run
};

// Neither is called from within a function of this header. The trial may be destroyed from `ended`.
struct trial_events {
    // It has its VM. `board` is NULL on the simulator. May itself be NULL.
    void (*started)(void *context, const char *board);

    // `outcome` has a Job's `status`, `message`, `board`, `steps`, `duration_ms` and `result`, as
    // far as they are known, and lasts only during the call. It is NULL if memory ran out.
    void (*ended)(void *context, enum trial_end end, json_t *outcome);
};

struct trial;

// Starts a job that has passed spec_refusal, and waits up to `patience_ms` for a board. NULL if
// memory ran out.
struct trial *trial_start(struct trial_client *client, json_t *spec, uint64_t patience_ms,
                          const struct trial_events *events, void *context);

// Takes a simulated VM with history to where a job failed. `failed` is its Job, with the result.
// On success the outcome has nothing but the `vm`.
struct trial *trial_replay(struct trial_client *client, json_t *spec, json_t *failed,
                           const struct trial_events *events, void *context);

// Its client must give no more answers. The memory goes once the loop has run. Takes NULL.
void trial_destroy(struct trial *trial);

// A new outcome with only a status and a message.
json_t *trial_outcome(const char *status, const char *message);

#endif
