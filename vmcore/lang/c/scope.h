// Symbols, and the scopes in which their names are seen.
#ifndef MOTE_LANG_C_SCOPE_H
#define MOTE_LANG_C_SCOPE_H

#include "lang/c/tree.h"

struct scope {
    struct scope *parent;
    struct block *block; // NULL outside a function
    struct binding *bindings;
};

void c_open_scope(struct unit *unit);
void c_close_scope(struct unit *unit);

// `names` is the unit's `ordinary` or `tags`. Each gives NULL if the name is not in sight, or not
// declared in the innermost scope.
struct symbol *c_lookup(const struct names *names, struct span name);
struct symbol *c_lookup_here(const struct unit *unit, const struct names *names, struct span name);

// A copy of `draft` that belongs to the current block. A variable in a frame is added to its
// function, and anything else that is stored to the unit.
struct symbol *c_new_symbol(struct unit *unit, struct symbol draft);

// Brings the symbol into sight, and reports a name that the scope already has.
void c_bind(struct unit *unit, struct symbol *symbol);

// Declares a function or variable with linkage, or merges it with its earlier declarations.
struct symbol *c_declare_linked(struct unit *unit, struct symbol draft);

// Keeps a type that the program has defined for the debugger, whose expressions may name it.
void c_note_type(struct unit *unit, const char *at, const struct type *type);

void c_report_redefinition(struct unit *unit, const char *at, const struct symbol *earlier);

// Whether the place is in one of the library's files.
bool c_in_library(const struct unit *unit, const char *at);

// Offers each name in sight, or only the typedef names.
void c_suggest_names(const struct unit *unit, struct spelling *spelling, bool types);

#endif
