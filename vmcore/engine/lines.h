// Following a guest from line to line, which is all that stepping by line needs in either
// direction.
#ifndef MOTE_ENGINE_LINES_H
#define MOTE_ENGINE_LINES_H

#include "engine/mirror.h"

struct line_walk {
    const struct program_line *row; // of the line that the guest is on; NULL: any line is new
    uint16_t depth;                 // of the frame that it is in
};

// Whether `pc` is in code from the user's own sources.
bool lines_is_own_code(const struct program *program, uint16_t pc);

struct line_walk lines_start(const struct vm *vm);

// Takes in where the guest is now, and says whether it has just begun a line. It must be called at
// the end of each leg from lines_bound, or else after each instruction of the frames that matter.
bool lines_follow(struct vm *vm, struct line_walk *walk);

// Bounds the leg to the code ahead in which no new line can begin. `into` follows calls.
void lines_bound(struct vm *vm, const struct line_walk *walk, bool into, struct vm_leg *leg);

#endif
