// The ladder machine's two languages. docs/machines/ladder.md and ldmicro.md describe them.
#ifndef MOTE_LANG_LADDER_LADDER_H
#define MOTE_LANG_LADDER_LADDER_H

#include "lang/lang.h"

extern const struct language ladder_language;  // assembly
extern const struct language ldmicro_language; // LDmicro's .ld files

#endif
