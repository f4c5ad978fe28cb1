// The assembly language of Michel de Champlain's Cm machine.
#ifndef MOTE_LANG_CM_CM_H
#define MOTE_LANG_CM_CM_H

#include "lang/lang.h"

extern const struct language cm_language;

#endif
