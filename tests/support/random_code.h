// Random programs, made of what compilers write for each machine and a little noise.
#ifndef MOTE_TESTS_RANDOM_CODE_H
#define MOTE_TESTS_RANDOM_CODE_H

#include "isa/isa.h"

enum {
    RANDOM_CODE_MAX_LABELS = 100
};

// Where a program's idioms start.
struct random_code {
    size_t label_count;
    uint16_t labels[RANDOM_CODE_MAX_LABELS];
    uint16_t size;
};

// Writes a program from `origin` on in the 64 KiB of `space`, wrapping at the top.
struct random_code random_code_write(const struct isa *isa, uint8_t *space, uint16_t origin,
                                     uint64_t *seed);

uint16_t random_label(const struct random_code *code, uint64_t *seed);

// Mostly one at which arithmetic changes its ways.
uint8_t random_edge_byte(uint64_t *seed);

#endif
