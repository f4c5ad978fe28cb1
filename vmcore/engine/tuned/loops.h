// Each machine's tuned loop.
#ifndef MOTE_ENGINE_TUNED_LOOPS_H
#define MOTE_ENGINE_TUNED_LOOPS_H

#include "engine/tuned.h"

extern const struct tuned_loop tuned_cflea;
extern const struct tuned_loop tuned_cm;
extern const struct tuned_loop tuned_uvm;
extern const struct tuned_loop tuned_uvm2;
extern const struct tuned_loop tuned_nibble;
extern const struct tuned_loop tuned_ladder;

#endif
