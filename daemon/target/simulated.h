// The target that runs its engine VM itself, in slices on the scheduler's workers.
#ifndef MOTE_TARGET_SIMULATED_H
#define MOTE_TARGET_SIMULATED_H

#include "target/scheduler.h"
#include "target/target.h"

// NULL if memory ran out. The scheduler and the share must outlive it.
struct target *simulated_create(uv_loop_t *loop, struct scheduler *scheduler, struct share *share);

// The rest take a held simulated target.

// Says how to pursue the goal that was just begun. A paced VM lets its virtual time pass on the
// clock.
void simulated_begin(struct target *target, bool paced);

// Advances a running VM a little on the loop's own thread, which ends most steps without a worker.
void simulated_hurry(struct target *target);

// Keeps a running VM still after its next report or release, until it is released uncongested.
// This one may also be called from the `advanced` event.
void simulated_set_congested(struct target *target, bool congested);

#endif
