// Debug information for an assembled program: lines, symbols, variables with their scopes, and
// types.
#ifndef MOTE_LANG_C_DEBUG_H
#define MOTE_LANG_C_DEBUG_H

#include "lang/c/output.h"

void c_add_debug_information(const struct output *out);

#endif
