// The values of number, character and string tokens. Each function reports what is wrong with its
// token, and gives a value all the same.
#ifndef MOTE_LANG_C_LITERAL_H
#define MOTE_LANG_C_LITERAL_H

#include "lang/c/lexer.h"

struct number {
    uint32_t value;
    bool is_unsigned; // by its suffix
    bool is_long;
};

struct number c_number(struct unit *unit, const struct token *token);

// Two characters make a word, with the first in its high byte.
uint16_t c_character(struct unit *unit, const struct token *token);

// Writes the bytes between the quotes, which are fewer than the token's length, and counts them.
size_t c_unquote(struct unit *unit, const struct token *token, char *bytes);

#endif
