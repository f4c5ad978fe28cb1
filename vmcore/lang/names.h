// Names within a build: a table from names to pointers, and the likely spelling of an unknown one.
#ifndef MOTE_LANG_NAMES_H
#define MOTE_LANG_NAMES_H

#include "lang/build.h"

struct name_slot {
    struct span name;
    void *value;
};

// Zeroed, it is empty and tells letter cases apart. It keeps the spans, not copies of their text.
struct names {
    bool ignores_case;
    struct name_slot *slots;
    size_t capacity;
    size_t count;
};

// NULL if the name is absent.
void *names_get(const struct names *names, struct span name);

// Adds or replaces. A NULL value makes the name absent.
void names_put(struct build *build, struct names *names, struct span name, void *value);

// Finds the candidate nearest to an unknown name. Start with `{unknown}`.
struct spelling {
    struct span unknown;
    struct span best;
    size_t distance;
};

void spelling_consider(struct spelling *spelling, struct span candidate);
void spelling_consider_all(struct spelling *spelling, const struct names *names);

// The end of an error message: "; did you mean 'x'?", or "".
const char *spelling_hint(struct build *build, const struct spelling *spelling);

#endif
