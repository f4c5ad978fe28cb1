// The shortest way to push a number.
#ifndef MOTE_LANG_NIBBLE_LITERAL_H
#define MOTE_LANG_NIBBLE_LITERAL_H

#include <stddef.h>
#include <stdint.h>

enum {
    NIBBLE_MAX_LITERAL = 8
};

// Writes code that pushes `value` using one cell, and returns its size. No code of LDC, LDN, LDE,
// LSL #n, INC, DEC, NOT and NEG is shorter, and a tie goes to plain LDE.
size_t nibble_encode_literal(uint32_t value, uint8_t code[NIBBLE_MAX_LITERAL]);

#endif
