// The inside of a trial. A stage is a function that makes one call to the API, and names the stage
// that gets the answer. So each file reads from the bottom up.
//
// A trial creates a VM, loads it and gives it its input (trial.c). It then runs it: in one go,
// through a timeline, or beside a twin on the simulator. Last it reads what the job expects, and
// has that judged off the loop (verdict.c).
#ifndef MOTE_FARM_STAGE_H
#define MOTE_FARM_STAGE_H

#include "farm/trial.h"
#include "farm/verdict.h"

typedef void stage_fn(struct trial *trial);

// One of the trial's VMs, with the last state that a call gave for it.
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

    struct player subject; // the VM under test
    json_t *board;         // its board's name, or NULL
    int64_t max_steps;
    uint64_t started_ms;
    uv_timer_t timer; // for the time limit, and then to announce the end
    struct evidence evidence;
    unsigned shortages; // value_shortages() when it began

    // The last call: its VM, the stage that follows it, and its result.
    struct player *asked;
    stage_fn *next;
    json_t *answer;

    stage_fn *prepared; // follows stage_prepare
    size_t index;       // in the list that a stage is going through
    struct search search;

    // compare.c
    struct player twin;
    json_t *twins_answer;
    int64_t stride;
    int64_t agreed_output; // bytes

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

// Ends a replay, with the subject as its outcome.
void stage_hand_over(struct trial *trial);

// A new array of an object's names.
json_t *stage_names(json_t *object);

// The first stages of the other files.
void timeline_start(struct trial *trial);
void compare_start(struct trial *trial);
void replay_find_failure(struct trial *trial);

#endif
