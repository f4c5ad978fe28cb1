// The expressions of `#if` and `#elif`, which are worked out in 64 bits.
#ifndef MOTE_LANG_C_CONDITION_H
#define MOTE_LANG_C_CONDITION_H

#include "lang/c/macro.h"

// `line` follows the directive, which is at `at`. False after an error.
bool c_condition_holds(struct expander *expander, const char *at, struct token_list line);

#endif
