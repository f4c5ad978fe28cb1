// Macros: their definitions, and their expansion in a stream of tokens.
#ifndef MOTE_LANG_C_MACRO_H
#define MOTE_LANG_C_MACRO_H

#include "lang/c/lexer.h"

// Tokens that are being read again: a macro's replacement, or a list that is expanded on its own.
struct expansion {
    struct token_list list;
    size_t next;
    struct macro *macro; // NULL for a list, whose end is the end of the input
};

struct expander {
    struct unit *unit;
    struct token (*read)(void *context); // the stream, without newlines
    void *context;

    struct names macros;
    struct expansion expansions[C_MAX_MACRO_DEPTH];
    size_t depth;
    struct token unread; // of kind TOKEN_END if there is none
    size_t token_count;
};

// `line` is what follows `#define`, and starts with a name.
void c_define_macro(struct expander *expander, struct token_list line);
void c_undefine_macro(struct expander *expander, struct span name);
bool c_is_macro(const struct expander *expander, struct span name);

// The stream's next token, with macros expanded.
struct token c_expand_next(struct expander *expander);

// Expands a list apart from the stream.
struct token_list c_expand_list(struct expander *expander, struct token_list list);

#endif
