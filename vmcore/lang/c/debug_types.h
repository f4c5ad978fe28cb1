// Turns C's types into the rows of a program's debug information, each type once.
#ifndef MOTE_LANG_C_DEBUG_TYPES_H
#define MOTE_LANG_C_DEBUG_TYPES_H

#include "lang/c/type.h"

// Start with `{build}`.
struct type_table {
    struct build *build;
    struct names known;
    struct unfinished_type *unfinished;
    size_t unfinished_count;
};

// The type's index in the draft.
uint32_t c_describe_type(struct type_table *table, const struct type *type);

// Adds the members of all that have been described.
void c_finish_types(struct type_table *table);

#endif
