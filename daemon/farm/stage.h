// The inside of a trial. It goes from stage to stage, and each makes one call.
#ifndef MOTE_FARM_STAGE_H
#define MOTE_FARM_STAGE_H

#include "farm/trial.h"
#include "farm/verdict.h"

typedef void stage_fn(struct trial *trial);

// A VM, as it last was.
struct player {
    json_t *vm; // its id
    json_t *state;
};

// A search among steps: `good` is before the place that is sought, and `bad` at or after it.
struct search {
    int64_t good;
    int64_t bad; // 0 while none is known
};

struct trial {
    struct trial_client *client;
    const struct trial_events *events;
    void *context;
    json_t *spec;
    const struct isa *isa;
    json_t *replayed; // the failed job, or NULL

    struct player subject;
    json_t *board;
    int64_t max_steps;
    uint64_t started_ms;
    uv_timer_t timer;
    struct evidence evidence;
    unsigned shortages; // of memory, before it began

    struct player *asked;
    stage_fn *next;
    json_t *answer; // to the last call
    stage_fn *prepared;
    size_t index; // in the list that a stage is going through
    struct search search;

    // compare.c
    struct player twin;
    json_t *twins_answer;
    int64_t stride;
    int64_t agreed_output;

    uv_work_t judging;
    json_t *outcome;
    enum trial_end end;
    bool ending; // answers are of no more use
    bool destroyed;
    unsigned references; // its timer, and the judging
};

// Calls a method on the player's VM, with parameters as for json_pack, and goes on to `next` with
// the result in `answer`. An error ends the trial.
void stage_call(struct trial *trial, struct player *player, stage_fn *next, const char *method,
                const char *format, ...);

// Makes a VM, loads it, gives it its input, and goes on to `next`.
void stage_prepare(struct trial *trial, struct player *player, stage_fn *next);

// How many more instructions the subject may execute. None once the time is up.
int64_t stage_steps_left(const struct trial *trial);

// The subject has stopped for good: looks at what the job expects, and judges.
void stage_gather(struct trial *trial);

// Ends with the evidence that there is.
void stage_judge(struct trial *trial);

// Ends a replay.
void stage_hand_over(struct trial *trial);

// A new array of an object's names.
json_t *stage_names(json_t *object);

// The first stages of the other files.
void timeline_start(struct trial *trial);
void compare_start(struct trial *trial);
void replay_find_failure(struct trial *trial);

#endif
