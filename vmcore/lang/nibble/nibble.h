// nibble's Forth notation. docs/machines/nibble.md describes it.
#ifndef MOTE_LANG_NIBBLE_NIBBLE_H
#define MOTE_LANG_NIBBLE_NIBBLE_H

#include "lang/lang.h"

extern const struct language nibble_language;

#endif
