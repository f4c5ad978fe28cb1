// C for C-FLEA: the language of Dave Dunfield's Micro-C, and most of ISO C that fits in 16 bits.
//
// It takes .c and .h files, and the .asm files that go with them. docs/c.md has the language and
// the stages.
#ifndef MOTE_LANG_C_C_H
#define MOTE_LANG_C_C_H

#include "lang/lang.h"

extern const struct language c_language;

#endif
