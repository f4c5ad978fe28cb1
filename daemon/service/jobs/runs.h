// The jobs that wait or run on this host.
//
// Those of one user with one wish form a lane, and start in order. A lane runs a few at once on the
// simulator, and has one at a time in the queue for boards, so nobody's jobs can crowd others out.
#ifndef MOTE_SERVICE_JOBS_RUNS_H
#define MOTE_SERVICE_JOBS_RUNS_H

#include "service/jobs/agent.h"

struct runs;
struct run;

// NULL if memory ran out. Destroy it after its runs; the memory goes once the loop has run.
struct runs *runs_create(struct service *service);
void runs_destroy(struct runs *runs);

// Queues one attempt at a job. It ends with TRIAL_UNSERVED if it has not started by `deadline_ms`,
// in the loop's time. Destroy it from `ended` at the latest. NULL if memory ran out.
struct run *run_create(struct runs *runs, struct user *user, const char *job, json_t *spec,
                       uint64_t deadline_ms, const struct trial_events *events, void *context);

// Stops it and frees its board, with no event. Takes NULL.
void run_destroy(struct run *run);

// Whether another run with this wish, from spec_wish, would not wait in its lane.
bool runs_have_room(const struct runs *runs, const struct user *user, const json_t *wish);

#endif
