// The peephole optimiser.
//
// It keeps a program fit for the debugger. No store is dropped or moved, every line that can be
// reached keeps its place to stop, and no register carries a value past such a place, so that a
// variable which is changed there takes effect.
#ifndef MOTE_LANG_C_OPTIMISE_H
#define MOTE_LANG_C_OPTIMISE_H

#include "lang/c/code.h"

void c_optimise(struct build *build, struct instruction *code);

#endif
