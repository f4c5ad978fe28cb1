// Where a VM's instructions execute: in the simulator, or on a board.
//
// Methods always work on an engine VM. A target takes turns with them: `hold` stills the machine
// and makes the engine VM true, and `release` makes the machine match the engine VM again and, if
// that is VM_RUNNING, drives it towards its goal. So each method is written once, for every target.
//
// A target starts held. Everything here happens on the loop's thread.
#ifndef MOTE_TARGET_TARGET_H
#define MOTE_TARGET_TARGET_H

#include "engine/run.h"

// What a target can do beside loading, running and the console, with its name in the API.
#define TARGET_CAPABILITIES(X)      \
    X(STEP, "step")                 \
    X(BREAKPOINTS, "breakpoints")   \
    X(MEMORY, "memory")             \
    X(WATCH_WRITES, "watch_writes") \
    X(WATCH_READS, "watch_reads")   \
    X(HISTORY, "history")           \
    X(PROFILE, "profile")           \
    X(SNAPSHOTS, "snapshots")

enum target_capability {
#define X(name, text) TARGET_##name,
    TARGET_CAPABILITIES(X)
#undef X
    TARGET_CAPABILITY_COUNT
};

#define TARGET_CAN(name) (1U << TARGET_##name)
#define TARGET_CAN_ALL ((1U << TARGET_CAPABILITY_COUNT) - 1)

// How much of the engine VM must be true.
enum target_need {
    TARGET_NEED_STATE,  // CPU, counters and console
    TARGET_NEED_MEMORY, // its spaces too
};

// What happened to the engine VM while it was held. Its goal, breakpoints and input may have
// changed in each case.
enum target_change {
    TARGET_KEPT,
    TARGET_EDITED,   // its CPU or spaces, after a hold with TARGET_NEED_MEMORY
    TARGET_REPLACED, // all of it, by a load, reset or restore
};

struct target;

// How a target answers. None of these is called from within one of the target's own operations.
struct target_events {
    // Ends the one pending hold or release: exactly once, also on a time-out or an unplug, unless
    // the target is destroyed first. `problem` is NULL on success.
    void (*done)(struct target *target, const char *problem);

    // A released VM printed, logged or stopped. Its state and console may be read during the call.
    // A target that has reported a stop does no more until its next release.
    void (*advanced)(struct target *target);

    // A release is taking a while.
    void (*progress)(struct target *target, size_t done, size_t total);

    // The machine is gone for good, and every later hold and release fails. The engine VM keeps
    // what was last known.
    void (*lost)(struct target *target, const char *problem);
};

struct target_type {
    // Each gives true if it succeeded at once, and otherwise calls `done` later. A held target may
    // be held again, for more. A release is done when the machine has the changes, not when it
    // stops.
    bool (*hold)(struct target *target, enum target_need need);
    bool (*release)(struct target *target, enum target_change change);

    // Stops the machine and frees the target, also from within an event. A simulated one must be
    // held; a board's may be in any state. No event follows.
    void (*destroy)(struct target *target);
};

struct target {
    const struct target_type *type;
    unsigned capabilities; // of TARGET_CAN

    // The owner sets these before the first operation.
    struct vm *vm;
    const struct target_events *events;
    void *owner;
};

#endif
