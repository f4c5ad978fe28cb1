// ASMCF's expressions: unsigned, 16 bits wide, without blanks, and strictly from left to right.
#ifndef MOTE_LANG_CFLEA_EXPRESSION_H
#define MOTE_LANG_CFLEA_EXPRESSION_H

#include "lang/assembler.h"

// Reads an expression, in which `*` stands for `here`. An error is reported and the value is then
// of no use, but how much is read never depends on the pass.
uint16_t cflea_expression(struct assembler *as, uint16_t here);

#endif
