// Functions and variables for an assembly program, from what its labels stand before.
//
// A dialect keeps an outline in its state and tells it what each line is. All of it is in space 0.
#ifndef MOTE_LANG_OUTLINE_H
#define MOTE_LANG_OUTLINE_H

#include "lang/assembler.h"

enum outline_content {
    OUTLINE_NOTHING,
    OUTLINE_CODE,
    OUTLINE_TEXT,
    OUTLINE_BYTES,
    OUTLINE_WORDS,
    OUTLINE_BIG_ENDIAN_WORDS,
};

// Zeroed, it is empty.
struct outline {
    struct outline_cell *cells; // by address
    bool has_code;
};

// Says what lies from `start` up to the location counter.
void outline_fill(struct assembler *as, struct outline *outline, uint32_t start,
                  enum outline_content content);

// Says that a function starts at `address`, if there is a label and code.
void outline_function(struct assembler *as, struct outline *outline, uint16_t address);

// Says that this line, not yet filled in, always jumps to `address`. The first instruction often
// leaps over the functions to the main program, which then counts as a function too.
void outline_jump(struct assembler *as, struct outline *outline, uint16_t address);

// Completes the draft, after assemble_sources. A name that starts with '?' is a compiler's own.
void outline_export(struct build *build, struct outline *outline);

#endif
