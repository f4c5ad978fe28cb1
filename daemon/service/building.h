// Runs the tool chains for a call, off the loop. Each user has one build at a time.
#ifndef MOTE_SERVICE_BUILDING_H
#define MOTE_SERVICE_BUILDING_H

#include "lang/lang.h"
#include "service/call.h"

struct building {
    struct call *call;
    const struct isa *isa;

    // From the call's `files`, `entry` and `options`.
    struct lang_file files[LANG_MAX_FILES];
    size_t file_count;
    struct lang_options options;

    // What the work made: a result or an error for the call, and perhaps a program.
    json_t *result;
    json_t *error;
    const struct program *program;

    // building.c's own.
    void (*work)(struct building *building);
    void (*done)(struct building *building);
    uv_work_t request;
    STAILQ_ENTRY(building) link;
};

// `work` runs on another thread, where it may read the call's parameters and nothing else of the
// daemon's. If it leaves no error, `done` then answers the call on the loop; NULL replies with the
// result.
void building_start(struct call *call, const struct isa *isa, void (*work)(struct building *),
                    void (*done)(struct building *));

// For `work`: builds the files. Sets `program` and a `result` with `diagnostics`, and `listing` if
// the call asks for one, or else sets `error` and gives false.
bool building_compile(struct building *building);

#endif
