// A ladder program on a rig, driven as clients drive it: by its variables' names, a scan at a time.
#ifndef MOTE_TESTS_PLC_H
#define MOTE_TESTS_PLC_H

#include "support/rig.h"

struct plc {
    const struct program *program;
    struct rig *rig;
};

// Takes over the caller's reference to the program.
struct plc plc_start(const struct program *program);
void plc_stop(struct plc plc);

// These fail the test if the program has no such variable.
const struct program_variable *plc_variable(struct plc plc, const char *name);
int plc_get(struct plc plc, const char *name);
void plc_set(struct plc plc, const char *name, int value);

// Fails the test unless every scan comes to its end.
void plc_scan(struct plc plc, int count);

// One scan for each digit of `levels`, with `input` at that level. Gives `output` after each, as
// digits. Valid until the next call.
const char *plc_trace(struct plc plc, const char *input, const char *levels, const char *output);

#endif
