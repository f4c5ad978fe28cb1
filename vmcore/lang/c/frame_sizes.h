// Works out how much each function has on the stack at each of its instructions, which is how the
// debugger finds frames on a machine without a frame pointer.
//
// It follows the assembled code, so its answers hold for inline assembly and assembly files too,
// and whatever the optimiser has done.
#ifndef MOTE_LANG_C_FRAME_SIZES_H
#define MOTE_LANG_C_FRAME_SIZES_H

#include "lang/c/output.h"

// Starts from the functions among the draft's symbols, and adds its table of frame sizes.
void c_add_frame_sizes(const struct output *out);

#endif
