// Operands in ladder assembly: numbers, names, registers, bits and flags.
#ifndef MOTE_LANG_LADDER_EXPRESSION_H
#define MOTE_LANG_LADDER_EXPRESSION_H

#include "lang/assembler.h"
#include "lang/ladder/storage.h"

// A number, or the address of a variable or a register together with its mode and size.
struct ladder_value {
    int64_t number;
    bool is_place;
    uint8_t mode;
    uint8_t size; // 0 for a bit, whose number is its byte's address times 8, plus the bit
};

// Reads a sum of terms. These report an error when they give false.
bool ladder_expression(struct assembler *as, struct ladder_value *value);

// Reads a sum that is a plain number from `min` to `max`; `what` names it: "a pin".
bool ladder_number(struct assembler *as, const char *what, int64_t min, int64_t max,
                   int64_t *number);

// Reads flags and numbers joined by '|'.
bool ladder_flags(struct assembler *as, int64_t *flags);

// Reads what follows the ':' of a bit operand.
bool ladder_bit_number(struct assembler *as, int64_t *bit);

void ladder_define(struct assembler *as, struct span name, struct ladder_value value);

#endif
