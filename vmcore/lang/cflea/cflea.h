// C-FLEA assembly as Dave Dunfield's ASMCF takes it, and his Micro-C writes it.
#ifndef MOTE_LANG_CFLEA_CFLEA_H
#define MOTE_LANG_CFLEA_CFLEA_H

#include "lang/assembler.h"

extern const struct language cflea_language;

// Symbols tell letter cases apart, and may be of any length.
extern const struct dialect cflea_dialect;

#endif
