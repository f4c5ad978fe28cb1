// The first stage: directives, includes and macros. It hands out tokens one at a time.
//
// The lines of an `asm { }` block are preprocessed too, and come as one TOKEN_ASSEMBLY each.
#ifndef MOTE_LANG_C_PREPROCESS_H
#define MOTE_LANG_C_PREPROCESS_H

#include "lang/c/lexer.h"

struct preprocessor *c_preprocess(struct unit *unit);

// TOKEN_END for ever, once the source ends or the unit is stopped.
struct token c_next_token(struct preprocessor *preprocessor);

#endif
